//! One batch of the search for a deviation of one coalition from one candidate.

use super::deviation::{Deviation, Deviations, distance};
use crate::budget::Stopped;
use crate::contract::{Counters, Cut, cut};
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::costs::Costs;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::search::{Batch, Decision, Judge, Listing, Sink};

/// No side is split below this width.
const FINEST: f64 = 1e-10;
/// In choosing the widest side, a domain counts as this wide at most.
const WIDEST_DOMAIN: f64 = 1e3;

pub struct DeviationJudge<'j, 'c> {
    pub costs: &'c Costs<'c>,
    pub contractor: &'j mut CostContractor<'c>,
    pub deviations: &'j mut Deviations<'c>,
    pub coalition: &'j [usize],
    /// Those that the coalition owns.
    pub variables: Vec<usize>,
    /// With its costs, in every lane.
    pub candidate: Vec<Pack>,
    /// A box that is known to hold no deviation.
    pub safe: Option<Vec<Interval>>,
    pub has_refuted: bool,
}

impl Judge for DeviationJudge<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let alive = self.contractor.contract(batch, batch.lanes, stopped).alive;
        if let Some(deviation) = self.deviation_at_a_middle(batch, alive, stopped) {
            self.deviations.remember(deviation);
            self.has_refuted = true;
            return;
        }
        for lane in alive {
            let decision = if self.is_safe(batch, lane) || self.is_out_of_reach(batch, lane) {
                Decision::Discard
            } else if let Some(cut) = self.widest_cut(batch, lane) {
                // Wide boxes go first.
                batch.notes[lane].priority = -self.share(batch, lane, cut.variable);
                Decision::Split(cut)
            } else if self.is_a_tie(batch, lane) {
                Decision::Discard
            } else {
                Decision::Report(Listing::Counted)
            };
            sink.carry_out(decision, batch, lane);
        }
    }

    fn counters(&self) -> Counters {
        self.contractor.counters()
    }
}

impl DeviationJudge<'_, '_> {
    fn deviation_at_a_middle(&mut self, batch: &Batch, lanes: LaneSet, stopped: Stopped<'_>) -> Option<Deviation> {
        let mut middles = self.candidate.clone();
        for &j in &self.variables {
            for lane in lanes {
                middles[j].set(lane, self.costs.nearest(j, cut::point(batch.sides[j].get(lane), 0.5)));
            }
        }
        let refuting = self.deviations.refute(self.coalition, |j| middles[j], &self.candidate, lanes, stopped);
        let lane = refuting.iter().next()?;
        Some(Deviation { coalition: self.coalition.to_vec(), target: lane_of(&middles, lane).collect() })
    }

    fn is_safe(&self, batch: &Batch, lane: usize) -> bool {
        self.safe.as_ref().is_some_and(|safe| self.variables.iter().all(|&j| batch.sides[j].get(lane).within(safe[j])))
    }

    fn is_out_of_reach(&self, batch: &Batch, lane: usize) -> bool {
        let n = self.costs.n;
        self.deviations
            .radius
            .is_some_and(|radius| distance(&batch.sides[..n], &self.candidate[..n]).get(lane).lo > radius.hi)
    }

    /// Whether some member certainly gains nothing in the box. Whole numbers often tie, which only the tightest arithmetic
    /// can tell.
    fn is_a_tie(&self, batch: &Batch, lane: usize) -> bool {
        let tape = &self.costs.functions.tape;
        let [there, here] = [&batch.sides, &self.candidate].map(|sides| {
            let mut registers: Vec<Interval> = lane_of(&sides[..self.costs.n], lane).collect();
            registers.resize(tape.registers(), Interval::ENTIRE);
            tape.evaluate(&mut registers).defined.then_some(registers)
        });
        let Some((there, here)) = there.zip(here) else { return false };
        self.coalition.iter().map(|&member| tape.row(member).root()).any(|cost| here[cost].at_most(there[cost]))
    }

    /// Of its domain, what a side takes.
    fn share(&self, batch: &Batch, lane: usize, variable: usize) -> f64 {
        batch.sides[variable].get(lane).width() / self.costs.problem.ranges[variable].outer.width().min(WIDEST_DOMAIN)
    }

    fn widest_cut(&self, batch: &Batch, lane: usize) -> Option<Cut> {
        let side = |j: usize| batch.sides[j].get(lane);
        let share = |j: usize| self.share(batch, lane, j);
        let splittable = self.variables.iter().copied().filter(|&j| side(j).width() > FINEST);
        let variable = splittable.max_by(|&a, &b| share(a).total_cmp(&share(b)))?;
        Some(self.costs.between_whole_numbers(Cut { variable, gap: Interval::point(cut::bisection(side(variable))?) }))
    }
}
