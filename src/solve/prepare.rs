//! What a search needs before its first box: threads, and the compiled model.

use std::sync::Arc;

use super::watch::Watch;
use crate::budget::crew::STACK_BYTES;
use crate::budget::{self, Budget};
use crate::error::Error;
use crate::goal::{self, Kind, Unprepared};
use crate::model::Problem;
use crate::options::Options;
use crate::report::Outcome;
use crate::search::Goal;

/// The threads of a search, held to the budget if there is one. The default is one for each core.
pub fn threads(count: Option<usize>, budget: Option<Arc<Budget>>) -> Result<rayon::ThreadPool, Error> {
    let count = count.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES);
    let adopt_budget = move |_| {
        if let Some(budget) = &budget {
            budget.adopt();
        }
    };
    builder
        .start_handler(adopt_budget)
        .build()
        .map_err(|error| Error::machine(format!("cannot start {count} threads: {error}")))
}

/// Compiles the problem, and hands it the earlier run's feasible points. If a limit does not allow that, the
/// run is stopped, and gets a goal that only passes on what it has.
pub fn goal<'p>(
    problem: &'p Problem,
    options: &Options,
    threads: &rayon::ThreadPool,
    watch: &mut Watch<'_>,
    mut earlier: Option<&mut Outcome>,
) -> Result<Box<dyn Goal + 'p>, Error> {
    let kind = Kind::of(problem, options)?;
    let witnesses = earlier.as_mut().map(|earlier| std::mem::take(&mut earlier.witnesses)).unwrap_or_default();
    let taught = |goal: Box<dyn Goal + 'p>| {
        if !witnesses.is_empty() {
            goal.learn(&witnesses);
        }
        goal
    };
    let compile = || goal::of(problem, options).map(taught);
    if !problem.is_outline
        && let Ok(compiled) = watch.over(threads, |_| budget::require(compile))
    {
        return compiled;
    }
    watch.check();
    let earlier_eps = earlier.map(|earlier| earlier.head.options.eps);
    let eps = options.eps.or(earlier_eps).unwrap_or(goal::EPS_FOR_POINTS);
    Ok(taught(Box::new(Unprepared::new(problem, kind, eps))))
}
