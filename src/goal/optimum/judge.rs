//! Branch and bound (Kubica 2019, Algorithm 11), on one batch of boxes. A box's last side is its cost.

use super::heuristics::{self, TestSchedule};
use super::incumbents::IncumbentSearch;
use super::ledger::{self, Ledger};
use super::optimisation::Optimisation;
use super::relaxing::Relaxing;
use crate::budget::Stopped;
use crate::contract::Counters;
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

/// Whether what a judge reports goes into the result. Only then may it lower the floor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Search,
    Trial,
}

pub struct OptimumJudge<'g, 'p> {
    role: Role,
    optimisation: &'g Optimisation<'p>,
    contractor: CostContractor<'g>,
    incumbent_search: IncumbentSearch<'g, 'p>,
    /// `None` if the problem is too large for them.
    tests: Option<OptimalityTests<'g>>,
    schedule: TestSchedule,
    relaxing: Option<Relaxing<'g, 'p>>,
    ledger: Ledger,
}

/// What `prune` has left of a batch.
#[derive(Clone, Copy, Default)]
struct Pruned {
    /// The boxes that may hold an optimiser.
    alive: LaneSet,
    /// Those that have shrunk much, by the contractors and by the optimality tests.
    contracted: LaneSet,
    shrunk_by_tests: LaneSet,
    /// Those whose costs a new incumbent has cut much since.
    cut_by_news: LaneSet,
    /// Those that could be split when the round began.
    were_wide: LaneSet,
}

impl Judge for OptimumJudge<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let eps = self.optimisation.policy.eps;
        let were_wide = batch.lanes.filter(|lane| !self.contractor.is_narrow(&batch.sides, lane, eps));
        let mut pruned = self.prune(batch, stopped);
        pruned.were_wide = were_wide;
        let upper = self.optimisation.bounds.upper();
        self.incumbent_search.try_boxes(&self.contractor, self.relaxing.as_ref(), batch, pruned.alive, stopped);
        if let Some(lane) = pruned.alive.iter().next() {
            let work = self.contractor.work() + self.relaxing.as_mut().map_or(0, Relaxing::work);
            self.incumbent_search.try_solver(work, self.relaxing.as_mut(), batch, lane, stopped);
        }
        if batch.lanes.len() == 1 {
            pruned.cut_by_news = pruned.alive.filter(|lane| {
                heuristics::is_cut_much(self.cost(batch, lane), upper, self.optimisation.bounds.upper())
            });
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
        self.contractor.counters()
    }
}

impl<'g, 'p> OptimumJudge<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>, role: Role) -> Self {
        Self {
            role,
            optimisation,
            contractor: CostContractor::new(&optimisation.costs, &optimisation.policy),
            incumbent_search: IncumbentSearch::new(optimisation),
            tests: optimisation.optimality_tests(),
            schedule: TestSchedule::new(),
            relaxing: None,
            ledger: Ledger::new(0.0_f64, optimisation.costs.n),
        }
    }

    fn cost(&self, batch: &Batch, lane: usize) -> Interval {
        batch.sides[self.optimisation.costs.n].get(lane)
    }

    /// Removes only points that cost too much, are infeasible, or have a better neighbour.
    fn prune(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Pruned {
        let cheap_enough = self.cut_at_incumbent(batch);
        if cheap_enough.is_empty() {
            return Pruned::default();
        }
        let n = self.optimisation.costs.n;
        let (cost, work) = (batch.sides[n], self.contractor.work());
        let narrowed = self.contractor.contract(batch, cheap_enough, stopped);
        let mut pruned = Pruned { alive: narrowed.alive, contracted: narrowed.again, ..Pruned::default() };
        if pruned.alive.any() {
            self.test_optimality(batch, &mut pruned, stopped);
            pruned.alive = self.contractor.round_whole_variables(&mut batch.sides, pruned.alive);
        }
        let progress = |before: Pack, after: Pack, lanes: LaneSet, alive: LaneSet| -> f64 {
            lanes
                .iter()
                .map(|lane| ledger::progress(before.get(lane), alive.contains(lane).then(|| after.get(lane))))
                .sum()
        };
        self.ledger.book_contractors(
            cheap_enough.len(),
            self.contractor.work() - work,
            progress(cost, batch.sides[n], cheap_enough, pruned.alive),
        );
        let optimisation = self.optimisation;
        let open = pruned.alive.filter(|lane| !optimisation.bounds.is_settled(batch.sides[n].get(lane)));
        if let Some(relaxing) = &mut self.relaxing {
            relaxing.advice = Default::default();
        }
        if open.any() && self.ledger.is_in_credit() {
            if self.relaxing.is_none() {
                self.relaxing =
                    optimisation.lifted().map(|(lifted, memory)| Relaxing::new(optimisation, lifted, memory));
            }
            if let Some(relaxing) = &mut self.relaxing {
                let (cost, work) = (batch.sides[n], relaxing.plain_work);
                let alive = relaxing.prune(batch, open, stopped);
                pruned.alive -= open - alive;
                self.ledger.book_bound(
                    open.len(),
                    relaxing.plain_work - work,
                    progress(cost, batch.sides[n], open, alive),
                );
            }
        }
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
        let Some(tests) = &mut self.tests else { return };
        let schedule = &mut self.schedule;
        let is_stationarity_due = schedule.is_stationarity_due(self.optimisation, batch, pruned.alive);
        if !(schedule.monotonicity.is_due() || is_stationarity_due) {
            return;
        }
        // An unbounded box is spared, as its cost may fall for ever, with no point at which it is least.
        let n = self.optimisation.costs.n;
        let bounded = pruned.alive.filter(|lane| batch.lane(lane).take(n).all(Interval::is_bounded));
        let sides = &mut batch.sides[..n];
        let valid = tests.prepare(sides, bounded, stopped);
        let original = sides.to_vec();

        let mut emptied = tests.monotonicity(sides, valid);
        schedule.monotonicity.record(emptied.any() || heuristics::has_shrunk(&original, sides, valid));

        if (valid - emptied).any() && schedule.concavity.is_due() {
            let before = sides.to_vec();
            let concave = tests.concavity(sides, valid - emptied);
            schedule.concavity.record(concave.any() || heuristics::has_shrunk(&before, sides, valid));
            emptied |= concave;
        }
        if is_stationarity_due {
            let stationarity = tests.stationarity(sides, valid - emptied, stopped);
            schedule.stationarity.record((stationarity.emptied | stationarity.shrunk).any());
            emptied |= stationarity.emptied;
        }
        pruned.alive -= emptied;
        pruned.shrunk_by_tests =
            (valid - emptied).filter(|lane| heuristics::has_shrunk(&original, sides, LaneSet::only(lane)));
    }

    fn decide(&self, batch: &Batch, lane: usize, pruned: Pruned, stopped: Stopped<'_>) -> Decision {
        let bounds = &self.optimisation.bounds;
        let cost = self.cost(batch, lane);
        // The incumbent may have fallen since `prune`.
        if !cost.intersects(bounds.window()) {
            return Decision::Discard;
        }

        let is_settled = bounds.is_settled(cost);
        let eps = if is_settled {
            heuristics::width_for_the_result(self.optimisation, cost)
        } else {
            heuristics::width_for_the_gap(self.optimisation, cost)
        };
        let is_shrinking = (pruned.contracted | pruned.shrunk_by_tests).contains(lane);
        if stopped() || ((pruned.shrunk_by_tests | pruned.cut_by_news).contains(lane) && !is_settled) {
            return Decision::Requeue;
        }
        if let Some(advice) = self.relaxing.as_ref().map(|relaxing| &relaxing.advice[lane]).filter(|_| !is_settled) {
            if advice.has_shrunk {
                return Decision::Requeue;
            }
            if let Some(cut) = advice.cut {
                return Decision::Split(cut);
            }
        }
        if let Some(cut) = self.contractor.bisection(&batch.sides, lane, eps) {
            return if is_shrinking { Decision::Requeue } else { Decision::Split(cut) };
        }

        if !is_settled
            && pruned.were_wide.contains(lane)
            && self.contractor.is_narrow(&batch.sides, lane, self.optimisation.policy.eps)
        {
            // Its cost may be that of the wider box.
            return Decision::Requeue;
        }

        // It is split no further. Without a list of optimisers it matters only for the optimum's lower bound, and
        // that is already below its cost if it is settled, or if a cheaper box has been reported.
        let is_lowest = !is_settled && self.role == Role::Search && bounds.lower_floor(cost);
        if bounds.wants_optimisers || is_lowest { Decision::Report(Listing::Listed) } else { Decision::Discard }
    }
}
