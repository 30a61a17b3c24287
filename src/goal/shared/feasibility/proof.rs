//! Proves that a point, or a tiny box beside it, is feasible. A false witness would cut solutions off.

use std::sync::OnceLock;

use crate::budget::{self, Stopped};
use crate::certify::{Certifier, Settled};
use crate::contract::{Evaluator, System};
use crate::goal::shared::costs::Costs;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast, lane_of};
use crate::logic::Logic;
use crate::prove::{CompoundConstraints, Inflation};
use crate::search::Witness;
use crate::tape::Expansion;

/// The relative room that a variable inside the domain gets, so that equations are solved for it
/// and not for one at an end.
const ROOM: f64 = 2e-13;

/// Says whether a point with such costs would be worth having.
pub type Wanted<'a> = &'a dyn Fn(&[Interval]) -> bool;

/// What the proofs need beyond `Costs`, compiled once for all threads.
pub struct Feasibility<'p> {
    equations: System,
    certifier: OnceLock<Option<Certifier<'p>>>,
}

impl Feasibility<'_> {
    pub fn new(costs: &Costs<'_>) -> Self {
        let equations: Vec<_> = costs.constraints.iter().copied().filter(|atom| atom.is_equation()).collect();
        Self {
            equations: System::new(&costs.problem.graph, costs.n, &equations, Expansion::Simplified),
            certifier: OnceLock::new(),
        }
    }
}

pub struct FeasibilityProver<'c, 'p> {
    costs: &'c Costs<'p>,
    certifier: &'c OnceLock<Option<Certifier<'p>>>,
    values: Evaluator<'c>,
    inflation: Option<Inflation<'c>>,
    logic: Logic<'c>,
}

impl<'c, 'p> FeasibilityProver<'c, 'p> {
    pub fn new(costs: &'c Costs<'p>, feasibility: &'c Feasibility<'p>) -> Self {
        Self {
            costs,
            certifier: &feasibility.certifier,
            values: Evaluator::new(&costs.functions.tape),
            inflation: Inflation::new(&feasibility.equations),
            logic: Logic::new(&costs.compounds),
        }
    }

    /// Proves witnesses from elsewhere again.
    pub fn confirm(&mut self, witnesses: &[Witness], wanted: Wanted<'_>) -> Vec<Witness> {
        let mut confirmed = Vec::new();
        for batch in witnesses.chunks(LANES) {
            let mut points = vec![Pack::point(0.0); self.costs.n];
            for (lane, witness) in batch.iter().enumerate() {
                for (j, point) in points.iter_mut().enumerate() {
                    point.set(lane, self.costs.nearest(j, witness[j].mid()));
                }
            }
            let proved = self.prove(&points, LaneSet::leading(batch.len()), wanted, &|| false);
            if proved.is_empty() {
                confirmed.extend(
                    batch.iter().filter_map(|witness| self.prove_exactly(&witness[..self.costs.n], wanted, &|| false)),
                );
            }
            confirmed.extend(proved);
        }
        confirmed
    }

    /// The points must be as `Costs::nearest` gives them, and so in the domain.
    pub(super) fn prove(
        &mut self,
        points: &[Pack],
        lanes: LaneSet,
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Vec<Witness> {
        let mut defined = self.values.run(points).defined;
        if lanes.len() == 1 {
            defined |= (lanes - defined).filter(|lane| self.values.tighten(lane).defined);
        }
        let candidates = (lanes & defined).filter(|lane| wanted(&self.costs_in(lane).collect::<Vec<_>>()));
        let plainly = self.costs.constraints_hold(&self.values);
        let satisfying = candidates.filter(|lane| plainly.contains(lane) || self.holds_exactly(points, lane));
        let feasible = self.logic.holds(points, satisfying, stopped);

        let mut witnesses: Vec<Witness> = feasible.iter().map(|lane| self.witness(points, lane)).collect();
        witnesses.extend(self.solve_equations(points, candidates - satisfying, stopped));
        witnesses
    }

    /// A witness in or beside a small box, on the constraints that may fail in it. It takes far longer than `prove`.
    pub(super) fn prove_exactly(
        &mut self,
        sides: &[Interval],
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Option<Witness> {
        self.values.run(&broadcast(sides));
        let hopes: Vec<Interval> = self.costs_in(0).map(Interval::lower).collect();
        if !wanted(&hopes) {
            return None;
        }
        let certifier = self.certifier()?;
        let point = broadcast(&budget::attempt(|| certifier.point_near(sides)).flatten()?);
        let quickly = self.values.run_rows(self.costs.count, &point).defined;
        let defined = LaneSet::FIRST.filter(|lane| quickly.contains(lane) || self.values.tighten(lane).defined);
        let witness = self.witness(&point, 0);
        (wanted(&witness[self.costs.n..]) && self.logic.holds(&point, defined, stopped).any()).then_some(witness)
    }

    /// Whether exact arithmetic shows that no point of a tiny box is feasible.
    pub fn is_infeasible(&self, sides: &[Interval]) -> bool {
        self.certifier()
            .is_some_and(|certifier| budget::attempt(|| certifier.settle(sides)).flatten() == Some(Settled::Empty))
    }

    fn certifier(&self) -> Option<&'c Certifier<'p>> {
        self.certifier.get_or_init(|| budget::attempt(|| Certifier::new(self.costs.problem))).as_ref()
    }

    /// As `values` last saw them.
    fn costs_in(&self, lane: usize) -> impl Iterator<Item = Interval> {
        (0..self.costs.count).map(move |row| self.values.row(row).get(lane))
    }

    /// `values` must have been run on these sides.
    fn witness(&self, sides: &[Pack], lane: usize) -> Witness {
        lane_of(sides, lane).chain(self.costs_in(lane)).collect()
    }

    /// The lanes round outward even where nothing is lost, so only the certifier can see a constraint hold exactly.
    fn holds_exactly(&self, points: &[Pack], lane: usize) -> bool {
        let mut rows = self.costs.constraint_rows();
        if !rows.all(|(atom, row)| self.values.row(row).get(lane).intersects(atom.range.inner)) {
            return false;
        }
        self.certifier().is_some_and(|certifier| certifier.is_feasible(&lane_of(points, lane).collect::<Vec<_>>()))
    }

    /// Boxes next to the points in which the equations have a solution, and all else holds.
    fn solve_equations(&mut self, points: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Vec<Witness> {
        let Some(inflation) = &mut self.inflation else { return Vec::new() };
        if lanes.is_empty() {
            return Vec::new();
        }
        let ranges = &self.costs.problem.ranges;
        let mut boxes = points.to_vec();
        for (side, range) in boxes.iter_mut().zip(ranges) {
            for lane in lanes {
                let point = side.get(lane);
                let roomy = point.inflate(ROOM * (point.magnitude() + 1e-2));
                if roomy.within(range.inner) {
                    side.set(lane, roomy);
                }
            }
        }

        let mut proved = inflation.solve(&boxes, lanes, stopped).proved;
        for lane in proved {
            for (j, side) in boxes.iter_mut().enumerate() {
                let enclosure = inflation.enclosures()[j].get(lane);
                // A segment holds a solution for each value of its parameters, and so for the point's own.
                let (kept, bounds) = if inflation.is_parameter(j, lane) {
                    (points[j].get(lane), enclosure)
                } else {
                    (enclosure, ranges[j].inner)
                };
                side.set(lane, kept);
                if !kept.within(bounds) {
                    proved.remove(lane);
                }
            }
        }
        proved &= self.values.run(&boxes).defined;
        proved &= self.costs.inequalities_hold(&self.values);
        let feasible = self.logic.holds(&boxes, proved, stopped);
        feasible.iter().map(|lane| self.witness(&boxes, lane)).collect()
    }
}
