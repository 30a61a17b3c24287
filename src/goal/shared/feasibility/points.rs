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
/// For an exact proof, the constraints are taken to bind that are within one of these shares of a point's size.
const REACHES: [f64; 3] = [1e-7, 1e-9, 1e-5];
/// In passes over the problem.
const WORK_OF_A_PROJECTION: u64 = 10;
const WORK_OF_AN_EXACT_PROOF: u64 = 100;

/// One thread's search for them.
pub struct FeasiblePoints<'c, 'p> {
    costs: &'c Costs<'p>,
    projector: Option<Projector<'c>>,
    pub prover: FeasibilityProver<'c, 'p>,
    work: u64,
}

impl<'c, 'p> FeasiblePoints<'c, 'p> {
    pub fn new(costs: &'c Costs<'p>, feasibility: &'c Feasibility<'p>) -> Self {
        Self { costs, projector: Projector::new(costs), prover: FeasibilityProver::new(costs, feasibility), work: 0 }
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

    /// Proves a point that is nearly feasible, or one beside it.
    pub fn settle(&mut self, point: &[f64], wanted: Wanted<'_>, stopped: Stopped<'_>) -> Vec<Witness> {
        let costs = self.costs;
        self.work += WORK_OF_A_PROJECTION * costs.functions.tape.cost;
        let projected =
            self.search_from(|j, _| point[j], &broadcast(&costs.problem.domain()), LaneSet::FIRST, wanted, stopped);
        if !projected.is_empty() || costs.constraints.is_empty() {
            return projected;
        }
        let exact = REACHES.into_iter().take_while(|_| !stopped()).find_map(|reach| {
            let around = |(&at, &is_whole): (&f64, &bool)| match is_whole {
                true => Interval::point(at.round()),
                false => Interval::point(at).inflate(reach * at.abs().max(1.0)),
            };
            self.work += WORK_OF_AN_EXACT_PROOF * costs.functions.tape.cost;
            self.prover.prove_exactly(
                &point.iter().zip(&costs.is_whole).map(around).collect::<Vec<_>>(),
                wanted,
                stopped,
            )
        });
        exact.into_iter().collect()
    }

    /// Of `settle`, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.work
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
