//! Branch and prune (Kubica 2019, Algorithms 4 and 5), on one batch of boxes.

use super::constraints::{Constraints, Shape};
use super::heuristics::{self, FlatEquations};
use super::odds::Odds;
use super::roots;
use crate::budget::Stopped;
use crate::contract::{Counters, Evaluator, Narrowed, Toolbox};
use crate::goal::shared::last_look::LastLook;
use crate::interval::{Arithmetic, Interval, LaneSet, lane_of};
use crate::logic::Logic;
use crate::prove::{self, Claim, CompoundConstraints, Prover};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

pub struct SystemJudge<'g> {
    constraints: &'g Constraints<'g>,
    toolbox: Toolbox<'g>,
    logic: Logic<'g>,
    /// `None` if the equations allow no Newton proof.
    prover: Option<Prover<'g>>,
    values: Evaluator<'g>,
    last_look: LastLook,
    odds: Odds,
}

impl Judge for SystemJudge<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let narrowed = self.prune(batch, stopped);
        if narrowed.alive.is_empty() {
            return;
        }
        let untried = narrowed.alive.filter(|lane| !heuristics::has_failed_as_it_is(batch, lane));
        let finished = match self.constraints.shape {
            Shape::Region => self.report_inner_boxes(batch, untried, sink, stopped),
            Shape::Manifold => self.report_segments(batch, untried - narrowed.again, sink, stopped),
            // Roots wait for `prove`, so that their proofs fill a batch.
            Shape::Points => LaneSet::NONE,
        };
        let flat = FlatEquations::count(self.constraints, &self.toolbox);
        for lane in narrowed.alive - finished {
            let decision = self.decide(batch, lane, narrowed, &flat, sink, stopped);
            sink.carry_out(decision, batch, lane);
        }
    }

    /// A box is proved empty, or gives way to what is proved of it, or goes back to `judge`.
    fn prove(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let finished = match self.constraints.shape {
            Shape::Region if self.constraints.compounds.is_empty() => {
                self.report_inner_boxes(batch, batch.lanes, sink, stopped)
            }
            Shape::Region => self.halve_or_report_inner_boxes(batch, sink, stopped),
            Shape::Manifold => self.report_segments(batch, batch.lanes, sink, stopped),
            Shape::Points => self.report_roots(batch, sink, stopped),
        };
        for lane in batch.lanes - finished {
            if stopped() {
                sink.carry_out(Decision::Requeue, batch, lane);
            } else {
                sink.requeue(batch, lane, heuristics::after_failed_proof(batch, lane));
            }
        }
    }

    /// For a region. An evaluation in f64 decides most of what rounding has kept a GPU from deciding.
    fn finish(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let (holding, failing) = self.values.verdict(0, &batch.sides);
        batch.lanes -= failing;
        if self.constraints.compounds.is_empty() && (batch.lanes & holding).any() {
            batch.lanes -= self.report_inner_boxes(batch, batch.lanes, sink, stopped);
        }
        if batch.lanes.any() && self.last_look.is_due() {
            self.last_look = self.last_look.after_judging(self, batch, sink, stopped);
            return;
        }
        for lane in batch.lanes {
            let listing = heuristics::listing_of_undecided(self.constraints, &sink.found);
            sink.carry_out(Decision::Report(listing), batch, lane);
        }
    }

    fn counters(&self) -> Counters {
        let mut counters = self.toolbox.counters.clone();
        let steps = self.prover.as_ref().map_or(0, Prover::steps);
        counters.gradients += steps;
        counters.preconditioners += steps;
        counters
    }
}

impl<'g> SystemJudge<'g> {
    pub fn new(constraints: &'g Constraints<'g>) -> Self {
        let Constraints { problem, system, compounds, policy, .. } = constraints;
        Self {
            constraints,
            toolbox: Toolbox::new(system, policy),
            logic: Logic::new(compounds),
            prover: Prover::new(problem, system),
            values: Evaluator::new(&system.tape),
            last_look: LastLook::default(),
            odds: Odds::default(),
        }
    }

    /// Removes only points that break a constraint. A box that is not left alive holds no solution.
    fn prune(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Narrowed {
        let narrowed = batch.contract(&mut self.toolbox, batch.lanes, stopped);
        let alive = self.logic.contract(&mut batch.sides, narrowed.alive, stopped);
        Narrowed { alive, ..narrowed }
    }

    /// For a box that is neither empty nor proved. Every answer keeps all that `prune` has left of it.
    fn decide(
        &self,
        batch: &Batch,
        lane: usize,
        narrowed: Narrowed,
        flat: &FlatEquations,
        sink: &Sink,
        stopped: Stopped<'_>,
    ) -> Decision {
        let constraints = self.constraints;
        let cut = self.toolbox.bisection(&batch.sides, lane, constraints.policy.eps);
        let cut = cut.filter(|cut| !heuristics::is_futile(constraints, batch, lane, cut, flat));

        let is_provable = constraints.shape == Shape::Points && self.prover.is_some();
        // Interval constants keep a root from shrinking to a point, so with those every box is worth a proof.
        let is_ripe = narrowed.ripe.contains(lane) || constraints.is_thick || cut.is_none();
        if is_provable && is_ripe && !heuristics::would_fail_again(batch, lane) {
            Decision::Prove
        } else if narrowed.again.contains(lane) || stopped() {
            Decision::Requeue
        } else if let Some(cut) = cut {
            Decision::Split(cut)
        } else {
            Decision::Report(heuristics::listing_of_undecided(constraints, &sink.found))
        }
    }

    /// Reports the roots that can be proved. Returns their lanes, and those proved empty.
    fn report_roots(&mut self, batch: &Batch, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let Some(prover) = &mut self.prover else { return LaneSet::NONE };
        let attempt = prover.attempt(&mut self.logic, &batch.sides, batch.lanes, stopped);
        for lane in attempt.proved {
            let root = lane_of(prover.enclosures(), lane);
            let listing = roots::listing(self.constraints, root.clone(), batch.lane(lane), &sink.found);
            sink.report(&prover.claim(&attempt, lane), root, listing);
        }
        attempt.proved | attempt.empty
    }

    /// Reports the boxes in which every constraint holds throughout, and returns their lanes.
    fn report_inner_boxes(&mut self, batch: &Batch, lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let (plainly, claim) = prove::inner(&mut self.values, &batch.sides);
        let inner = self.logic.holds(&batch.sides, plainly & lanes, stopped);
        for lane in inner {
            self.report_within_domain(&claim, batch.lane(lane).collect(), sink);
        }
        inner
    }

    /// The same for boxes that seem to be inner, of which those that are too large for a proof are halved instead.
    fn halve_or_report_inner_boxes(&mut self, batch: &Batch, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let eps = self.constraints.policy.eps;
        let mut halved = LaneSet::NONE;
        for lane in batch.lanes {
            if let Some(cut) = self.odds.cut(batch.lane(lane), &batch.notes[lane], eps) {
                sink.carry_out(Decision::SplitForProofs(cut), batch, lane);
                halved |= LaneSet::only(lane);
            }
        }
        let inner = self.report_inner_boxes(batch, batch.lanes - halved, sink, stopped);
        for lane in batch.lanes - halved {
            self.odds.record(batch.lane(lane), eps, inner.contains(lane));
        }
        halved | inner
    }

    /// Where a bound of the domain is no double, the sliver that straddles it cannot be `inner`.
    fn report_within_domain(&self, inner: &Claim, mut sides: Vec<Interval>, sink: &mut Sink) {
        let listing = Listing::listed_if(self.constraints.is_listed);
        for j in 0..sides.len() {
            let whole = sides[j];
            let part = whole.meet(self.constraints.problem.ranges[j].inner);
            if part.is_empty() {
                return sink.report(&Claim::POSSIBLE, sides, listing);
            }
            for sliver in [Interval::new(whole.lo, part.lo), Interval::new(part.hi, whole.hi)] {
                if sliver.lo < sliver.hi {
                    sides[j] = sliver;
                    sink.report(&Claim::POSSIBLE, sides.iter().copied(), listing);
                }
            }
            sides[j] = part;
        }
        sink.report(inner, sides, listing);
    }

    /// Reports the pieces of a curve or a surface that can be proved. Returns their lanes, and those proved empty.
    fn report_segments(&mut self, batch: &Batch, lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let Some(prover) = &mut self.prover else { return LaneSet::NONE };
        if lanes.is_empty() {
            return LaneSet::NONE;
        }
        let attempt = prover.attempt(&mut self.logic, &batch.sides, lanes, stopped);
        // A segment that may leave the domain or an inequality is split further, down to `eps`.
        let is_small = |side: Interval| side.width() <= self.constraints.policy.eps || side.lo.next_up() >= side.hi;
        let segments = attempt.proved.filter(|lane| attempt.interior.contains(lane) || batch.lane(lane).all(is_small));
        for lane in segments {
            let listing = Listing::listed_if(self.constraints.is_listed);
            sink.report(&prover.claim(&attempt, lane), lane_of(prover.enclosures(), lane), listing);
        }
        segments | attempt.empty
    }
}
