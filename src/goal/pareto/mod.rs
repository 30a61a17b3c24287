//! The goal of covering the Pareto set, and with it the front (Kubica 2019, chapter 6).

mod front;
mod heuristics;
mod judge;

use front::SharedFront;
use judge::ParetoJudge;

use super::shared::costs::Costs;
use super::shared::feasibility::proof::{Feasibility, FeasibilityProver};
use super::shared::optimality::conditions::Conditions;
use crate::budget::Stopped;
use crate::contract::{Bisection, Policy};
use crate::gpu::{Cutoffs, Offload, Target};
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::search::{Goal, Judge, Order, Paving, Witness};

pub struct ParetoSet<'p> {
    costs: Costs<'p>,
    feasibility: Feasibility<'p>,
    conditions: Conditions,
    policy: Policy,
    front: SharedFront,
}

impl<'p> ParetoSet<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let costs = Costs::new(problem);
        let dimensions = costs.n.min(costs.count - 1);
        Self {
            policy: costs.policy(options, costs.eps(options, dimensions), Bisection::Widest),
            feasibility: Feasibility::new(&costs),
            conditions: Conditions::new(&costs),
            front: SharedFront::new(costs.count),
            costs,
        }
    }
}

impl Goal for ParetoSet<'_> {
    fn dimension(&self) -> usize {
        self.costs.dimension()
    }

    fn eps(&self) -> f64 {
        self.policy.eps
    }

    fn order(&self) -> Order {
        Order::BestFirst
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        vec![self.costs.domain()]
    }

    fn new_judge(&self) -> Box<dyn Judge + '_> {
        Box::new(ParetoJudge::new(&self.costs, &self.feasibility, &self.conditions, &self.policy, &self.front))
    }

    fn offload(&self) -> Offload<'_> {
        self.costs.offload(&self.policy, Some((&self.conditions.system, &self.conditions.multipliers)), Target::Front)
    }

    fn cutoffs(&self) -> Cutoffs {
        Cutoffs { points: self.front.read().costs().flatten().copied().collect(), settled: None }
    }

    fn has_witness_in(&self, sides: &[Interval]) -> bool {
        self.front.read().has_witness_in(sides, self.costs.count)
    }

    fn refresh(&self, sides: &mut [Interval]) -> bool {
        self.front.read().narrow(&mut sides[self.costs.n..])
    }

    /// Points that were found after a box was reported may dominate it.
    fn conclude(&self, mut found: Paving, hurried: Stopped<'_>) -> Paving {
        found.retain(|_, sides| hurried() || self.refresh(sides));
        found
    }

    fn witnesses(&self) -> Vec<Witness> {
        self.front.read().witnesses()
    }

    fn new_witnesses(&self) -> Vec<Witness> {
        self.front.take_news()
    }

    fn learn(&self, witnesses: &[Witness]) {
        let mut prover = FeasibilityProver::new(&self.costs, &self.feasibility);
        self.front.insert(prover.confirm(witnesses, &|costs| self.front.read().would_keep(costs)));
    }
}
