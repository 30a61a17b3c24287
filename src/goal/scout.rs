//! Looks for feasible points, and proves them.

use std::sync::OnceLock;

use super::Witness;
use super::costs::Costs;
use super::projection::{Projector, nearest};
use crate::budget::{self, Stopped};
use crate::certify::Certifier;
use crate::contract::{Evaluator, System};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::prove::{CompoundConstraints, Inflation};
use crate::tape::Expansion;

/// The relative room that a variable inside the domain gets, so that equations are solved for it
/// and not for one at an end.
const ROOM: f64 = 2e-13;

/// What scouts share.
pub struct Terrain<'p> {
    equations: System,
    certifier: OnceLock<Option<Certifier<'p>>>,
}

impl Terrain<'_> {
    pub fn new(costs: &Costs<'_>) -> Self {
        let equations: Vec<_> = costs.limits.iter().copied().filter(|atom| atom.is_equation()).collect();
        Self {
            equations: System::new(&costs.problem.graph, costs.n, &equations, Expansion::Simplified),
            certifier: OnceLock::new(),
        }
    }
}

pub struct Scout<'c, 'p> {
    costs: &'c Costs<'p>,
    terrain: &'c Terrain<'p>,
    projector: Option<Projector<'c>>,
    values: Evaluator<'c>,
    prover: Option<Inflation<'c>>,
    logic: Logic<'c>,
}

/// Says whether a point with such costs would be worth having.
pub type Wanted<'a> = &'a dyn Fn(&[Interval]) -> bool;

impl<'c, 'p> Scout<'c, 'p> {
    pub fn new(costs: &'c Costs<'p>, terrain: &'c Terrain<'p>) -> Self {
        let (values, logic) = (Evaluator::new(&costs.functions.tape), Logic::new(&costs.compounds));
        Self {
            costs,
            terrain,
            projector: Projector::new(costs),
            values,
            prover: Inflation::new(&terrain.equations),
            logic,
        }
    }

    /// Starts in each lane from the `guess` for a variable, within that lane's box in `frames`.
    pub fn explore(
        &mut self,
        frames: &[Pack],
        mut lanes: LaneSet,
        guess: impl Fn(usize, usize) -> f64,
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Vec<Witness> {
        let mut points = vec![Pack::point(0.0); self.costs.n];
        for (j, point) in points.iter_mut().enumerate() {
            for lane in lanes.iter() {
                let (wanted, frame) = (guess(j, lane), frames[j].get(lane));
                // The projection will not move a whole number, so it must start in its box.
                let start = if self.costs.is_whole[j] { wanted.max(frame.lo).min(frame.hi) } else { wanted };
                point.set(lane, nearest(self.costs, j, start));
            }
        }
        if let Some(projector) = self.projector.as_mut().filter(|_| !self.costs.limits.is_empty()) {
            lanes = projector.project(&mut points, frames, lanes, stopped) | self.exact_candidates(lanes);
        }
        self.certify(&points, lanes, wanted, stopped)
    }

    /// Lanes whose points miss the constraints, if at all, by no more than rounding.
    fn exact_candidates(&self, lanes: LaneSet) -> LaneSet {
        let values = self.projector.iter().map(|projector| &projector.slopes.over_box);
        let near = |values: &Evaluator<'_>, lane| {
            self.costs
                .limits
                .iter()
                .zip(self.costs.count..)
                .all(|(atom, row)| values.row(row).get(lane).intersects(atom.range.outer))
        };
        lanes
            .iter()
            .filter(|&lane| values.clone().all(|values| near(values, lane)))
            .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane))
    }

    /// One round of projected gradient descent on the first cost, with a step length for each lane.
    pub fn descend(
        &mut self,
        from: &Witness,
        frame: &[Interval],
        wanted: Wanted<'_>,
        stopped: Stopped<'_>,
    ) -> Vec<Witness> {
        let (n, Some(projector)) = (self.costs.n, &mut self.projector) else { return Vec::new() };
        let spread = |sides: &[Interval]| sides[..n].iter().map(|&side| Pack::constant(side)).collect::<Vec<_>>();
        if projector.slopes.run(1, &spread(from)) == LaneSet::NONE {
            return Vec::new();
        }
        let (mut steps, reach) = (vec![0.0; n], |j: usize| frame[j].width().min(1.0 + from[j].magnitude()));
        projector.slopes.slopes(0).for_each(|(j, slope)| steps[j] = -slope.get(0).mid() * reach(j));
        let longest = steps.iter().fold(1e-300, |longest, step| step.abs().max(longest));
        let guess =
            |j: usize, lane: usize| from[j].mid() + steps[j] / longest * reach(j) * 4.0 * 0.25f64.powi(lane as i32);
        self.explore(&spread(frame), LaneSet::ALL, guess, wanted, stopped)
    }

    /// Proves witnesses from elsewhere again.
    pub fn confirm(&mut self, witnesses: &[Witness], wanted: Wanted<'_>) -> Vec<Witness> {
        let batches = witnesses.chunks(LANES).map(|batch| {
            let mut points = vec![Pack::point(0.0); self.costs.n];
            for (j, point) in points.iter_mut().enumerate() {
                batch
                    .iter()
                    .zip(0..)
                    .for_each(|(witness, lane)| point.set(lane, nearest(self.costs, j, witness[j].mid())));
            }
            self.certify(&points, LaneSet::leading(batch.len()), wanted, &|| false)
        });
        batches.flatten().collect()
    }

    /// Each lane's box, as `values` last saw it, with its costs.
    fn read(&self, lane: usize) -> Witness {
        let costs = (0..self.costs.count).map(|row| self.values.row(row).get(lane));
        lane_of(&self.values.registers[..self.costs.n], lane).chain(costs).collect()
    }

    /// The points must be as `nearest` gives them.
    fn certify(&mut self, points: &[Pack], lanes: LaneSet, wanted: Wanted<'_>, stopped: Stopped<'_>) -> Vec<Witness> {
        let (costs, defined) = (self.costs, self.values.run(points).defined);
        let mut found: Vec<(usize, Witness)> = (lanes & defined).iter().map(|lane| (lane, self.read(lane))).collect();
        found.retain(|(_, witness)| wanted(&witness[costs.n..]));
        let candidates = found.iter().fold(LaneSet::NONE, |bits, entry| bits | LaneSet::only(entry.0));
        let plain = costs.satisfied(|row| self.values.row(row), true);
        let certifier = || self.terrain.certifier.get_or_init(|| budget::attempt(|| Certifier::new(costs.problem)));
        // The lanes round outward even where nothing is lost, so they cannot see a constraint hold exactly.
        let rounded = |(atom, row): (&crate::model::Atom, usize), lane| {
            self.values.row(row).get(lane).intersects(atom.range.inner)
        };
        found.retain(|(lane, witness)| {
            let near = || costs.limits.iter().zip(costs.count..).all(|entry| rounded(entry, *lane));
            plain.contains(*lane)
                || (near() && certifier().as_ref().is_some_and(|certifier| certifier.is_feasible(&witness[..costs.n])))
        });
        let exact = found.iter().fold(LaneSet::NONE, |bits, entry| bits | LaneSet::only(entry.0));
        let holding = self.logic.holds(points, exact, stopped);
        let found = found.into_iter().filter(|entry| holding.contains(entry.0)).map(|entry| entry.1);
        found.chain(self.solve_equations(points, candidates & !exact, stopped)).collect()
    }

    /// Boxes next to the points in which the equations have a solution, and all else holds.
    fn solve_equations(&mut self, points: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Vec<Witness> {
        let (costs, Some(prover)) = (self.costs, self.prover.as_mut().filter(|_| lanes != LaneSet::NONE)) else {
            return Vec::new();
        };
        let mut boxes = points.to_vec();
        for (side, range) in boxes.iter_mut().zip(&costs.problem.ranges) {
            for lane in lanes.iter() {
                let roomy = side.get(lane).inflate(ROOM * (side.get(lane).magnitude() + 1e-2));
                side.set(lane, if roomy.within(range.inner) { roomy } else { side.get(lane) });
            }
        }
        let (attempt, mut proved) = (prover.solve(&boxes, lanes, stopped), LaneSet::NONE);
        for lane in attempt.proved.iter() {
            // A segment holds a solution for each value of its parameters, and so for the point's own.
            let mut inside = true;
            for (j, side) in boxes.iter_mut().enumerate() {
                let (solved, own) = (prover.enclosures()[j].get(lane), points[j].get(lane));
                let is_parameter = prover.is_parameter(j, lane);
                inside &= if is_parameter { own.within(solved) } else { solved.within(costs.problem.ranges[j].inner) };
                side.set(lane, if is_parameter { own } else { solved });
            }
            if inside {
                proved.insert(lane);
            }
        }
        proved &= self.values.run(&boxes).defined & costs.satisfied(|row| self.values.row(row), false);
        self.logic.holds(&boxes, proved, stopped).iter().map(|lane| self.read(lane)).collect()
    }
}
