//! The state of one run, which `steering` and `finish` work on.

use std::time::Duration;

use cpu_time::ThreadTime;

use super::gpus::Gpus;
use super::hooks::Checkpoints;
use super::memory::MemoryGuard;
use super::ranks::Ranks;
use super::watch::Watch;
use crate::goal::Kind;
use crate::model::{Model, Problem};
use crate::options::Options;
use crate::report::Outcome;
use crate::search::Goal;

pub struct Run<'r, 'h> {
    pub model: &'r Model,
    /// The model's problem, with the tolerance that the options give its equations.
    pub problem: &'r Problem,
    pub options: &'r Options,
    pub kind: Kind,
    pub goal: &'r dyn Goal,
    pub threads: &'r rayon::ThreadPool,
    pub watch: Watch<'h>,
    /// The stopped run that this one goes on from, with costs for its objectives.
    pub earlier: Option<Outcome>,
    pub checkpoints: Option<Checkpoints<'h>>,
    /// The time from the start at which the next checkpoint is due.
    pub next_checkpoint: Option<Duration>,
    pub ranks: Option<Ranks<'h>>,
    /// This thread's time when the run began.
    pub start: ThreadTime,
    /// This thread's time in writing shaders and waiting for them, which is no part of the search.
    pub preparing: Duration,
    pub gpus: Gpus,
    pub memory: MemoryGuard,
}

impl Run<'_, '_> {
    /// Whether this is the only process, or rank 0.
    pub fn is_leader(&self) -> bool {
        self.ranks.as_ref().is_none_or(|ranks| ranks.peers.rank() == 0)
    }

    pub fn is_stopped(&self) -> bool {
        self.watch.stop().is_some()
    }
}
