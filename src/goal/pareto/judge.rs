//! Branch and bound against a front of feasible points, on one batch of boxes.

use super::front::SharedFront;
use super::heuristics;
use crate::budget::Stopped;
use crate::contract::{Bisection, Counters, Policy, cut};
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::points::FeasiblePoints;
use crate::goal::shared::feasibility::proof::Feasibility;
use crate::goal::shared::last_look::LastLook;
use crate::goal::shared::optimality::conditions::Conditions;
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::interval::{Interval, LaneSet, lane_of, set_lane};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

pub struct ParetoJudge<'g, 'p> {
    costs: &'g Costs<'p>,
    n: usize,
    policy: &'g Policy,
    front: &'g SharedFront,
    contractor: CostContractor<'g>,
    points: FeasiblePoints<'g, 'p>,
    /// `None` if the problem is too large for them.
    tests: Option<OptimalityTests<'g>>,
    last_look: LastLook,
}

/// What `prune` has left of a batch.
#[derive(Clone, Copy, Default)]
struct Pruned {
    /// The boxes that may hold a Pareto point.
    alive: LaneSet,
    /// Those over which the tests have the costs' slopes.
    smooth: LaneSet,
    /// Those whose whole variables have just got their values, and whose costs may still allow for others.
    stale: LaneSet,
}

impl Judge for ParetoJudge<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let open = self.lanes_with_a_choice(batch);
        let mut pruned = self.prune(batch, stopped);
        pruned.stale = open - self.lanes_with_a_choice(batch);
        self.extend_front(batch, pruned.alive, stopped);
        for lane in self.prune_dominated(batch, pruned.alive) {
            batch.notes[lane].priority = heuristics::priority(&batch.sides[..self.n], lane);
            sink.carry_out(self.decide(batch, lane, pruned), batch, lane);
        }
    }

    /// The GPU has pruned them, but knows only a part of the front.
    fn finish(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        batch.lanes = self.prune_dominated(batch, batch.lanes);
        if batch.lanes.any() && self.last_look.is_due() {
            self.last_look = self.last_look.after_judging(self, batch, sink, stopped);
            return;
        }
        self.extend_front(batch, batch.lanes, stopped);
        for lane in self.prune_dominated(batch, batch.lanes) {
            sink.carry_out(Decision::Report(Listing::Listed), batch, lane);
        }
    }

    fn try_points(&mut self, batch: &Batch, stopped: Stopped<'_>) {
        self.extend_front(batch, batch.lanes, stopped);
    }

    fn counters(&self) -> Counters {
        self.contractor.counters()
    }
}

impl<'g, 'p> ParetoJudge<'g, 'p> {
    pub fn new(
        costs: &'g Costs<'p>,
        feasibility: &'g Feasibility<'p>,
        conditions: &'g Conditions,
        policy: &'g Policy,
        front: &'g SharedFront,
    ) -> Self {
        Self {
            costs,
            n: costs.n,
            policy,
            front,
            contractor: CostContractor::new(costs, policy),
            points: FeasiblePoints::new(costs, feasibility),
            tests: OptimalityTests::new(costs, conditions, policy),
            last_look: LastLook::default(),
        }
    }

    /// Removes only points that are infeasible, or are dominated: by a point of the front, or by a neighbour.
    fn prune(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Pruned {
        let undominated = self.prune_dominated(batch, batch.lanes);
        if undominated.is_empty() {
            return Pruned::default();
        }
        let mut alive = self.contractor.contract(batch, undominated, stopped).alive;
        let mut smooth = LaneSet::NONE;
        if let Some(tests) = &mut self.tests
            && alive.any()
        {
            let sides = &mut batch.sides;
            smooth = tests.prepare(sides, alive, stopped);
            alive -= tests.monotonicity(sides, alive);
            alive -= tests.stationarity(sides, smooth & alive, stopped).emptied;
            alive -= tests.stationarity_in_part(sides, alive, stopped);
            alive = self.contractor.round_whole_variables(sides, alive);
        }
        Pruned { alive, smooth, stale: LaneSet::NONE }
    }

    /// Those in which some whole variable has more than one value.
    fn lanes_with_a_choice(&self, batch: &Batch) -> LaneSet {
        let has_a_choice = |(side, &is_whole): (Interval, &bool)| is_whole && side.lo < side.hi;
        batch.lanes.filter(|lane| batch.lane(lane).zip(&self.costs.is_whole).any(has_a_choice))
    }

    /// Cuts the costs by the front. Returns those of `lanes` that it does not wholly dominate.
    fn prune_dominated(&self, batch: &mut Batch, lanes: LaneSet) -> LaneSet {
        let front = self.front.read();
        let sides = &mut batch.sides[self.n..];
        lanes.filter(|lane| {
            let mut costs: Vec<Interval> = lane_of(sides, lane).collect();
            let is_left = front.narrow(&mut costs);
            set_lane(sides, lane, costs);
            is_left
        })
    }

    /// Looks for a feasible point from the middle of each box.
    fn extend_front(&mut self, batch: &Batch, lanes: LaneSet, stopped: Stopped<'_>) {
        let middle = |j: usize, lane: usize| cut::point(batch.sides[j].get(lane), 0.5);
        let wanted = &|costs: &[Interval]| self.front.read().would_keep(costs);
        self.front.insert_as_news(self.points.search_from(middle, &batch.sides, lanes, wanted, stopped));
    }

    /// Each answer keeps the box.
    fn decide(&self, batch: &Batch, lane: usize, pruned: Pruned) -> Decision {
        let Some(mut cut) = self.contractor.bisection(&batch.sides, lane, self.policy.eps) else {
            return if pruned.stale.contains(lane) { Decision::Requeue } else { Decision::Report(Listing::Listed) };
        };
        if let Some(tests) = &self.tests
            && pruned.smooth.contains(lane)
            && self.policy.bisection == Bisection::Widest
        {
            let costs: Vec<Interval> = lane_of(&batch.sides[self.n..], lane).collect();
            let slopes = tests.cost_slopes(self.front.read().farthest(&costs));
            let by_smear = heuristics::cut_by_smear(&batch.sides, lane, slopes, cut, self.policy.eps);
            cut = by_smear.map_or(cut, |cut| self.costs.between_whole_numbers(cut));
        }
        Decision::Split(cut)
    }
}
