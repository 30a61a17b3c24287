//! Looks for feasible points. Any guess will do, as each point is proved before it counts.

use super::projection::Projector;
use super::proof::{Feasibility, FeasibilityProver, Wanted};
use crate::budget::Stopped;
use crate::goal::shared::costs::Costs;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast};
use crate::search::Witness;

/// In a descent, the first lane steps so many times its reach, and each other lane this share of the one before.
const LONGEST_STEP: f64 = 4.0;
const STEP_RATIO: f64 = 0.25;

/// One thread's search for them.
pub struct FeasiblePoints<'c, 'p> {
    costs: &'c Costs<'p>,
    projector: Option<Projector<'c>>,
    prover: FeasibilityProver<'c, 'p>,
}

impl<'c, 'p> FeasiblePoints<'c, 'p> {
    pub fn new(costs: &'c Costs<'p>, feasibility: &'c Feasibility<'p>) -> Self {
        Self { costs, projector: Projector::new(costs), prover: FeasibilityProver::new(costs, feasibility) }
    }

    /// Starts in each lane from `guess(variable, lane)`, and moves by steps that suit that lane's box in `frames`.
    pub fn search_from(
        &mut self,
        guess: impl Fn(usize, usize) -> f64,
        frames: &[Pack],
        mut lanes: LaneSet,
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Vec<Witness> {
        let mut points = vec![Pack::point(0.0); self.costs.n];
        for (j, point) in points.iter_mut().enumerate() {
            for lane in lanes {
                let mut start = guess(j, lane);
                // The projection will not move a whole number, so it must start in its box.
                if self.costs.is_whole[j] {
                    let frame = frames[j].get(lane);
                    start = start.max(frame.lo).min(frame.hi);
                }
                point.set(lane, self.costs.nearest(j, start));
            }
        }
        if let Some(projector) = &mut self.projector
            && !self.costs.constraints.is_empty()
        {
            lanes = projector.project(&mut points, frames, lanes, stopped);
        }
        self.prover.prove(&points, lanes, wanted, stopped)
    }

    /// One round of projected gradient descent on the first cost, with a step length for each lane.
    pub fn descend(
        &mut self,
        from: &Witness,
        frame: &[Interval],
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Vec<Witness> {
        let n = self.costs.n;
        let Some(gradient) = self.projector.as_mut().and_then(|projector| projector.first_gradient(&from[..n])) else {
            return Vec::new();
        };
        let reach = |j: usize| frame[j].width().min(1.0 + from[j].magnitude());
        let mut steps = vec![0.0; n];
        for (j, slope) in gradient {
            steps[j] = -slope * reach(j);
        }
        let longest = steps.iter().fold(1e-300, |longest, step| step.abs().max(longest));
        let guess = |j: usize, lane: usize| {
            from[j].mid() + steps[j] / longest * reach(j) * LONGEST_STEP * STEP_RATIO.powi(lane as i32)
        };
        self.search_from(guess, &broadcast(&frame[..n]), LaneSet::ALL, wanted, stopped)
    }
}
