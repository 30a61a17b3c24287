//! Where an optimisation spends its time. Whatever is chosen here, no optimiser is lost and no bound is false.

use super::backoff::Backoff;
use super::optimisation::{FINEST, Optimisation};
use crate::interval::{Interval, LaneSet, Pack, lane_of};
use crate::search::Batch;

/// The most batches that pass without the optimality tests.
const TEST_PAUSE: u32 = 24;
/// The tests wait until the contractors have done so much work for each step of the problem: many searches end sooner
/// than the tests would repay their writing.
const TEST_WAIT: f64 = 1000.0;
/// Settled boxes are not split below this width for the sake of a proof.
pub const FINEST_SIFTED: f64 = 1e-9;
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

/// Whether a fall of the incumbent's cost has taken most of a box's.
pub fn is_cut_much(cost: Interval, before: f64, after: f64) -> bool {
    after < before && (before == f64::INFINITY || after < cost.mid())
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

    /// Whether the tests are worth writing, after so much `work`.
    pub fn has_begun(&self, optimisation: &Optimisation<'_>, work: u64) -> bool {
        optimisation.refinement.is_some() || work as f64 >= TEST_WAIT * optimisation.costs.functions.tape.cost as f64
    }

    /// With constraints, the conditions of Fritz John are too dear until the gap is closed.
    pub fn is_stationarity_due(&mut self, optimisation: &Optimisation<'_>, batch: &Batch, lanes: LaneSet) -> bool {
        let Optimisation { costs, bounds, refinement, .. } = optimisation;
        let is_settled = |lane| bounds.is_settled(batch.sides[costs.n].get(lane));
        let is_refining = refinement.is_some() && lanes.iter().any(is_settled);
        is_refining || (costs.constraints.is_empty() && self.stationarity.is_due())
    }
}
