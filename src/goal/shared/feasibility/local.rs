//! Local minimisers of the first cost under the plain constraints. It proves nothing.

use crate::budget::{self, Stopped};
use crate::contract::Propagator;
use crate::floats::local::{self, Arrival, InteriorPoint, Scanner, Values};
use crate::goal::shared::costs::Costs;
use crate::interval::{Arithmetic, Interval, LaneSet, broadcast, lane_of};

/// Without constraints, a cost of more variables than this descends by quasi-Newton steps first.
const MOST_FOR_NEWTON_ALONE: usize = 30;
/// Such steps, and more of them for each variable.
const DESCENT_STEPS: usize = 200;
const DESCENT_STEPS_PER_VARIABLE: usize = 8;
const MOST_DESCENT_STEPS: usize = 20_000;
/// A side that whole numbers leave no more than this share of its size is fixed.
const PINCHED: f64 = 1e-7;

/// How good a start is thought to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Anywhere,
    /// The vertex of a relaxation, or a feasible point.
    Promising,
    /// It only lacks its last digits.
    NearlyOptimal,
}

impl Start {
    fn boldness(self) -> f64 {
        match self {
            Self::Anywhere => 1.0,
            Self::Promising => 1e-2,
            Self::NearlyOptimal => 1e-5,
        }
    }
}

/// One thread's local solvers.
pub struct LocalSolver<'c> {
    costs: &'c Costs<'c>,
    /// Whether there are constraints beside the domain and the whole numbers.
    is_constrained: bool,
    values: Values<'c>,
    propagator: Propagator<'c>,
    /// These two are made when first needed. They are then `Some(None)` if the problem is too large for them.
    interior: Option<Option<InteriorPoint<'c>>>,
    scanner: Option<Option<Scanner>>,
}

impl<'c> LocalSolver<'c> {
    pub fn new(costs: &'c Costs<'c>) -> Self {
        Self {
            costs,
            is_constrained: costs.binding_rows().next().is_some(),
            values: Values::new(&costs.functions.tape),
            propagator: Propagator::new(&costs.system.tape, 0.9, 6),
            interior: None,
            scanner: None,
        }
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        let interior = self.interior.iter().flatten().map(InteriorPoint::work).sum::<u64>();
        self.values.work + self.propagator.cost + interior
    }

    /// A nearly feasible local minimiser in the box, with whole numbers where they must be. Once those are chosen, it
    /// gives up unless the cost may still be below `best`.
    pub fn minimise(
        &mut self,
        from: &[f64],
        start: Start,
        sides: &[Interval],
        best: f64,
        stopped: Stopped<'_>,
    ) -> Option<Arrival> {
        if !self.costs.is_whole.contains(&true) {
            return self.relaxed(from, start, sides, stopped);
        }
        let mut from = from.to_vec();
        if start == Start::Anywhere {
            from = self.relaxed(&from, start, sides, stopped)?.point;
        }
        let fixed = self.round(&from, sides, best)?;
        self.relaxed(&from, Start::Promising, &fixed, stopped)
    }

    /// The same, but the variables need not be whole.
    fn relaxed(&mut self, from: &[f64], mut start: Start, sides: &[Interval], stopped: Stopped<'_>) -> Option<Arrival> {
        let mut point: Vec<f64> = from.iter().zip(sides).map(|(at, side)| at.max(side.lo).min(side.hi)).collect();
        let mut descended = None;
        if !self.is_constrained && (point.len() > MOST_FOR_NEWTON_ALONE || start == Start::Anywhere) {
            let cost = self.descend(&mut point, sides, stopped);
            descended = cost.is_finite().then(|| Arrival { point: point.clone(), cost, is_feasible: true });
            if point.len() > MOST_FOR_NEWTON_ALONE {
                start = Start::NearlyOptimal;
            }
        }
        let is_constrained = self.is_constrained;
        let interior = self.interior().filter(|interior| is_constrained || interior.has_whole_hessian());
        let arrival = interior.and_then(|interior| interior.minimise(&point, sides, start.boldness(), stopped));
        arrival
            .into_iter()
            .chain(descended)
            .filter(|arrival| arrival.is_feasible)
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Without constraints: a search along each coordinate, and then a descent if the variables are many.
    fn descend(&mut self, point: &mut [f64], sides: &[Interval], stopped: Stopped<'_>) -> f64 {
        let tape = self.values.tape;
        if let Some(scanner) =
            self.scanner.get_or_insert_with(|| budget::if_affordable(|| Scanner::new(tape)).flatten())
        {
            scanner.sweep(&mut self.values, point, sides, stopped);
        }
        let steps = match point.len() {
            ..=MOST_FOR_NEWTON_ALONE => 0,
            n => (DESCENT_STEPS + DESCENT_STEPS_PER_VARIABLE * n).min(MOST_DESCENT_STEPS),
        };
        local::descend(&mut self.values, point, sides, steps, stopped)
    }

    fn interior(&mut self) -> Option<&mut InteriorPoint<'c>> {
        let costs = self.costs;
        let make = || {
            let constraints: Vec<_> = costs.binding_rows().map(|(atom, row)| (row, atom.range.outer)).collect();
            InteriorPoint::new(&costs.functions.tape, &constraints)
        };
        self.interior.get_or_insert_with(|| budget::if_affordable(make).flatten()).as_mut()
    }

    /// The box with each whole variable fixed near the point, and the others narrowed by that. The surest go first, so
    /// that propagation may decide the rest. Each tries its nearest values in the lanes, and takes the first that lasts.
    fn round(&mut self, point: &[f64], sides: &[Interval], best: f64) -> Option<Vec<Interval>> {
        let doubt = |j: usize| (point[j] - point[j].round()).abs();
        let mut order: Vec<usize> = (0..point.len()).filter(|&j| self.costs.is_whole[j]).collect();
        order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        let mut narrowed = sides.to_vec();
        narrowed.resize(self.costs.dimension(), Interval::new(f64::NEG_INFINITY, best));

        // Often the nearest values will do, all at once.
        let mut at_once = narrowed.clone();
        for &j in &order {
            at_once[j] = Interval::point(nearest_whole_numbers(point[j], sides[j]).next()?);
        }
        if self.propagator.load(&at_once) {
            narrowed = (0..at_once.len()).map(|j| self.propagator.side(j)).collect();
            order.clear();
        }
        for j in order {
            if narrowed[j].whole_part().width() == 0.0 {
                continue;
            }
            let mut packs = broadcast(&narrowed);
            let mut lanes = LaneSet::NONE;
            for (lane, value) in LaneSet::ALL.iter().zip(nearest_whole_numbers(point[j], narrowed[j])) {
                packs[j].set(lane, Interval::point(value));
                lanes.insert(lane);
            }
            let lane = self.propagator.contract(&mut packs, lanes).iter().next()?;
            narrowed = lane_of(&packs, lane).collect();
        }

        // What the cost has cut off may lie on the way to a minimiser.
        for (j, side) in narrowed.iter_mut().enumerate() {
            *side = if j >= sides.len() {
                Interval::ENTIRE
            } else if self.costs.is_whole[j] {
                side.whole_part()
            } else {
                sides[j]
            };
        }
        let is_left = !narrowed.iter().any(|side| side.is_empty()) && self.propagator.load(&narrowed);
        let side =
            |j: usize| if self.costs.is_whole[j] { narrowed[j] } else { pinched(self.propagator.side(j), sides[j]) };
        is_left.then(|| (0..sides.len()).map(side).collect())
    }
}

/// What propagation has left of a side, or a point of that if it is next to nothing.
fn pinched(left: Interval, side: Interval) -> Interval {
    if left.width() > PINCHED * left.magnitude().max(side.width().min(1.0)) {
        return left;
    }
    Interval::point(Some(left.mid().round()).filter(|&whole| left.contains(whole)).unwrap_or(left.mid()))
}

/// Some of those in the side, the nearest first.
fn nearest_whole_numbers(at: f64, side: Interval) -> impl Iterator<Item = f64> {
    let side = side.whole_part();
    let nearest = at.round().max(side.lo).min(side.hi);
    let way = if at >= nearest { 1.0 } else { -1.0 };
    [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0]
        .into_iter()
        .map(move |step| nearest + way * step)
        .filter(move |&value| side.contains(value))
}
