//! The hull of the polytope that the slabs cut from one box, by linear programming.
//!
//! The simplex method only suggests multipliers. Each bound comes from combining the slabs with
//! them, with the rounding errors bounded (Neumaier and Shcherbina 2004), so a poor or wrong
//! answer from the simplex can only make a bound weak.

use std::ops::Range;

use super::slabs::Slabs;
use super::tableau::{End, Multiplier, Objective, Tableau, refill};
use crate::budget::Stopped;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Interval, Real};
use crate::tape::Pattern;

/// A larger tableau is too slow to pay.
const MOST_ENTRIES: usize = 400_000;
/// A bound is not optimised if it could move by no more than this share of the side.
pub const LEAST_GAIN: f64 = 0.2;
/// Multipliers are used only if the sum of their sizes, the weight, is in this range.
pub const WEIGHTS: Range<f64> = 1e-100..1e100;
/// A new bound on `z` is moved outward by this much, for the roundings in solving for it.
pub const BOUND_SLACK: f64 = 4.0 * f64::EPSILON;

/// The sum of a combined slab ranges over `[-rise, fall]`, and must be zero. So a term may rise from
/// its least value, or fall from its greatest, only by what the others have to spare.
pub struct Spare<R> {
    pub rise: R,
    pub fall: R,
}

#[derive(Default)]
pub struct Polytope {
    tableau: Tableau,
    /// The range of each column's `z`.
    ranges: Vec<Interval>,
    /// For each variable, the least and greatest value at the feasible vertices seen so far.
    seen: Vec<Interval>,
    multipliers: Vec<Multiplier>,
    /// The coefficients of the slabs combined with those.
    combined: Vec<f64>,
    /// The feasible vertex at which the first objective was least, in `z`. Empty if it was not found.
    pub vertex: Vec<f64>,
}

impl Polytope {
    pub fn fits(pattern: &Pattern) -> bool {
        pattern.rows.len() * pattern.width <= MOST_ENTRIES
    }

    /// Work done so far, in multiplications of lanes.
    pub fn cost(&self) -> u64 {
        self.tableau.cost
    }

    /// Narrows `sides`, the box in that lane of the slabs. False if it holds no solution.
    /// The last variable's lower bound comes first.
    pub fn contract(
        &mut self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        sides: &mut [Interval],
        stopped: Stopped<'_>,
    ) -> bool {
        self.load(slabs, lane);
        if !dispatch!(V => self.bound_all::<V>(slabs, lane, stopped)) {
            return false;
        }
        for (j, side) in sides.iter_mut().enumerate() {
            let (centre, reach) = (slabs.centres[j].0[lane], slabs.reaches[j].0[lane]);
            if self.ranges[j] != Interval::UNIT && reach < Portable::LIMIT {
                *side = side.meet(Interval::point(centre) + Interval::point(reach) * self.ranges[j]);
            }
        }
        sides.iter().all(|side| !side.is_empty())
    }

    fn load(&mut self, slabs: &Slabs<'_, Portable>, lane: usize) {
        let pattern = slabs.pattern;
        self.tableau.reset(pattern.width);
        for (row, places) in pattern.rows.iter().enumerate() {
            let entries = self.tableau.push(slabs.constants[row].0[lane], slabs.radii[row].0[lane]);
            for place in places.clone() {
                entries[pattern.columns[place]] = slabs.coefficients[place].0[lane];
            }
        }
        self.vertex.clear();
        refill(&mut self.ranges, pattern.width, Interval::UNIT);
        refill(&mut self.seen, pattern.variables, Interval::EMPTY);
    }

    /// Narrows the ranges, by one objective after another. False if the box holds no solution.
    #[inline(always)]
    fn bound_all<V: Vector>(&mut self, slabs: &Slabs<'_, Portable>, lane: usize, stopped: Stopped<'_>) -> bool {
        let rows = slabs.pattern.rows.len();
        let mut next = Some(Objective { variable: slabs.pattern.variables - 1, sign: 1.0 });
        let mut first = true;
        while let Some(objective) = next
            && !stopped()
        {
            let end = self.tableau.minimise::<V>(objective, if first { 3 * rows + 10 } else { rows + 5 });
            self.tableau.multipliers(end, &mut self.multipliers);
            if !self.certify(slabs, lane) {
                return false;
            }
            if matches!(end, End::Infeasible(_)) {
                break;
            }
            if first && end == End::Optimal {
                self.keep_vertex();
            }
            next = self.next_objective(objective, end);
            first = false;
        }
        true
    }

    #[inline(always)]
    fn keep_vertex(&mut self) {
        self.vertex.resize(self.seen.len(), 0.0);
        for (j, value) in self.tableau.vertex() {
            if let Some(coordinate) = self.vertex.get_mut(j) {
                *coordinate = value;
            }
        }
    }

    /// Takes next the bound that the present vertex is nearest to, and skips those that a feasible
    /// vertex has nearly reached.
    #[inline(always)]
    fn next_objective(&mut self, done: Objective, end: End) -> Option<Objective> {
        // A bound that has had its turn counts as passed.
        if done.sign > 0.0 {
            self.seen[done.variable].lo = -2.0;
        } else {
            self.seen[done.variable].hi = 2.0;
        }
        let mut next = None;
        let mut nearest = f64::INFINITY;
        for (variable, value) in self.tableau.vertex() {
            let Some(seen) = self.seen.get_mut(variable) else { continue };
            if end == End::Optimal {
                *seen = seen.hull(Interval::point(value));
            }
            let range = self.ranges[variable];
            let margin = LEAST_GAIN * range.width();
            for (sign, gap, distance) in
                [(1.0, seen.lo - range.lo, value - range.lo), (-1.0, range.hi - seen.hi, range.hi - value)]
            {
                if gap > margin && distance < nearest {
                    next = Some(Objective { variable, sign });
                    nearest = distance;
                }
            }
        }
        next
    }

    /// Narrows every variable by the combined slab. False if that misses the box.
    #[inline(always)]
    fn certify(&mut self, slabs: &Slabs<'_, Portable>, lane: usize) -> bool {
        let Some(Spare { rise, fall }) = self.combine(slabs, lane) else { return true };
        if rise < 0.0 || fall < 0.0 {
            return false;
        }
        for j in 0..slabs.pattern.variables {
            let coefficient = self.combined[j];
            let range = self.ranges[j];
            if coefficient.abs() * range.width() > rise.min(fall) {
                let (up, down) = if coefficient > 0.0 { (rise, fall) } else { (fall, rise) };
                let allowed = Interval::new(range.hi - down / coefficient.abs(), range.lo + up / coefficient.abs());
                let narrowed = range.meet(Interval::new(allowed.lo - BOUND_SLACK, allowed.hi + BOUND_SLACK));
                if narrowed.is_empty() {
                    return false;
                }
                self.ranges[j] = narrowed;
                self.tableau.bound(j, narrowed.mid(), 0.5 * narrowed.width());
            }
        }
        true
    }

    /// Combines the slabs with the multipliers. `None` if their weight is out of range.
    #[inline(always)]
    fn combine(&mut self, slabs: &Slabs<'_, Portable>, lane: usize) -> Option<Spare<f64>> {
        let pattern = slabs.pattern;
        refill(&mut self.combined, pattern.width, 0.0);
        let mut constant = 0.0;
        let mut radius = 0.0;
        let mut weight = 0.0;
        let mut steps = pattern.width;
        for &Multiplier { row, value: multiplier } in &self.multipliers {
            constant += multiplier * slabs.constants[row].0[lane];
            radius += multiplier.abs() * slabs.radii[row].0[lane];
            weight += multiplier.abs();
            let places = pattern.rows[row].clone();
            steps += places.len();
            for (&j, coefficient) in pattern.columns[places.clone()].iter().zip(&slabs.coefficients[places]) {
                self.combined[j] += multiplier * coefficient.0[lane];
            }
        }
        self.tableau.cost += steps as u64 / 12;
        if !WEIGHTS.contains(&weight) {
            return None;
        }
        // No partial sum below exceeds four times the weight, so this covers every rounding.
        let mut room = radius + weight * (pattern.rows.len() + pattern.width + 16) as f64 * 8.0 * f64::EPSILON;
        for (coefficient, range) in self.combined.iter().zip(&self.ranges) {
            constant += coefficient * 0.5 * (range.lo + range.hi);
            room += coefficient.abs() * 0.5 * range.width();
        }
        Some(Spare { rise: room - constant, fall: room + constant })
    }
}
