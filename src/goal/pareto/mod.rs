//! The goal of covering the Pareto set, and with it the front (Kubica 2019, chapter 6).

mod extent;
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
use crate::prove::Status;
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
        let feasibility = Feasibility::new(&costs);
        let conditions = Conditions::new(&costs);
        let mut policy = costs.policy(options, costs.eps(options, dimensions), Bisection::Widest);
        if options.eps.is_none() && !costs.is_thick {
            policy.eps = extent::accuracy(&costs, &feasibility, &conditions, &policy, dimensions);
        }
        Self { policy, feasibility, conditions, front: SharedFront::new(costs.count), costs }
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

    /// Points that were found after a box was reported may dominate it. The pending boxes get the time that is left.
    fn conclude(&self, mut found: Paving, hurried: Stopped<'_>) -> Paving {
        for is_pending_turn in [false, true] {
            found.retain(|claim, sides| {
                let has_turn = (claim.status() == Status::Pending) == is_pending_turn;
                !has_turn || hurried() || self.refresh(sides)
            });
        }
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

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::model::Model;
    use crate::prove::Claim;

    #[test]
    fn in_a_hurry_the_finished_boxes_are_sifted_before_the_pending_ones() {
        let model = Model::parse("variables x in [0, 1]; minimize x; minimize 2*x;").unwrap();
        let goal = ParetoSet::new(&model.problem, &Options::default());
        goal.learn(&[vec![Interval::ZERO; 3]]);
        let dominated = [Interval::new(0.5, 1.0), Interval::new(0.5, 1.0), Interval::new(1.0, 2.0)];
        let mut found = Paving::new(3);
        found.extend(&Claim::PENDING, [dominated; 5]);
        found.extend(&Claim::POSSIBLE, [dominated; 2]);

        let asked = AtomicUsize::new(0);
        let result = goal.conclude(found, &|| asked.fetch_add(1, Ordering::Relaxed) >= 3);
        assert_eq!([Status::Possible, Status::Pending].map(|status| result.count(status)), [0, 4]);
    }
}
