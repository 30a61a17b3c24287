//! Looks for a better incumbent. It is a heuristic: a point counts only once it is proved.
//!
//! A quick try on the boxes of a batch costs about as much as pruning them. A local solver costs far more, and gets a
//! share of the work, which falls while it fails.

use super::backoff::Backoff;
use super::bounds::cost_of;
use super::optimisation::Optimisation;
use super::relaxing::Relaxing;
use crate::budget::Stopped;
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
const DESCENTS: usize = 10;
const LEAST_GAIN: f64 = 0.02;
/// The local solver's share of the work at first and after a success; how much of it a failure leaves; and the least.
const FIRST_SHARE: f64 = 0.5;
const SHARE_AFTER_FAILURE: f64 = 0.8;
const LEAST_SHARE: f64 = 0.04;
/// The least share while no feasible point is known.
const LEAST_SHARE_WITHOUT_A_POINT: f64 = 0.25;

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
            credit: -2000.0_f64,
            paid_to: 0,
            turns: 0,
            polished: f64::INFINITY,
        }
    }

    /// Tries the best vertex of each box's relaxation, or its middle, and descends from a success.
    pub fn try_boxes(
        &mut self,
        contractor: &CostContractor<'_>,
        relaxing: Option<&Relaxing<'_, '_>>,
        batch: &Batch,
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) {
        let Some(first) = lanes.iter().next() else { return };
        let Optimisation { costs, bounds, policy, .. } = self.optimisation;
        let sides = &batch.sides;
        // A box that is too small to split gets no later chance.
        let is_last_chance = |lane| contractor.bisection(sides, lane, NEARLY_FINEST * policy.eps).is_none();
        if !(self.backoff.is_due() || lanes.iter().any(is_last_chance)) {
            return;
        }

        let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
        let middle = |j: usize, lane: usize| cut::point(sides[j].get(lane), 0.5);
        let vertex = |j: usize, lane: usize| match relaxing.and_then(|relaxing| relaxing.advice[lane].vertex.as_ref()) {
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

    /// Gives the local solver a turn, if the other `work` so far has paid for one. The box in that lane is still open.
    pub fn try_solver(
        &mut self,
        work: u64,
        mut relaxing: Option<&mut Relaxing<'_, '_>>,
        batch: &Batch,
        lane: usize,
        stopped: Stopped<'_>,
    ) {
        let bounds = &self.optimisation.bounds;
        self.credit += self.share * work.saturating_sub(self.paid_to) as f64;
        self.paid_to = work;
        while self.credit > 0.0 && !stopped() && !bounds.is_settled(batch.sides[self.optimisation.costs.n].get(lane)) {
            let before = bounds.upper();
            let mut spent = |search: &mut Self, relaxing: &mut Option<&mut Relaxing<'_, '_>>| {
                search.solver().work() + search.points.work() + relaxing.as_mut().map_or(0, |relaxing| relaxing.work())
            };
            let start = spent(self, &mut relaxing);
            let relaxed = relaxing.as_mut().map_or(0, |relaxing| relaxing.work());
            if self.has_gained(self.polished, before) {
                self.polish(Start::Promising, stopped);
            } else {
                self.explore(relaxing.as_deref_mut(), batch, lane, stopped);
                self.polished = self.polished.min(bounds.upper());
            }
            self.paid_to += relaxing.as_mut().map_or(0, |relaxing| relaxing.work()) - relaxed;
            self.credit -= (spent(self, &mut relaxing) - start + 100) as f64;
            let least = if before.is_finite() { LEAST_SHARE } else { LEAST_SHARE_WITHOUT_A_POINT };
            let has_gained = self.has_gained(before, bounds.upper());
            self.share = if has_gained { FIRST_SHARE } else { (SHARE_AFTER_FAILURE * self.share).max(least) };
            if !has_gained && before.is_finite() {
                self.credit = self.credit.min(0.0);
            }
        }
    }

    /// Runs the local solver from the incumbent.
    pub fn polish(&mut self, start: Start, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        if let Some(incumbent) = bounds.incumbent() {
            let from: Vec<f64> = incumbent[..costs.n].iter().map(|side| side.mid()).collect();
            self.solve_from(&from, start, &self.optimisation.first_box(), stopped);
            self.polished = bounds.upper();
        }
    }

    /// In turn from the box's own vertex, and from a Sobol point of the first box.
    fn explore(&mut self, relaxing: Option<&mut Relaxing<'_, '_>>, batch: &Batch, lane: usize, stopped: Stopped<'_>) {
        let costs = &self.optimisation.costs;
        let first_box = self.optimisation.first_box();
        let sides: Vec<Interval> = batch.lane(lane).collect();
        let turn = self.turns;
        self.turns += 1;
        if turn % 3 == 1 {
            let point = self.optimisation.next_start(&first_box);
            return self.solve_from(&point, Start::Anywhere, &first_box, stopped);
        }
        let vertex = match relaxing {
            Some(relaxing) if costs.is_whole.contains(&true) => {
                let Some(vertex) = relaxing.dive(sides.clone(), batch.notes[lane].memo, turn / 3, stopped) else {
                    return;
                };
                Some(vertex)
            }
            Some(relaxing) => relaxing.advice[lane].vertex.clone(),
            None => None,
        };
        match vertex {
            Some(vertex) => self.solve_from(&vertex, Start::Promising, &first_box, stopped),
            None => {
                let middle: Vec<f64> = sides[..costs.n].iter().map(|&side| cut::point(side, 0.5)).collect();
                self.solve_from(&middle, Start::Anywhere, &first_box, stopped);
            }
        }
    }

    fn solve_from(&mut self, from: &[f64], start: Start, sides: &[Interval], stopped: Stopped<'_>) {
        let bounds = &self.optimisation.bounds;
        let w = self.solver().work();
        let arrival = self.solver().minimise(from, start, sides, bounds.upper(), stopped);
        let cost = arrival.as_ref().map(|arrival| arrival.cost);
        if let Some(arrival) = arrival.filter(|arrival| arrival.cost < bounds.upper()) {
            let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
            bounds.offer(self.points.settle(&arrival.point, wanted, stopped));
        }
    }

    fn solver(&mut self) -> &mut LocalSolver<'g> {
        self.solver.get_or_insert_with(|| LocalSolver::new(&self.optimisation.costs))
    }
}
