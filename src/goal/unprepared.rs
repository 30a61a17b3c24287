//! What stands in for a goal when a run is stopped before its model is compiled. It searches nothing, so
//! the result is the whole domain as pending, or the earlier result as it was.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::kind::Kind;
use crate::budget::Stopped;
use crate::gpu::Offload;
use crate::interval::Interval;
use crate::model::Problem;
use crate::search::{Goal, Judge, Paving, Witness};

pub struct Unprepared<'p> {
    problem: &'p Problem,
    kind: Kind,
    eps: f64,
    witnesses: Mutex<Vec<Witness>>,
}

impl<'p> Unprepared<'p> {
    pub fn new(problem: &'p Problem, kind: Kind, eps: f64) -> Self {
        Self { problem, kind, eps, witnesses: Mutex::default() }
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Witness>> {
        self.witnesses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Goal for Unprepared<'_> {
    fn eps(&self) -> f64 {
        self.eps
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        let mut sides = self.problem.domain();
        sides.resize(self.dimension(), Interval::ENTIRE);
        vec![sides]
    }

    fn witnesses(&self) -> Vec<Witness> {
        self.kept().clone()
    }

    /// They prune nothing here, and are passed on as the earlier boxes are.
    fn learn(&self, witnesses: &[Witness]) {
        let mut kept = self.kept();
        let n = self.problem.dimension();
        kept.extend_from_slice(witnesses);
        if self.kind == Kind::Optimum {
            kept.sort_by(|a, b| a[n].hi.total_cmp(&b[n].hi));
            kept.truncate(1);
        }
    }

    fn optimum(&self, least: f64) -> Option<Interval> {
        let upper = self.kept().first().map_or(f64::INFINITY, |best| best[self.problem.dimension()].hi);
        (self.kind == Kind::Optimum).then(|| Interval::new(least.min(upper), upper))
    }

    fn conclude(&self, found: Paving, _: Stopped<'_>) -> Paving {
        found
    }

    fn dimension(&self) -> usize {
        self.problem.dimension() + self.problem.objectives.len()
    }

    fn new_judge(&self) -> Box<dyn Judge + '_> {
        unreachable!("a run that is stopped judges no box")
    }

    fn offload(&self) -> Offload<'_> {
        unreachable!("a run that is stopped starts no GPU")
    }
}
