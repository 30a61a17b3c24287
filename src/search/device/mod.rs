//! One GPU's part of the search.
//!
//! The device keeps its own stack, and in a `shift` goes through it at a `pace` that suits it. Between submissions,
//! `handover` says whether the host fetches what it has made of its boxes; until then `custody` keeps those as they
//! were. The `inspector` looks at each report's samples, for the device's `merit` and for an `audit` of its discards.
//! A device that does not pay `rests`.

mod audit;
mod custody;
mod handover;
mod inspector;
mod merit;
mod pace;
mod rests;
mod shift;

use std::sync::Mutex;
use std::time::{Duration, Instant};

use custody::Custody;
use merit::Merit;
use pace::Pace;
use rests::Rests;

use super::goal::Goal;
use super::schedule::{Halt, Scheduler};
use super::snapshot::Snapshot;
use crate::contract::Counters;
use crate::gpu::{Engine, Trouble};

pub struct DeviceWorker {
    pub engine: Engine,
    pub counters: Counters,
    /// Why it was dropped.
    pub trouble: Option<Trouble>,
    /// Whether it was caught discarding a solution, so that none of its work can be trusted.
    pub caught: bool,
    pub host_time: Duration,
    /// Its place among the scheduler's GPUs.
    number: usize,
    /// Whether the user has asked for it, so that it goes on even if it is slow.
    is_requested: bool,
    custody: Custody,
    pace: Pace,
    merit: Merit,
    rests: Rests,
}

impl DeviceWorker {
    pub(super) fn new(engine: Engine, number: usize, threads: usize, is_requested: bool) -> Self {
        Self {
            custody: Custody::new(&engine.kernels),
            engine,
            counters: Counters::default(),
            trouble: None,
            caught: false,
            host_time: Duration::ZERO,
            number,
            is_requested,
            pace: Pace::new(),
            merit: Merit::new(threads),
            rests: Rests::new(Instant::now()),
        }
    }

    /// Works until the search is over or halted, or the device fails. It then holds no boxes.
    pub(super) fn run(&mut self, goal: &dyn Goal, scheduler: &Scheduler, published: &Mutex<Snapshot>) {
        let start = cpu_time::ThreadTime::now();
        self.trouble = shift::work(self, goal, scheduler, published).err();
        scheduler.withdraw_demand(self.number);
        if self.trouble.is_some() {
            scheduler.drop_gpu();
        }
        if self.caught {
            scheduler.halt(Halt::Now);
        }
        self.host_time += start.elapsed();
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot { boxes: self.counters.boxes, ..self.custody.snapshot }
    }
}
