//! Branch and bound (Kubica 2019, Algorithm 11), on one batch of boxes. A box's last side is its cost.

use super::bounding::Bounding;
use super::heuristics::{self, TestSchedule};
use super::optimisation::Optimisation;
use super::points::IncumbentSearch;
use crate::budget::Stopped;
use crate::contract::{Counters, Cut};
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

/// What a judge is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// What it reports goes into the result. Only then may it lower the floor.
    Search,
    Trial,
    /// It sifts boxes that are settled.
    Finishing,
}

pub struct OptimumJudge<'g, 'p> {
    role: Role,
    optimisation: &'g Optimisation<'p>,
    contractor: CostContractor<'g>,
    bounding: Bounding<'g, 'p>,
    incumbent_search: IncumbentSearch<'g, 'p>,
    /// They are made when first needed. They are then `Some(None)` if the problem is too large for them.
    tests: Option<Option<OptimalityTests<'g>>>,
    schedule: TestSchedule,
    /// Of its work, what the optimisation has been told of.
    reported_work: u64,
}

/// What `prune` has left of a batch.
#[derive(Clone, Copy, Default)]
struct Pruned {
    /// The boxes that may hold an optimiser.
    alive: LaneSet,
    /// Those that have shrunk much, by the contractors and by the optimality tests.
    contracted: LaneSet,
    shrunk_by_tests: LaneSet,
    /// Those whose costs are those of a wider box, or have been cut much by a new incumbent.
    stale: LaneSet,
    /// Those above the floor in which floats fail. They count as settled: no split raises the optimum's lower bound, and
    /// no point in them can be valued.
    hopeless: LaneSet,
}

impl Judge for OptimumJudge<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let Optimisation { bounds, policy, .. } = self.optimisation;
        let is_narrow = |judge: &Self, batch: &Batch, lane| judge.contractor.is_narrow(&batch.sides, lane, policy.eps);
        let were_wide = batch.lanes.filter(|lane| !is_narrow(self, batch, lane));
        let mut pruned = self.prune(batch, stopped);
        pruned.stale = (were_wide & pruned.alive).filter(|lane| is_narrow(self, batch, lane));

        let upper = bounds.upper();
        let work = self.work();
        self.optimisation.add_work(work.saturating_sub(self.reported_work));
        self.reported_work = work;
        self.incumbent_search.try_boxes(&self.contractor, &mut self.bounding, batch, pruned.alive, stopped);
        if batch.lanes.len() == 1 {
            pruned.stale |=
                pruned.alive.filter(|lane| heuristics::is_cut_much(self.cost(batch, lane), upper, bounds.upper()));
        }

        for lane in pruned.alive {
            // The box with the least lower bound goes first.
            batch.notes[lane].priority = self.cost(batch, lane).lo;
            let decision = self.decide(batch, lane, pruned, stopped);
            sink.carry_out(decision, batch, lane);
        }
    }

    fn try_points(&mut self, batch: &Batch, stopped: Stopped<'_>) {
        self.incumbent_search.try_middles(batch, stopped);
    }

    fn counters(&self) -> Counters {
        let mut counters = self.contractor.counters();
        counters.add(&self.bounding.counters);
        counters
    }
}

impl<'g, 'p> OptimumJudge<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>, role: Role) -> Self {
        Self {
            role,
            optimisation,
            contractor: CostContractor::new(&optimisation.costs, &optimisation.policy),
            bounding: Bounding::new(optimisation),
            incumbent_search: IncumbentSearch::new(optimisation),
            tests: None,
            schedule: TestSchedule::new(),
            reported_work: 0,
        }
    }

    /// Done so far in pruning, in multiplications of lanes.
    pub fn work(&mut self) -> u64 {
        self.plain_work() + self.bounding.work()
    }

    fn plain_work(&self) -> u64 {
        self.contractor.work() + self.tests.iter().flatten().map(OptimalityTests::work).sum::<u64>()
    }

    pub fn tests(&mut self) -> Option<&mut OptimalityTests<'g>> {
        self.tests.get_or_insert_with(|| self.optimisation.optimality_tests()).as_mut()
    }

    /// Gives the incumbent its last digits.
    pub fn polish(&mut self, stopped: Stopped<'_>) {
        self.incumbent_search.finish(stopped);
    }

    /// Prunes the batch. Returns each lane that is left, whether its box has shrunk much, and where that could be split.
    pub fn sift(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Vec<(usize, bool, Option<Cut>)> {
        let pruned = self.prune(batch, stopped);
        let sifted = |lane| {
            let cut = self.contractor.bisection(&batch.sides, lane, heuristics::FINEST_SIFTED);
            (lane, (pruned.contracted | pruned.shrunk_by_tests).contains(lane), cut)
        };
        pruned.alive.iter().map(sifted).collect()
    }

    fn cost(&self, batch: &Batch, lane: usize) -> Interval {
        batch.sides[self.optimisation.costs.n].get(lane)
    }

    /// Removes only points that cost too much, are infeasible, or have a better neighbour.
    fn prune(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Pruned {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let cheap_enough = self.cut_at_incumbent(batch);
        if cheap_enough.is_empty() {
            return Pruned::default();
        }
        let (cost, work) = (batch.sides[costs.n], self.plain_work());
        let narrowed = self.contractor.contract(batch, cheap_enough, stopped);
        let mut pruned = Pruned { alive: narrowed.alive, contracted: narrowed.again, ..Pruned::default() };
        if pruned.alive.any() {
            let above_floor = pruned.alive.filter(|lane| bounds.is_above_floor(self.cost(batch, lane)));
            pruned.hopeless = self.contractor.saturated(above_floor);
            self.test_optimality(batch, &mut pruned, stopped);
            pruned.alive = self.contractor.round_whole_variables(&mut batch.sides, pruned.alive);
        }

        self.bounding.begin_round(cost, batch, cheap_enough, pruned.alive, self.plain_work() - work);
        let is_open = |lane| self.role == Role::Finishing || !bounds.is_settled(self.cost(batch, lane));
        let open = pruned.alive.filter(is_open);
        pruned.alive -= open - self.bounding.prune(batch, open, stopped);
        pruned.alive = self.contractor.round_whole_variables(&mut batch.sides, pruned.alive);
        pruned
    }

    /// Returns the lanes whose costs reach into the window.
    fn cut_at_incumbent(&self, batch: &mut Batch) -> LaneSet {
        let cost = &mut batch.sides[self.optimisation.costs.n];
        let wanted = cost.meet(Pack::constant(self.optimisation.bounds.window()));
        *cost = Pack::select(wanted.is_empty(), *cost, wanted);
        batch.lanes - wanted.is_empty().lanes()
    }

    /// Each test is sound by itself. The schedule only says which of them are worth their time.
    fn test_optimality(&mut self, batch: &mut Batch, pruned: &mut Pruned, stopped: Stopped<'_>) {
        if self.role != Role::Finishing && !self.schedule.has_begun(self.optimisation, self.contractor.work()) {
            return;
        }
        let Some(tests) = self.tests.get_or_insert_with(|| self.optimisation.optimality_tests()) else { return };
        let schedule = &mut self.schedule;
        let is_stationarity_due =
            self.role == Role::Finishing || schedule.is_stationarity_due(self.optimisation, batch, pruned.alive);
        if !(schedule.monotonicity.is_due() || is_stationarity_due) {
            return;
        }
        // An unbounded box is spared, as its cost may fall for ever, with no point at which it is least.
        let n = self.optimisation.costs.n;
        let bounded = pruned.alive.filter(|lane| batch.lane(lane).take(n).all(Interval::is_bounded));
        let sides = &mut batch.sides[..n];
        let valid = tests.prepare(sides, bounded, stopped);
        let original = sides.to_vec();

        let mut emptied = tests.monotonicity(sides, bounded);
        schedule.monotonicity.record(emptied.any() || heuristics::has_shrunk(&original, sides, bounded - emptied));

        if (valid - emptied).any() && schedule.concavity.is_due() {
            let before = sides.to_vec();
            let concave = tests.concavity(sides, valid - emptied);
            schedule.concavity.record(concave.any() || heuristics::has_shrunk(&before, sides, valid));
            emptied |= concave;
        }
        if is_stationarity_due {
            let stationarity = tests.stationarity(sides, valid - emptied, stopped);
            let at_edges = tests.stationarity_in_part(sides, bounded - emptied, stopped);
            schedule.stationarity.record((stationarity.emptied | stationarity.shrunk | at_edges).any());
            emptied |= stationarity.emptied | at_edges;
        }
        pruned.alive -= emptied;
        pruned.shrunk_by_tests =
            (bounded - emptied).filter(|lane| heuristics::has_shrunk(&original, sides, LaneSet::only(lane)));
    }

    fn decide(&self, batch: &Batch, lane: usize, pruned: Pruned, stopped: Stopped<'_>) -> Decision {
        let bounds = &self.optimisation.bounds;
        let cost = self.cost(batch, lane);
        // The incumbent may have fallen since `prune`.
        if !cost.intersects(bounds.window()) {
            return Decision::Discard;
        }

        let is_settled = bounds.is_settled(cost) || pruned.hopeless.contains(lane);
        let advice = self.bounding.advice(lane).filter(|_| !is_settled);
        let deserves_a_round =
            (pruned.shrunk_by_tests | pruned.stale).contains(lane) || advice.is_some_and(|advice| advice.has_shrunk);
        if stopped() || (deserves_a_round && !is_settled) {
            return Decision::Requeue;
        }
        if let Some(cut) = advice.and_then(|advice| advice.cut) {
            return Decision::Split(cut);
        }
        let eps = if is_settled {
            heuristics::width_for_the_result(self.optimisation, cost)
        } else {
            heuristics::width_for_the_gap(self.optimisation, cost)
        };
        if let Some(cut) = self.contractor.bisection(&batch.sides, lane, eps) {
            let is_shrinking = (pruned.contracted | pruned.shrunk_by_tests).contains(lane);
            return if is_shrinking { Decision::Requeue } else { Decision::Split(cut) };
        }

        if !is_settled
            && self.incumbent_search.is_refuted(&batch.lane(lane).take(self.optimisation.costs.n).collect::<Vec<_>>())
        {
            return Decision::Discard;
        }

        // It is split no further. Without a list of optimisers it matters only for the optimum's lower bound, and
        // that is already below its cost if it is settled, or if a cheaper box has been reported.
        let is_lowest = !is_settled && self.role == Role::Search && bounds.lower_floor(cost);
        if bounds.wants_optimisers || is_lowest { Decision::Report(Listing::Listed) } else { Decision::Discard }
    }
}
