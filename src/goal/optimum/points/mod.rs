//! Looks for a better incumbent. It is a heuristic: a point counts only once it is proved.
//!
//! A quick try on the boxes of a batch costs about as much as pruning them. A local solver costs far more, and gets a
//! share of the work, which falls while it fails.

mod scenario;

use scenario::Scenario;

use super::backoff::Backoff;
use super::bounding::Bounding;
use super::bounds::cost_of;
use super::optimisation::Optimisation;
use crate::budget::{self, Stopped};
use crate::contract::cut;
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::feasibility::local::{LocalSolver, Start};
use crate::goal::shared::feasibility::points::FeasiblePoints;
use crate::interval::{Interval, LaneSet};
use crate::search::{Batch, Witness};

/// The most batches that pass without a quick try.
const SEARCH_PAUSE: u32 = 4;
/// A box within this many times its finest width may have its last round.
const NEARLY_FINEST: f64 = 1e3;
/// Rounds of quick descent from each new incumbent, while each gains this share of the gap.
const DESCENTS: usize = 2;
const LEAST_GAIN: f64 = 0.02;
/// The local solver's share of the work at first and after a success; how much of it a failure leaves; and the least.
const FIRST_SHARE: f64 = 0.5;
const SHARE_AFTER_FAILURE: f64 = 0.8;
const LEAST_SHARE: f64 = 0.04;
/// The least share while no feasible point is known.
const LEAST_SHARE_WITHOUT_A_POINT: f64 = 0.25;
/// Each turn counts as this much work at least.
const LEAST_TURN: u64 = 100;
/// At first, so many promising boxes get a turn whatever the credit is.
const FREE_TURNS: u32 = 8;
/// The most local searches before the first box of a large problem.
const OPENING_TURNS: usize = 30;

pub struct IncumbentSearch<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    points: FeasiblePoints<'g, 'p>,
    backoff: Backoff,
    /// It is made when first needed.
    solver: Option<LocalSolver<'g>>,
    /// The local solver's share of the work, what it may still spend, and the other work that it has had its share of.
    share: f64,
    credit: f64,
    paid_to: u64,
    turns: usize,
    /// The turns that are left for promising boxes, whatever the credit is. Each success adds one.
    free_turns: u32,
    /// The cost at the last local minimiser that could not be proved.
    unproved: f64,
    scenario_work: u64,
    /// The incumbent's cost after the local solver last had a turn on it.
    polished: f64,
}

impl<'g, 'p> IncumbentSearch<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>) -> Self {
        Self {
            optimisation,
            points: FeasiblePoints::new(&optimisation.costs, &optimisation.feasibility),
            backoff: Backoff::new(SEARCH_PAUSE),
            solver: None,
            share: FIRST_SHARE,
            credit: 0.0,
            paid_to: 0,
            turns: 0,
            free_turns: FREE_TURNS,
            unproved: f64::INFINITY,
            scenario_work: 0,
            polished: f64::INFINITY,
        }
    }

    /// For a large problem, before its first box: local searches, for as long as they gain.
    pub fn open(&mut self, stopped: Stopped<'_>) {
        let Optimisation { bounds, starts, .. } = self.optimisation;
        self.solve_from(&starts.next_in(self.optimisation.propagated_domain()), Start::Anywhere, stopped);
        for _ in 0..OPENING_TURNS {
            if !self.has_gained(self.polished, bounds.upper()) || stopped() {
                break;
            }
            let before = bounds.upper();
            self.polish(Start::Promising, stopped);
            self.polished = before;
        }
    }

    /// Whether exact arithmetic shows that a point breaks a constraint that it meets to within rounding.
    pub fn is_refuted(&self, sides: &[Interval]) -> bool {
        sides.iter().all(|side| side.lo == side.hi) && self.points.prover.is_infeasible(sides)
    }

    /// Gives the incumbent its last digits.
    pub fn finish(&mut self, stopped: Stopped<'_>) {
        self.polish(Start::NearlyOptimal, stopped);
    }

    /// Looks for a witness at one from elsewhere that could not be confirmed.
    pub fn recover(&mut self, witness: &Witness) {
        let from: Vec<f64> = witness[..self.optimisation.costs.n].iter().map(|side| side.mid()).collect();
        self.solve_from(&from, Start::NearlyOptimal, &budget::is_cancelled);
    }

    /// After the boxes in `lanes` have been pruned.
    pub fn try_boxes(
        &mut self,
        contractor: &CostContractor<'_>,
        bounding: &mut Bounding<'_, '_>,
        batch: &Batch,
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) {
        let Optimisation { costs, bounds, policy, .. } = self.optimisation;
        // A box that is too small to split gets no later chance.
        let last_chances = lanes.filter(|lane| contractor.is_narrow(&batch.sides, lane, NEARLY_FINEST * policy.eps));
        if lanes.any() && (self.backoff.is_due() || last_chances.any()) {
            self.try_quickly(contractor, bounding, batch, lanes, stopped);
        }

        let work = contractor.work() + bounding.work();
        self.credit += self.share * work.saturating_sub(self.paid_to) as f64;
        let is_open = |&lane: &usize| !bounds.is_settled(batch.sides[costs.n].get(lane));
        let is_promising =
            |lane| last_chances.contains(lane) || bounding.advice(lane).is_some_and(|advice| advice.is_feasible);
        if let Some(lane) =
            lanes.filter(is_promising).iter().find(is_open).filter(|_| self.free_turns > 0 || self.credit > 0.0)
        {
            self.free_turns = self.free_turns.saturating_sub(1);
            self.take_turn(bounding, |search, bounding| search.try_promising(bounding, batch, lane, stopped));
        }
        while let Some(lane) = lanes.iter().find(is_open).filter(|_| self.credit > 0.0 && !stopped()) {
            self.take_turn(bounding, |search, bounding| search.explore(bounding, batch, lane, stopped));
        }
        self.paid_to = contractor.work() + bounding.work();
    }

    /// Tries the best vertex of each box's relaxation, or its middle, and descends from a success.
    fn try_quickly(
        &mut self,
        contractor: &CostContractor<'_>,
        bounding: &Bounding<'_, '_>,
        batch: &Batch,
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) {
        let Some(first) = lanes.iter().next() else { return };
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let sides = &batch.sides;
        let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
        let middle = |j: usize, lane: usize| cut::point(sides[j].get(lane), 0.5);
        let vertex = |j: usize, lane: usize| match bounding.advice(lane).and_then(|advice| advice.vertex.as_ref()) {
            Some(vertex) => vertex[j],
            None => contractor.vertex(j, lane).unwrap_or_else(|| middle(j, lane)),
        };
        let before = bounds.upper();
        let mut best = bounds.offer(self.points.search_from(vertex, sides, lanes, wanted, stopped));
        if best.is_none() && costs.constraints.is_empty() {
            best = bounds.offer(self.points.search_from(middle, sides, lanes, wanted, stopped));
        }
        self.backoff.record(best.is_some());
        if let Some(best) = best {
            self.descend(best, before, &batch.lane(first).collect::<Vec<_>>(), stopped);
        }
    }

    /// Tries the middle of each box, and descends from a success.
    pub fn try_middles(&mut self, batch: &Batch, stopped: Stopped<'_>) {
        let bounds = &self.optimisation.bounds;
        let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
        let middle = |j: usize, lane: usize| cut::point(batch.sides[j].get(lane), 0.5);
        let before = bounds.upper();
        if let Some(best) = bounds.offer(self.points.search_from(middle, &batch.sides, batch.lanes, wanted, stopped)) {
            let holds_it = |&lane: &usize| batch.lane(lane).zip(&best).all(|(side, own)| side.intersects(*own));
            let frame = batch.lane(batch.lanes.iter().find(holds_it).unwrap_or(0)).collect::<Vec<_>>();
            self.descend(best, before, &frame, stopped);
            self.polish(Start::Promising, stopped);
        }
    }

    /// From a new incumbent, whose predecessor had the cost `before`, by steps that suit the box `frame`.
    fn descend(&mut self, mut incumbent: Witness, mut before: f64, frame: &[Interval], stopped: Stopped<'_>) {
        let bounds = &self.optimisation.bounds;
        let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
        for _ in 0..DESCENTS {
            let cost = cost_of(&incumbent);
            if !self.has_gained(before, cost) {
                return;
            }
            let Some(better) = bounds.offer(self.points.descend(&incumbent, frame, wanted, stopped)) else { return };
            before = cost;
            incumbent = better;
        }
    }

    fn has_gained(&self, before: f64, after: f64) -> bool {
        before - after > LEAST_GAIN * self.optimisation.bounds.gaps.at(after)
    }

    /// Pays for the `turn`, and sets the share by its success.
    fn take_turn(&mut self, bounding: &mut Bounding<'_, '_>, turn: impl FnOnce(&mut Self, &mut Bounding<'_, '_>)) {
        let bounds = &self.optimisation.bounds;
        let (before, start) = (bounds.upper(), self.work() + bounding.work());
        turn(self, bounding);
        self.credit -= (self.work() + bounding.work() - start + LEAST_TURN) as f64;
        if self.has_gained(before, bounds.upper()) {
            self.share = FIRST_SHARE;
            self.free_turns += 1;
        } else if before.is_finite() {
            self.share = (SHARE_AFTER_FAILURE * self.share).max(LEAST_SHARE);
            self.credit = self.credit.min(0.0);
        } else {
            self.share = (SHARE_AFTER_FAILURE * self.share).max(LEAST_SHARE_WITHOUT_A_POINT);
        }
    }

    fn work(&self) -> u64 {
        self.scenario_work + self.points.work() + self.solver.as_ref().map_or(0, LocalSolver::work)
    }

    /// Runs the local solver from the incumbent.
    fn polish(&mut self, start: Start, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        if let Some(incumbent) = bounds.incumbent() {
            self.solve_from(&incumbent[..costs.n].iter().map(|side| side.mid()).collect::<Vec<_>>(), start, stopped);
            self.polished = bounds.upper();
        }
    }

    /// For a box that is about a point, or whose relaxation is least at a feasible one.
    fn try_promising(&mut self, bounding: &Bounding<'_, '_>, batch: &Batch, lane: usize, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let vertex = bounding.advice(lane).and_then(|advice| advice.vertex.clone());
        let point = vertex.unwrap_or_else(|| batch.lane(lane).take(costs.n).map(Interval::mid).collect());
        if bounds.offer(self.points.settle(&point, &|costs| bounds.is_improved_by(costs), stopped)).is_none() {
            self.solve_from(&point, Start::NearlyOptimal, stopped);
        }
        self.polished = self.polished.min(bounds.upper());
    }

    /// From a new incumbent if there is one. Else in turn from the box's own vertex, and from a Sobol point of the domain.
    fn explore(&mut self, bounding: &mut Bounding<'_, '_>, batch: &Batch, lane: usize, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, starts, .. } = self.optimisation;
        if self.has_gained(self.polished, bounds.upper()) {
            return self.polish(Start::Promising, stopped);
        }
        let turn = self.turns;
        self.turns += 1;
        let sides: Vec<Interval> = batch.lane(lane).collect();
        let own_vertex = bounding.advice(lane).and_then(|advice| advice.vertex.clone());
        let (from, start) = match (&mut bounding.relaxing, own_vertex) {
            _ if turn % 3 == 1 => (starts.next_in(self.optimisation.propagated_domain()), Start::Anywhere),
            (Some(relaxing), _) if costs.is_whole.contains(&true) => {
                let Some(vertex) = relaxing.dive(sides, batch.notes[lane].memo, turn / 3, stopped) else { return };
                (vertex, Start::Promising)
            }
            (_, Some(vertex)) => (vertex, Start::Promising),
            _ => (sides[..costs.n].iter().map(|&side| cut::point(side, 0.5)).collect(), Start::Anywhere),
        };
        self.solve_from(&from, start, stopped);
        self.polished = self.polished.min(bounds.upper());
    }

    fn solve_from(&mut self, from: &[f64], start: Start, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        if !costs.compounds.is_empty() {
            let mut scenario = Scenario::near(self.optimisation, from);
            bounds.offer(Vec::from_iter(scenario.solve(start, stopped)));
            self.scenario_work += scenario.work;
            return;
        }
        let solver = self.solver.get_or_insert_with(|| LocalSolver::new(costs));
        let arrival = solver.minimise(from, start, self.optimisation.propagated_domain(), bounds.upper(), stopped);
        let is_new = |cost: f64| {
            self.has_gained(bounds.upper(), cost)
                && (self.has_gained(cost, self.unproved) || self.has_gained(self.unproved, cost))
        };
        let is_wanted = |cost: f64| if start == Start::NearlyOptimal { cost < bounds.upper() } else { is_new(cost) };
        if let Some(arrival) = arrival.as_ref().filter(|arrival| is_wanted(arrival.cost)) {
            bounds.offer(self.points.settle(&arrival.point, &|costs| bounds.is_improved_by(costs), stopped));
            if self.has_gained(bounds.upper(), arrival.cost) {
                self.unproved = arrival.cost;
            }
        }
    }
}
