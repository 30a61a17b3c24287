//! The hull of the polytope that the slabs cut from one box, by linear programming.
//!
//! The simplex method only suggests multipliers. Each bound comes from combining the slabs with
//! them, with the rounding errors bounded (Neumaier and Shcherbina 2004), so a poor or wrong
//! answer from the simplex can only make a bound weak.

use bytemuck::cast_slice;

use super::slabs::Slabs;
use super::tableau::{End, Tableau};
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Interval, Real};
use crate::tape::Pattern;

/// A larger tableau is too slow to pay.
const MOST_ENTRIES: usize = 400_000;
/// A bound is not optimised if it could move by no more than this share of the side.
pub const LEAST_GAIN: f64 = 0.2;

#[derive(Default)]
pub struct Polytope {
    pub tableau: Tableau,
    /// The range of each column's `z`.
    ranges: Vec<Interval>,
    /// For each variable, the least and greatest value at the feasible vertices seen so far.
    seen: Vec<Interval>,
    multipliers: Vec<(usize, f64)>,
    combined: Vec<f64>,
    /// The feasible vertex at which the first objective was least, in `z`.
    pub vertex: Vec<f64>,
}

impl Polytope {
    pub fn fits(pattern: &Pattern) -> bool {
        pattern.rows.len() * pattern.width <= MOST_ENTRIES
    }

    /// Narrows `sides`, the box in that lane of the slabs. False if it holds no solution.
    /// The last variable's lower bound comes first.
    pub fn contract(
        &mut self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        sides: &mut [Interval],
        stopped: &dyn Fn() -> bool,
    ) -> bool {
        let pattern = slabs.pattern;
        self.tableau.reset(pattern.width);
        for (row, places) in pattern.rows.iter().enumerate() {
            let entries = self.tableau.push(slabs.constants[row].0[lane], slabs.radii[row].0[lane]);
            places.clone().for_each(|place| entries[pattern.columns[place]] = slabs.coefficients[place].0[lane]);
        }
        self.vertex.clear();
        self.ranges.clear();
        self.ranges.resize(pattern.width, Interval::UNIT);
        self.seen.clear();
        self.seen.resize(pattern.variables, Interval::EMPTY);
        let frame = |j: usize| (slabs.centres[j].0[lane], slabs.reaches[j].0[lane]);
        if !dispatch!(V => self.bound_all::<V>(slabs, lane, stopped)) {
            return false;
        }
        for (j, side) in sides.iter_mut().enumerate() {
            let (centre, reach) = frame(j);
            if self.ranges[j] != Interval::UNIT && reach < Portable::LIMIT {
                *side = side.meet(Interval::point(centre) + Interval::point(reach) * self.ranges[j]);
            }
        }
        sides.iter().all(|side| !side.is_empty())
    }

    /// Takes next the bound that the present vertex is nearest to, and skips those that a feasible
    /// vertex has nearly reached.
    #[inline(always)]
    fn bound_all<V: Vector>(&mut self, slabs: &Slabs<'_, Portable>, lane: usize, stopped: &dyn Fn() -> bool) -> bool {
        let (n, rows) = (slabs.pattern.variables, slabs.pattern.rows.len());

        let mut next = Some((n - 1, 1.0));
        let mut first = true;
        while let Some((variable, sign)) = next.take().filter(|_| !stopped()) {
            let end = self.tableau.minimise::<V>(variable, sign, if first { 3 * rows + 10 } else { rows + 5 });
            let (tableau, width) = (&self.tableau, self.tableau.width);
            let entries = if let End::Infeasible(row) = end { tableau.row(row) } else { cast_slice(&tableau.costs) };
            self.multipliers.clear();
            let slacks = tableau.nonbasic.iter().zip(entries).filter(|&(&own, &entry)| own >= width && entry != 0.0);
            self.multipliers.extend(slacks.map(|(&own, &entry)| (own - width, -entry)));
            if let End::Infeasible(row) = end {
                self.multipliers.extend(tableau.basic[row].checked_sub(width).map(|own| (own, 1.0)));
            }
            if !self.certify(slabs, lane) {
                return false;
            }
            if matches!(end, End::Infeasible(_)) {
                break;
            }
            let done = &mut self.seen[variable];
            *(if sign > 0.0 { &mut done.lo } else { &mut done.hi }) = -sign * 2.0;
            if first && end == End::Optimal {
                self.vertex.resize(n, 0.0);
            }
            let mut nearest = f64::INFINITY;
            for (j, value) in self.tableau.vertex().filter(|&(j, _)| j < n) {
                if end == End::Optimal {
                    self.seen[j] = self.seen[j].hull(Interval::point(value));
                    if first {
                        self.vertex[j] = value;
                    }
                }
                let (range, seen) = (self.ranges[j], self.seen[j]);
                let margin = LEAST_GAIN * range.width();
                for (sign, gap, distance) in
                    [(1.0, seen.lo - range.lo, value - range.lo), (-1.0, range.hi - seen.hi, range.hi - value)]
                {
                    if gap > margin && distance < nearest {
                        (next, nearest) = (Some((j, sign)), distance);
                    }
                }
            }
            first = false;
        }
        true
    }

    /// Narrows every variable by the combined slab. False if that misses the box.
    #[inline(always)]
    fn certify(&mut self, slabs: &Slabs<'_, Portable>, lane: usize) -> bool {
        let pattern = slabs.pattern;
        self.combined.clear();
        self.combined.resize(pattern.width, 0.0);
        let (mut constant, mut radius, mut weight, mut steps) = (0.0, 0.0, 0.0, pattern.width);
        for &(row, multiplier) in &self.multipliers {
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
        if !(1e-100..1e100).contains(&weight) {
            return true;
        }
        // No partial sum below exceeds four times the weight, so this covers every rounding.
        let mut room = radius + weight * (pattern.rows.len() + pattern.width + 16) as f64 * 8.0 * f64::EPSILON;
        for (coefficient, range) in self.combined.iter().zip(&self.ranges) {
            constant += coefficient * 0.5 * (range.lo + range.hi);
            room += coefficient.abs() * 0.5 * range.width();
        }
        // The sum ranges over `constant +- room` and must be zero: each term may give up only
        // what the others have to spare.
        let (rise, fall) = (room - constant, room + constant);
        if rise < 0.0 || fall < 0.0 {
            return false;
        }
        for j in 0..pattern.variables {
            let (coefficient, range) = (self.combined[j], self.ranges[j]);
            if coefficient.abs() * range.width() > rise.min(fall) {
                let (up, down) = if coefficient > 0.0 { (rise, fall) } else { (fall, rise) };
                let allowed = Interval::new(range.hi - down / coefficient.abs(), range.lo + up / coefficient.abs());
                let narrowed =
                    range.meet(Interval::new(allowed.lo - 4.0 * f64::EPSILON, allowed.hi + 4.0 * f64::EPSILON));
                if narrowed.is_empty() {
                    return false;
                }
                self.ranges[j] = narrowed;
                (self.tableau.middles[j], self.tableau.halves[j]) = (narrowed.mid(), 0.5 * narrowed.width());
            }
        }
        true
    }
}
