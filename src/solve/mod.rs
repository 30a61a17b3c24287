//! Runs a search from a model to its outcome.

mod finish;
mod gpus;
mod memory;
#[cfg(feature = "mpi")]
pub mod mpi;
mod prepare;
mod ranks;
mod resume;
mod run;
mod watch;

use std::ops::ControlFlow;
use std::time::Duration;

pub use prepare::threads;
pub use ranks::Peers;
pub use resume::renew_if_misread;
pub use run::{Hooks, run};
pub use watch::Watch;

use crate::error::Error;
use crate::model::Model;
use crate::options::Options;
use crate::report::Outcome;

/// The state of a running search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// A rough estimate of the share that is done, from zero to one.
    pub done: f64,
    /// Boxes searched so far.
    pub boxes: u64,
    /// Boxes proved so far. A root on the border of two boxes may count twice.
    pub proved: u64,
    /// For a global optimisation, about the bounds on the optimum so far.
    pub objective: Option<[f64; 2]>,
    /// Whether a GPU is at work.
    pub gpu: bool,
}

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
