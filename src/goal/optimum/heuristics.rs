//! Where an optimisation spends its time. Whatever is chosen here, no optimiser is lost and no bound is false.

use super::backoff::Backoff;
use super::bounds::cost_of;
use super::optimisation::{FINEST, Optimisation};
use crate::budget::Stopped;
use crate::contract::cut;
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::feasibility::points::FeasiblePoints;
use crate::interval::{Interval, LaneSet, Pack, lane_of};
use crate::search::{Batch, Witness};

/// The most batches that pass without a search for a feasible point, and without the optimality tests.
const SEARCH_PAUSE: u32 = 4;
const TEST_PAUSE: u32 = 24;
/// A box within this many times its finest width may have its last round.
const NEARLY_FINEST: f64 = 1e3;
/// Rounds of local search from each new incumbent, while each gains this share of the gap.
const DESCENTS: usize = 10;
const LEAST_GAIN: f64 = 0.02;
/// Boxes have shrunk much if their volumes have lost more than so many bits.
const SHRUNK_BITS: f64 = 2.0;

/// The width to which a box is split while it keeps the gap open.
pub fn width_for_the_gap(optimisation: &Optimisation<'_>, cost: Interval) -> f64 {
    let may_gain_a_lower_bound = cost.lo == f64::NEG_INFINITY && !optimisation.costs.is_thick;
    if may_gain_a_lower_bound { 0.0 } else { optimisation.policy.eps }
}

/// The width to which a settled box is split: not at all, unless the user has asked for narrow boxes.
pub fn width_for_the_result(optimisation: &Optimisation<'_>, cost: Interval) -> f64 {
    match optimisation.refinement {
        Some(eps) if cost.lo > f64::NEG_INFINITY => eps,
        _ => f64::INFINITY,
    }
}

/// Whether the boxes in `lanes`, taken together, have shrunk much.
pub fn has_shrunk(before: &[Pack], after: &[Pack], lanes: LaneSet) -> bool {
    let bits = |sides: &[Pack]| -> f64 {
        let of_box = |lane| lane_of(sides, lane).map(|side| (side.width() + FINEST).log2()).sum::<f64>();
        lanes.iter().map(of_box).sum()
    };
    bits(after) < bits(before) - SHRUNK_BITS
}

/// Tries each optimality test less often while it fails.
pub struct TestSchedule {
    pub monotonicity: Backoff,
    pub concavity: Backoff,
    pub stationarity: Backoff,
}

impl TestSchedule {
    pub fn new() -> Self {
        Self {
            monotonicity: Backoff::new(TEST_PAUSE),
            concavity: Backoff::new(TEST_PAUSE),
            stationarity: Backoff::new(TEST_PAUSE),
        }
    }

    /// With constraints, the conditions of Fritz John are too dear until the gap is closed.
    pub fn is_stationarity_due(&mut self, optimisation: &Optimisation<'_>, batch: &Batch, lanes: LaneSet) -> bool {
        let Optimisation { costs, bounds, refinement, .. } = optimisation;
        let is_settled = |lane| bounds.is_settled(batch.sides[costs.n].get(lane));
        let is_refining = refinement.is_some() && lanes.iter().any(is_settled);
        is_refining || (costs.constraints.is_empty() && self.stationarity.is_due())
    }
}

/// Looks for a better incumbent, less often while it fails.
pub struct IncumbentSearch<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    points: FeasiblePoints<'g, 'p>,
    backoff: Backoff,
}

impl<'g, 'p> IncumbentSearch<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>) -> Self {
        let points = FeasiblePoints::new(&optimisation.costs, &optimisation.feasibility);
        Self { optimisation, points, backoff: Backoff::new(SEARCH_PAUSE) }
    }

    /// Tries the best vertex of each box's relaxation, or its middle, and descends from a success.
    pub fn try_boxes(&mut self, contractor: &CostContractor<'_>, batch: &Batch, lanes: LaneSet, stopped: Stopped<'_>) {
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
        let vertex = |j: usize, lane: usize| contractor.vertex(j, lane).unwrap_or_else(|| middle(j, lane));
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
        }
    }

    /// From a new incumbent, whose predecessor had the cost `before`, by steps that suit the box `frame`.
    fn descend(&mut self, mut incumbent: Witness, mut before: f64, frame: &[Interval], stopped: Stopped<'_>) {
        let bounds = &self.optimisation.bounds;
        let wanted = &|costs: &[Interval]| bounds.is_improved_by(costs);
        for _ in 0..DESCENTS {
            let cost = cost_of(&incumbent);
            let has_gained = before - cost > LEAST_GAIN * bounds.gaps.at(cost);
            if !has_gained {
                return;
            }
            let Some(better) = bounds.offer(self.points.descend(&incumbent, frame, wanted, stopped)) else { return };
            before = cost;
            incumbent = better;
        }
    }
}
