//! The goal of enclosing the least cost, and every point that attains it.
//!
//! Boxes go best first. One is discarded if its cost exceeds that of the incumbent, a proved feasible
//! point, and is set aside once its cost is within the gap of it.
//!
//! | Part | Its job |
//! |---|---|
//! | `optimisation` | What all threads share: the `bounds`, the `samples` of each `forall`, the `starts`, and the `memory` |
//! | `opening`, `pieces` | Before the search: a first point, and the problem piece by piece |
//! | `judge` | One batch of the search, by its `heuristics` |
//! | `bounding`, `points` | Its dearer lower bounds, and its search for feasible points |
//! | `finishing`, `optimisers` | After the search: fewer and narrower boxes, and their list |

mod backoff;
mod bounding;
mod bounds;
mod finishing;
mod heuristics;
mod judge;
mod memory;
mod opening;
mod optimisation;
mod optimisers;
mod pieces;
mod points;
mod samples;
mod starts;

use bounds::cost_of;
pub use bounds::{Gaps, LOWEST_COST};
use judge::{OptimumJudge, Role};
use optimisation::Optimisation;
use optimisers::Candidates;
use points::IncumbentSearch;

use crate::budget::{self, Stopped};
use crate::gpu::{Cutoffs, Offload, Target};
use crate::interval::{Arithmetic, Interval, is_within};
use crate::model::Problem;
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::search::{Goal, Judge, Order, Paving, Witness};

pub struct GlobalOptimum<'p> {
    optimisation: Optimisation<'p>,
}

impl<'p> GlobalOptimum<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        Self { optimisation: Optimisation::new(problem, options) }
    }

    fn list_optimisers(&self, set_aside: &[&[Interval]], is_complete: bool, hurried: Stopped<'_>) -> Paving {
        let optimisation = &self.optimisation;
        let least = set_aside.iter().map(|sides| sides[optimisation.costs.n].lo).fold(f64::INFINITY, f64::min);
        let boxes = || set_aside.iter().map(|sides| sides.to_vec()).collect();
        let is_closed = is_complete && optimisation.bounds.is_closed_by(least);
        let sifted = if is_closed && optimisation.refinement.is_none() && !hurried() {
            budget::attempt(|| finishing::sift(optimisation, boxes(), hurried))
        } else {
            None
        };
        let candidates = sifted.unwrap_or_else(|| {
            let mut candidates = Candidates { minimisers: Vec::new(), loose: boxes() };
            let mut tests = if set_aside.is_empty() || hurried() { None } else { optimisation.optimality_tests() };
            optimisers::classify_groups(optimisation, tests.as_mut(), &mut candidates, hurried);
            candidates
        });
        optimisers::list(optimisation, candidates, least, is_complete)
    }
}

impl Goal for GlobalOptimum<'_> {
    fn dimension(&self) -> usize {
        self.optimisation.costs.dimension()
    }

    fn eps(&self) -> f64 {
        self.optimisation.refinement.unwrap_or(self.optimisation.policy.eps)
    }

    fn order(&self) -> Order {
        Order::BestFirst
    }

    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>> {
        Vec::from_iter(opening::first_box(&self.optimisation, stopped))
    }

    fn new_judge(&self) -> Box<dyn Judge + '_> {
        Box::new(OptimumJudge::new(&self.optimisation, Role::Search))
    }

    fn new_trial_judge(&self) -> Box<dyn Judge + '_> {
        Box::new(OptimumJudge::new(&self.optimisation, Role::Trial))
    }

    fn offload(&self) -> Offload<'_> {
        let Optimisation { costs, policy, refinement, .. } = &self.optimisation;
        let conditions = self.optimisation.free_stationarity().map(|system| (system, &[][..]));
        costs.offload(policy, conditions, Target::Optimum { functions: &costs.functions, refinement: *refinement })
    }

    fn cutoffs(&self) -> Cutoffs {
        let bounds = &self.optimisation.bounds;
        Cutoffs { points: vec![bounds.window().hi], settled: Some(bounds.near_enough()) }
    }

    fn has_witness_in(&self, sides: &[Interval]) -> bool {
        self.optimisation.bounds.incumbent().is_some_and(|incumbent| is_within(&incumbent, sides))
    }

    fn refresh(&self, sides: &mut [Interval]) -> bool {
        let cost = &mut sides[self.optimisation.costs.n];
        *cost = cost.meet(self.optimisation.bounds.window());
        !cost.is_empty()
    }

    fn begin_again(&self) {
        self.optimisation.bounds.forget_floor();
    }

    /// The algorithm's second phase: boxes that were set aside before the incumbent fell are discarded now.
    fn conclude(&self, mut found: Paving, hurried: Stopped<'_>) -> Paving {
        let Optimisation { costs, bounds, .. } = &self.optimisation;
        let upper = bounds.upper();
        found.retain(|_, sides| sides[costs.n].lo <= upper);
        let set_aside: Vec<_> = found.having(|status| status != Status::Pending).collect();

        let mut result = Paving::new(self.dimension());
        if bounds.wants_optimisers {
            let is_complete = found.pending().next().is_none();
            result = self.list_optimisers(&set_aside, is_complete, hurried);
        } else if upper.is_finite() || !set_aside.is_empty() {
            // What was cut off may hold optimisers, so all that can be said is that the domain does.
            let least = set_aside.iter().map(|sides| sides[costs.n].lo).fold(bounds.window().hi, f64::min);
            result.push(&Claim::POSSIBLE, costs.problem.domain().into_iter().chain([Interval::new(least, upper)]));
        }
        result.with_pending_of(found)
    }

    fn witnesses(&self) -> Vec<Witness> {
        self.optimisation.bounds.incumbent().into_iter().collect()
    }

    fn new_witnesses(&self) -> Vec<Witness> {
        self.optimisation.bounds.take_news().into_iter().collect()
    }

    fn learn(&self, witnesses: &[Witness]) {
        let optimisation = &self.optimisation;
        optimisation.bounds.learn(optimisation.confirm(witnesses));
        // What a scenario has proved takes one to prove again.
        let best = witnesses.iter().min_by(|a, b| cost_of(a).total_cmp(&cost_of(b)));
        if let Some(best) = best.filter(|best| cost_of(best) < optimisation.bounds.near_enough()) {
            IncumbentSearch::new(optimisation).recover(best);
        }
    }

    fn optimum(&self, least: f64) -> Option<Interval> {
        let bounds = &self.optimisation.bounds;
        Some(Interval::new(least.min(bounds.window().hi), bounds.upper()))
    }
}
