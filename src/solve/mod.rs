//! Runs a search from a model to its outcome.
//!
//! [`run()`] has `prepare` compile the goal, with what `resume` takes over from an earlier result. `steering` then
//! runs the search and pauses it for limits, checkpoints, `gpus` and other `ranks`, and `finish` makes the outcome.
//! All the while, `watch` keeps the clock and the caller's wishes in view.

mod finish;
mod gpus;
mod hooks;
mod memory;
#[cfg(feature = "mpi")]
pub mod mpi;
mod outputs;
mod prepare;
mod progress;
mod ranks;
mod resume;
mod run;
mod steering;
mod watch;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use cpu_time::ThreadTime;

use gpus::Gpus;
pub use hooks::{Checkpoints, Hooks};
use memory::MemoryGuard;
pub use prepare::threads;
pub use progress::Progress;
pub use ranks::Peers;
use ranks::Ranks;
pub use resume::{BEGINS_AGAIN, renew_if_misread};
use run::Run;
pub use watch::Watch;

use crate::error::Error;
use crate::goal::Kind;
use crate::model::Model;
use crate::options::Options;
use crate::report::Outcome;
use crate::search::Goal;

/// Encloses every solution of the model.
pub fn solve(model: &Model, options: &Options) -> Result<Outcome, Error> {
    solve_with(model, options, |_| ControlFlow::Continue(()))
}

/// As [`solve`], calling `watch` on this thread every 10 to 80 ms. If it breaks, the search stops,
/// and the outcome lists what is left as pending.
pub fn solve_with(
    model: &Model,
    options: &Options,
    mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    run(model, options, Hooks::new(Watch::new(options, &mut watch)))
}

/// Among several processes, only the outcome of rank 0 has boxes.
pub fn run(model: &Model, options: &Options, hooks: Hooks<'_>) -> Result<Outcome, Error> {
    let Hooks { mut watch, mut earlier, checkpoints, peers, is_last } = hooks;
    let start = ThreadTime::now();
    let options = &match &earlier {
        Some(earlier) => resume::inherit(options, model, earlier)?,
        None => options.clone(),
    };
    options.validate()?;
    let kind = Kind::of(&model.problem, options)?;
    let threads = &prepare::threads(options.threads, Some(Arc::clone(&watch.budget)))?;
    let ranks = peers.map(|peers| Ranks::new(peers, &ranks::identity(model, kind, options))).transpose()?;
    if let Some(earlier) = &mut earlier {
        earlier.remove_outputs();
        resume::negate_maximised(earlier);
        resume::reopen(earlier, options);
    }

    let problem = &*model.problem.with_tolerance(options.eq_tolerance);
    let compiled = prepare::goal(problem, options, threads, &mut watch, earlier.as_mut())?;
    let goal: &dyn Goal = if is_last { Box::leak(compiled) } else { &*compiled };

    let mut run = Run {
        model,
        problem,
        options,
        kind,
        goal,
        threads,
        watch,
        earlier,
        next_checkpoint: checkpoints.as_ref().map(|checkpoints| checkpoints.every),
        checkpoints,
        ranks,
        start,
        preparing: Duration::ZERO,
        gpus: Gpus::default(),
        memory: MemoryGuard::new(options.max_memory),
    };
    if !run.is_leader() {
        run.earlier = None;
    }
    run.await_gpus()?;
    run.search()
}
