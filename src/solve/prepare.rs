//! What a search needs before its first box: threads, and the compiled model.

use std::sync::Arc;

use super::watch::Watch;
use crate::budget::{self, Budget};
use crate::error::Error;
use crate::goal::{self, Kind, Task, Unprepared};
use crate::model::Problem;
use crate::options::Options;
use crate::report::Outcome;
use crate::search::STACK_BYTES;

/// The threads of a search, held to the budget if there is one. The default is one for each core.
pub fn threads(count: Option<usize>, budget: Option<Arc<Budget>>) -> Result<rayon::ThreadPool, Error> {
    let count = count.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES);
    let threads = builder.start_handler(move |_| budget.iter().for_each(Budget::adopt)).build();
    threads.map_err(|error| Error::machine(format!("cannot start {count} threads: {error}")))
}

/// Compiles the problem, and hands it the earlier run's feasible points. If a limit does not allow that, the
/// run is stopped, and gets a task that only passes on what it has.
pub fn task<'p>(
    problem: &'p Problem,
    options: &Options,
    threads: &rayon::ThreadPool,
    watch: &mut Watch<'_>,
    mut earlier: Option<&mut Outcome>,
) -> Result<Box<dyn Task + 'p>, Error> {
    let kind = Kind::of(problem, options)?;
    let witnesses = earlier.as_mut().map(|earlier| std::mem::take(&mut earlier.witnesses)).unwrap_or_default();
    let taught = |task: Box<dyn Task + 'p>| {
        if !witnesses.is_empty() {
            task.learn(&witnesses);
        }
        task
    };
    if !problem.is_outline
        && let Ok(task) = watch.over(threads, |_| budget::require(|| goal::task(problem, options).map(taught)))
    {
        return task;
    }
    watch.check();
    let earlier_eps = earlier.map(|earlier| earlier.head.options.eps);
    let eps = options.eps.or(earlier_eps).unwrap_or(goal::EPS_FOR_POINTS);
    Ok(taught(Box::new(Unprepared::new(problem, kind, eps))))
}
