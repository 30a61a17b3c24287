//! The kinds of problem, each as a `search::Goal`.
//!
//! In a kind's folder, `mod.rs` is the goal, and `judge.rs` the algorithm for one batch of boxes. Every step there
//! that could lose a solution is in `prune`, or returns `Decision::Discard` or `Decision::Enclose`, or reports a
//! proof. `heuristics.rs` has what only bears on time and on how much is left undecided. docs/architecture.md lists
//! what soundness depends on outside the judges.

mod game;
mod kind;
mod local;
mod optimum;
mod pareto;
mod shared;
mod system;
#[cfg(test)]
mod tests;
mod unprepared;

pub use kind::Kind;
use local::LocalMinimisers;
use optimum::GlobalOptimum;
pub use optimum::{Gaps, LOWEST_COST};
use pareto::ParetoSet;
pub use shared::accuracy::EPS_FOR_POINTS;
pub use shared::cluster::clusters;
#[cfg(test)]
pub use shared::costs::Costs;
pub use shared::feasibility::widening::widen_for_checker;
use system::SolutionSet;
pub use system::is_endless;
pub use unprepared::Unprepared;

use crate::error::Error;
use crate::model::Problem;
use crate::options::Options;
use crate::search::Goal;
pub use crate::search::Witness;

/// Compiles the goal that the problem and the options state.
pub fn of<'p>(problem: &'p Problem, options: &Options) -> Result<Box<dyn Goal + 'p>, Error> {
    Ok(match Kind::of(problem, options)? {
        Kind::System => Box::new(SolutionSet::new(problem, options)),
        Kind::Optimum => Box::new(GlobalOptimum::new(problem, options)),
        Kind::Pareto => Box::new(ParetoSet::new(problem, options)),
        kind @ (Kind::Local | Kind::Nash | Kind::Strong) => Box::new(LocalMinimisers::new(problem, options, kind)),
    })
}
