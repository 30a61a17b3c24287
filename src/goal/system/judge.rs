//! Branch and prune (Kubica 2019, Algorithms 4 and 5), on one batch of boxes.

use super::constraints::Constraints;
use super::exact_proofs::ExactProofs;
use super::heuristics::{self, FlatEquations};
use super::listing;
use super::odds::Odds;
use super::scale::horizon::{Event, Reported};
use super::shape::Shape;
use crate::budget::Stopped;
use crate::certify::Settled;
use crate::contract::{Counters, Evaluator, Narrowed, Policy, Toolbox};
use crate::goal::shared::last_look::LastLook;
use crate::interval::{Arithmetic, Interval, LaneSet, lane_of};
use crate::logic::Logic;
use crate::prove::{self, Claim, CompoundConstraints, Prover, Status};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

pub struct SystemJudge<'g> {
    constraints: &'g Constraints,
    /// The policy's, unless the judge is to split without end.
    eps: f64,
    toolbox: Toolbox<'g>,
    logic: Logic<'g>,
    /// `None` if the equations allow no Newton proof of what the shape has.
    prover: Option<Prover<'g>>,
    exact: ExactProofs<'g>,
    values: Evaluator<'g>,
    may_have_plateaus: bool,
    /// `None` if the domain has no direction without an end.
    beyond_horizon: Option<Reported<'g>>,
    last_look: LastLook,
    odds: Odds,
}

impl Judge for SystemJudge<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let constraints = self.constraints;
        let narrowed = self.prune(batch, sink, stopped);
        if narrowed.alive.is_empty() {
            return;
        }
        let flat =
            FlatEquations::count(constraints, &self.toolbox, self.may_have_plateaus.then_some(&mut self.values), batch);
        let untried = narrowed.alive.filter(|lane| !heuristics::has_failed_as_it_is(batch, lane));
        let mut finished = match constraints.shape {
            Shape::Region => self.report_inner_boxes(batch, untried, sink, stopped),
            Shape::Manifold => self.report_segments(batch, untried - narrowed.again, sink, stopped),
            // Roots wait for `prove`, so that their proofs fill a batch.
            Shape::Points => LaneSet::NONE,
        };
        if self.may_have_plateaus {
            let lanes = flat.everywhere(constraints, batch, narrowed.alive - finished);
            finished |= self.report_plateaus(batch, lanes, sink, stopped);
        }
        for lane in narrowed.alive - finished {
            if !constraints.wide_variables.is_empty() {
                batch.notes[lane].priority = heuristics::priority(constraints, batch, lane);
            }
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
            let decision = self.last_chance(batch, lane, sink);
            sink.carry_out(decision, batch, lane);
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
    pub fn new(constraints: &'g Constraints) -> Self {
        Self::with_policy(constraints, &constraints.policy)
    }

    /// One that splits an undecided box for as long as it can.
    pub fn without_accuracy(constraints: &'g Constraints) -> Self {
        let policy = Policy { eps: 0.0, ..constraints.policy.clone() };
        Self { beyond_horizon: None, ..Self::with_policy(constraints, &policy) }
    }

    fn with_policy(constraints: &'g Constraints, policy: &Policy) -> Self {
        let Constraints { problem, system, compounds, horizon, shape, .. } = constraints;
        let is_square = system.tape.equations == problem.dimension();
        Self {
            constraints,
            eps: policy.eps,
            toolbox: Toolbox::new(system, policy),
            logic: Logic::new(compounds),
            prover: if is_square == (*shape == Shape::Points) { Prover::new(problem, system) } else { None },
            exact: ExactProofs::new(constraints),
            values: Evaluator::new(&system.tape),
            may_have_plateaus: system.tape.equations_may_have_plateaus(),
            beyond_horizon: horizon.is_needed().then(|| Reported::new(horizon)),
            last_look: LastLook::default(),
            odds: Odds::default(),
        }
    }

    /// Removes only points that break a constraint, and boxes that lie in one which it has reported.
    fn prune(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) -> Narrowed {
        let narrowed = batch.contract(&mut self.toolbox, batch.lanes, stopped);
        let mut alive = self.logic.contract(&mut batch.sides, narrowed.alive, stopped);
        if let Some(reported) = &mut self.beyond_horizon {
            reported.catch_up(sink);
            alive = alive.filter(|lane| !reported.covers(|j| batch.sides[j].get(lane)));
        }
        for lane in alive {
            self.record(Event::Judged, batch, lane);
        }
        Narrowed { alive, ..narrowed }
    }

    fn record(&self, event: Event, batch: &Batch, lane: usize) {
        if self.beyond_horizon.is_some() {
            self.constraints.horizon.record(event, |j| batch.sides[j].get(lane));
        }
    }

    /// For a box that is neither empty nor proved. Every answer but that of `last_chance` keeps all that `prune` has left.
    fn decide(
        &mut self,
        batch: &Batch,
        lane: usize,
        narrowed: Narrowed,
        flat: &FlatEquations,
        sink: &Sink,
        stopped: Stopped<'_>,
    ) -> Decision {
        let constraints = self.constraints;
        let cut = self.toolbox.bisection(&batch.sides, lane, self.eps);
        let cut = cut.filter(|_| !flat.make_splits_futile(constraints, batch, lane));

        let is_provable = constraints.shape == Shape::Points && self.prover.is_some();
        // Interval constants keep a root from shrinking to a point, so with those every box is worth a proof.
        let is_ripe = narrowed.ripe.contains(lane) || constraints.is_thick || cut.is_none();
        if is_provable && is_ripe && !heuristics::would_fail_again(batch, lane) {
            Decision::Prove
        } else if narrowed.again.contains(lane) || stopped() {
            Decision::Requeue
        } else if let Some(cut) = cut {
            Decision::Split(heuristics::between_whole_numbers(constraints, cut, batch.sides[cut.variable].get(lane)))
        } else {
            self.last_chance(batch, lane, sink)
        }
    }

    /// For a box that is split no further. It is reported as `possible`, unless an exact proof settles it.
    fn last_chance(&mut self, batch: &Batch, lane: usize, sink: &Sink) -> Decision {
        let is_worth_a_try = self.constraints.needs_exact_proofs && heuristics::is_pointlike(batch.lane(lane));
        let settled = if is_worth_a_try { self.exact.settle(&batch.lane(lane).collect::<Vec<_>>()) } else { None };
        match settled {
            Some(Settled::Empty) => Decision::Discard,
            Some(Settled::Root(sides)) => {
                self.record(Event::Proved, batch, lane);
                Decision::Enclose { claim: Claim::certified(Status::Unique), sides }
            }
            None => {
                self.record(Event::Undecided, batch, lane);
                Decision::Report(listing::of_undecided(self.constraints, &sink.found))
            }
        }
    }

    /// Reports the roots that can be proved. Returns their lanes, and those proved empty.
    fn report_roots(&mut self, batch: &Batch, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let Some(prover) = &mut self.prover else { return LaneSet::NONE };
        let attempt = prover.attempt(&mut self.logic, &batch.sides, batch.lanes, stopped);
        for lane in attempt.proved {
            let root = lane_of(prover.enclosures(), lane);
            let listing = listing::of_root(self.constraints, root.clone(), batch.lane(lane), &sink.found);
            sink.report(&prover.claim(&attempt, lane), root, listing);
        }
        for lane in attempt.proved {
            self.record(Event::Proved, batch, lane);
        }
        attempt.proved | attempt.empty
    }

    /// Whether a box may be reported with a proof as it is.
    fn is_within_max_width(&self, sides: impl Iterator<Item = Interval>) -> bool {
        let policy = &self.constraints.policy;
        policy.max_width == f64::INFINITY || policy.rulers.widest(sides) <= policy.max_width
    }

    /// Reports the boxes in which every constraint holds throughout, and returns their lanes.
    fn report_inner_boxes(&mut self, batch: &Batch, lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let lanes = lanes.filter(|lane| self.is_within_max_width(batch.lane(lane)));
        let (plainly, claim) = prove::inner(&mut self.values, &batch.sides);
        let inner = self.logic.holds(&batch.sides, plainly & lanes, stopped);
        for lane in inner {
            self.report_within_domain(&claim, batch.lane(lane).collect(), sink);
        }
        inner
    }

    /// The same where there are equations, which must cancel exactly on the box.
    fn report_plateaus(&mut self, batch: &Batch, lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        // The default width is for drawing curves.
        let lanes = lanes.filter(|lane| !self.constraints.is_eps_given || self.is_within_max_width(batch.lane(lane)));
        if lanes.is_empty() {
            return lanes;
        }
        let (others_hold, _) = self.values.verdict(self.values.tape.equations, &batch.sides);
        let mut inner = LaneSet::NONE;
        for lane in self.logic.holds(&batch.sides, lanes & others_hold, stopped) {
            let sides: Vec<Interval> = batch.lane(lane).collect();
            if self.exact.are_equations_flat(&sides) {
                self.report_within_domain(&Claim::certified(Status::Inner), sides, sink);
                inner.insert(lane);
            }
        }
        inner
    }

    /// The same for boxes that seem to be inner, of which those that are too large for a proof are halved instead.
    fn halve_or_report_inner_boxes(&mut self, batch: &Batch, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let eps = self.constraints.policy.finest();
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
        let lanes = lanes.filter(|lane| self.is_within_max_width(batch.lane(lane)));
        let Some(prover) = self.prover.as_mut().filter(|_| lanes.any()) else { return LaneSet::NONE };
        let attempt = prover.attempt(&mut self.logic, &batch.sides, lanes, stopped);
        // A segment that is too wide, or may leave the domain or an inequality, is split further, down to `eps`.
        let Policy { eps, max_width, rulers, .. } = &self.constraints.policy;
        let is_small = |(j, side): (usize, Interval)| rulers.measure(j, side) <= *eps || side.lo.next_up() >= side.hi;
        let is_final =
            |lane| attempt.interior.contains(lane) && rulers.widest(lane_of(prover.enclosures(), lane)) <= *max_width;
        let segments = attempt.proved.filter(|lane| is_final(lane) || batch.lane(lane).enumerate().all(is_small));
        for lane in segments {
            let listing = Listing::listed_if(self.constraints.is_listed);
            sink.report(&prover.claim(&attempt, lane), lane_of(prover.enclosures(), lane), listing);
        }
        segments | attempt.empty
    }
}
