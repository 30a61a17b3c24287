//! The bounds of `crate::bound` on one thread, and which boxes get them.
//!
//! Each keeps every feasible point whose cost lies in the box's last side. Its `ledger` only says when it is worth its
//! time. `relaxing` drives the lifted relaxation, from whose vertex `branching` chooses a split.

mod branching;
mod ledger;
mod relaxing;

use std::time::Instant;

use ledger::Ledger;
pub use relaxing::{Advice, Relaxing};

use super::optimisation::Optimisation;
use crate::bound::fit::FitBound;
use crate::bound::series::Series;
use crate::bound::{logarithms, tails};
use crate::budget::{self, Stopped};
use crate::contract::{Counters, Tool};
use crate::goal::shared::costs::Costs;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of, set_lane};
use crate::search::Batch;

/// The tools, in the order in which a box gets them.
const TOOLS: [Tool; 5] = [Tool::Tails, Tool::Logarithms, Tool::Series, Tool::Fit, Tool::Envelopes];
const ENVELOPES: usize = TOOLS.len() - 1;
/// The work that the contractors do before each is first tried, in multiplications of lanes.
const WAITS: [f64; 5] = [0.0, 0.0, 20_000.0, 100_000.0, 150_000.0];
/// With more variables than this, the last does not wait.
const MOST_THAT_WAIT: usize = 14;
/// A bound's progress counts for this much more than the contractors', times the square of the number of variables: the
/// more there are, the more boxes a level of the tree has.
const BONUS: f64 = 0.15;
/// A bound for a variable that had none counts for the progress on so many boxes. No use of a tool counts for more.
const WORTH_OF_A_BOUND: f64 = 1e4;
/// Once the incumbent's cost has fallen by this share of its size, a tool that has failed may well succeed.
const FRESH_START: f64 = 0.5;
/// So many sides of a box are tried for growth toward zero.
const MOST_NEXT_TO_ZERO: usize = 4;

pub struct Bounding<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    /// For each tool that the policy has, and that has not been found to be of no use for the problem.
    ledgers: [Option<Ledger>; TOOLS.len()],
    /// These three are made when first needed.
    series: Option<Series<'g>>,
    fit: Option<FitBound<'g>>,
    pub relaxing: Option<Relaxing<'g, 'p>>,
    /// Of the tools that do not count their own.
    work: u64,
    /// What the tool in hand has earned beside its progress on the cost, in the same unit.
    worth: f64,
    /// The incumbent's cost when the debts were last forgiven.
    upper_at_fresh_start: f64,
    pub counters: Counters,
}

impl<'g, 'p> Bounding<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>) -> Self {
        let Optimisation { policy, costs, .. } = optimisation;
        let bonus = BONUS * (costs.n as f64).powi(2);
        let ledger = |place: usize| match policy.gauged {
            true => Ledger::new(WAITS[place], bonus.max(1.0)),
            false => Ledger::unlimited(),
        };
        Self {
            optimisation,
            ledgers: std::array::from_fn(|place| policy.has(TOOLS[place]).then(|| ledger(place))),
            series: None,
            fit: None,
            relaxing: None,
            work: 0,
            worth: 0.0,
            upper_at_fresh_start: f64::INFINITY,
            counters: Counters::default(),
        }
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&mut self) -> u64 {
        self.work + self.fit.as_ref().map_or(0, |fit| fit.work) + self.relaxing.as_mut().map_or(0, Relaxing::work)
    }

    /// For the box in that lane of the last batch.
    pub fn advice(&self, lane: usize) -> Option<&Advice> {
        self.relaxing.as_ref().map(|relaxing| &relaxing.advice[lane])
    }

    /// Comes first for each batch. The contractors have done that `work` on the boxes in `lanes`, whose costs were as in
    /// `before`, and have left those that are `alive`.
    pub fn begin_round(&mut self, before: Pack, batch: &Batch, lanes: LaneSet, alive: LaneSet, work: u64) {
        let progress = self.progress(before, batch, lanes, alive);
        for ledger in self.ledgers.iter_mut().flatten() {
            ledger.book_contractors(lanes.len(), work, progress);
        }
        // Splitting does little for a box without bounds, or in many variables.
        let n = self.optimisation.costs.n;
        let is_unbounded = |lane| {
            batch.sides[n].get(lane).lo == f64::NEG_INFINITY
                || !lane_of(&batch.sides[..n], lane).all(Interval::is_bounded)
        };
        if let Some(ledger) = &mut self.ledgers[ENVELOPES]
            && (n > MOST_THAT_WAIT || alive.iter().any(is_unbounded))
        {
            ledger.end_wait();
        }
        let upper = self.optimisation.bounds.upper();
        if upper + FRESH_START * upper.abs() < self.upper_at_fresh_start {
            self.upper_at_fresh_start = upper;
            for ledger in self.ledgers.iter_mut().flatten() {
                ledger.forgive();
            }
        }
        if let Some(relaxing) = &mut self.relaxing {
            relaxing.advice = Default::default();
        }
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a feasible point with a cost in their last side.
    pub fn prune(&mut self, batch: &mut Batch, mut lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        for (place, tool) in TOOLS.into_iter().enumerate() {
            let n = self.optimisation.costs.n;
            let sides = |lane| lane_of(&batch.sides[..n], lane);
            let cost = |lane| batch.sides[n].get(lane);
            let chosen = match tool {
                Tool::Tails => lanes.filter(|lane| {
                    tails::suits(sides(lane))
                        || (cost(lane).lo == f64::NEG_INFINITY && sides(lane).any(tails::is_next_to_zero))
                }),
                Tool::Logarithms => lanes.filter(|lane| self.is_tied_to_the_cost() && sides(lane).any(tails::is_far)),
                _ => lanes,
            };
            if chosen.is_empty() || stopped() || !self.ledgers[place].as_ref().is_some_and(Ledger::is_in_credit) {
                continue;
            }
            if !self.prepare(tool) {
                self.ledgers[place] = None;
                continue;
            }
            let start = self.optimisation.policy.timed.then(Instant::now);
            let (before, work) = (batch.sides[n], self.booked_work());
            let alive = self.run(tool, batch, chosen, stopped);
            lanes -= chosen - alive;

            let (progress, work) = (self.progress(before, batch, chosen, alive), self.booked_work() - work);
            if let Some(ledger) = &mut self.ledgers[place] {
                ledger.book_bound(chosen.len(), work, progress + std::mem::take(&mut self.worth));
            }
            let tally = &mut self.counters.tools[tool as usize];
            tally.calls += chosen.len() as u64;
            tally.discards += (chosen - alive).len() as u64;
            tally.contractions += alive.filter(|lane| batch.sides[n].get(lane).lo > before.get(lane).lo).len() as u64;
            tally.seconds += start.map_or(0.0, |start| start.elapsed().as_secs_f64());
        }
        lanes
    }

    /// Whether there is an incumbent, whose cost may bound what the constraints do not.
    fn is_tied_to_the_cost(&self) -> bool {
        self.optimisation.bounds.upper().is_finite()
    }

    /// Without what has an account of its own.
    fn booked_work(&mut self) -> u64 {
        self.work() - self.relaxing.as_ref().map_or(0, |relaxing| relaxing.optional_work)
    }

    fn progress(&self, before: Pack, batch: &Batch, lanes: LaneSet, alive: LaneSet) -> f64 {
        let after = |lane| alive.contains(lane).then(|| batch.sides[self.optimisation.costs.n].get(lane));
        lanes.iter().map(|lane| ledger::progress(before.get(lane), after(lane))).sum()
    }

    /// False if the tool is of no use for the problem.
    fn prepare(&mut self, tool: Tool) -> bool {
        let optimisation = self.optimisation;
        match tool {
            Tool::Series if self.series.is_none() => self.series = Series::new(&optimisation.costs.functions.tape),
            Tool::Fit if self.fit.is_none() => {
                self.fit = optimisation.fit().and_then(|fit| budget::if_affordable(|| FitBound::new(fit)).flatten());
            }
            Tool::Envelopes => {
                let latest = optimisation.lifting();
                if !self.relaxing.as_ref().zip(latest).is_some_and(|(relaxing, latest)| relaxing.is_on(latest)) {
                    self.work += self.relaxing.as_mut().map_or(0, |old| old.work() - old.optional_work);
                    self.relaxing = latest.map(|lifting| Relaxing::new(optimisation, lifting));
                }
            }
            _ => {}
        }
        match tool {
            Tool::Series => self.series.is_some(),
            Tool::Fit => self.fit.is_some(),
            Tool::Envelopes => self.relaxing.is_some(),
            Tool::Tails => optimisation.written().is_some(),
            _ => true,
        }
    }

    fn run(&mut self, tool: Tool, batch: &mut Batch, lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let costs = &self.optimisation.costs;
        let variables = |batch: &Batch, lane| batch.lane(lane).take(costs.n).collect::<Vec<_>>();
        let tool_tape = if tool == Tool::Tails { self.optimisation.written() } else { None };
        match (tool, &mut self.series, &mut self.fit, &mut self.relaxing, tool_tape) {
            (Tool::Tails, .., Some(tape)) => lanes.filter(|lane| {
                self.work += 20 * tape.cost;
                let sides = variables(batch, lane);
                if tails::suits(sides.iter().copied()) {
                    return cut_to_ranges(costs, &tails::ranges(tape, &sides), batch, lane);
                }
                let mut next_to_zero =
                    (0..costs.n).filter(|&j| tails::is_next_to_zero(sides[j])).take(MOST_NEXT_TO_ZERO);
                next_to_zero.all(|j| cut_to_ranges(costs, &tails::ranges_next_to_zero(tape, &sides, j), batch, lane))
            }),
            (Tool::Logarithms, ..) => lanes.filter(|lane| {
                let mut sides: Vec<Interval> = batch.lane(lane).collect();
                let open_ends = |sides: &[Interval]| sides.iter().filter(|&&side| tails::is_far(side)).count();
                let before = open_ends(&sides);
                let Some(tape) = self.optimisation.written_system() else { return true };
                let (is_alive, work) = logarithms::contract(tape, &mut sides, stopped);
                self.work += work;
                self.worth += if open_ends(&sides) < before { WORTH_OF_A_BOUND } else { 0.0 };
                set_lane(&mut batch.sides, lane, sides);
                is_alive
            }),
            (Tool::Series, Some(series), ..) => lanes.filter(|lane| {
                let sides = variables(batch, lane);
                if stopped() || !sides.iter().all(|side| side.is_bounded()) {
                    return true;
                }
                self.work += series.work();
                let Some(ranges) = series.run(&sides) else { return false };
                // Bounds of the second order would need so many boxes to come as near.
                let gain = batch.sides[costs.n].get(lane).width() / ranges[0].width();
                if gain > 1.0 {
                    self.worth += (gain.powf(0.5 * costs.n as f64) - 1.0).min(WORTH_OF_A_BOUND);
                }
                cut_to_ranges(costs, &ranges, batch, lane)
            }),
            (Tool::Fit, _, Some(fit), ..) => fit.contract(&mut batch.sides, lanes),
            (Tool::Envelopes, _, _, Some(relaxing), _) => relaxing.prune(batch, lanes, stopped),
            _ => lanes,
        }
    }
}

/// By the `ranges` of the rows of `Costs::functions` on the box in that lane. False if nothing is left.
fn cut_to_ranges(costs: &Costs<'_>, ranges: &[Interval], batch: &mut Batch, lane: usize) -> bool {
    let cost = batch.sides[costs.n].get(lane).meet(ranges[0]);
    batch.sides[costs.n].set(lane, cost);
    !cost.is_empty() && costs.constraint_rows().all(|(atom, row)| ranges[row].intersects(atom.range.outer))
}
