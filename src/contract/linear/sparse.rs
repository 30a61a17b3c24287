//! The Newton step of `newton`, for one box of a large system: a sparse LU factorisation, after
//! which the lanes hold eight rows of the inverse at a time.

use std::ops::Range;

use bytemuck::{cast, cast_slice_mut};

use super::newton::{Combination, Outcome};
use super::slabs::Slabs;
use crate::interval::simd::{LANES, Portable, Vector, dispatch};
use crate::interval::{Interval, LaneSet, Lanes, Pack, Real};
use crate::tape::Pattern;

/// A pivot may be this much smaller than the largest entry, if its column is sparser.
const PIVOT_THRESHOLD: f64 = 0.1;
/// The factorisation is given up at this many entries.
const MOST_ENTRIES: usize = 6_000_000;

struct Factor {
    /// Multiples of earlier rows, by row.
    lower: Range<usize>,
    /// What is left, by column, without the pivot.
    upper: Range<usize>,
    pivot: Option<(usize, f64)>,
}

#[derive(Default)]
pub struct Sparse {
    factors: Vec<Factor>,
    entries: Vec<(u32, f64)>,
    /// How many rows have each variable.
    counts: Vec<u32>,
    work: Vec<f64>,
    coefficients: Vec<f64>,
    lanes: Vec<Portable>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
}

impl Sparse {
    /// Sets that lane of `images`.
    pub fn step(
        &mut self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        images: &mut [Pack],
        stopped: &dyn Fn() -> bool,
    ) -> Outcome<bool> {
        let pattern = slabs.pattern;
        images.iter_mut().for_each(|image| image.set(lane, Interval::ENTIRE));
        self.coefficients.clear();
        self.coefficients.extend(slabs.coefficients.iter().map(|coefficient| coefficient.0[lane]));
        if !self.factorise(pattern, stopped) {
            return Outcome { empty: false, complete: false };
        }
        let mut outcome = Outcome { empty: false, complete: self.factors.iter().all(|factor| factor.pivot.is_some()) };
        self.lanes.resize(pattern.width + pattern.equations, Portable::default());
        for first in (0..pattern.equations).step_by(LANES) {
            if outcome.empty || stopped() {
                return Outcome { complete: false, ..outcome };
            }
            let (z, empty) = dispatch!(V => self.rows_of_inverse::<V>(slabs, lane, first));
            for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
                outcome.empty |= empty.contains(k);
                factor.pivot.iter().for_each(|&(column, _)| images[column].set(lane, z.get(k)));
            }
            self.cost += (self.entries.len() + pattern.columns.len() + 4 * self.lanes.len()) as u64 / 12;
        }
        outcome
    }

    /// Row by row: take off the multiples of earlier rows, then choose a pivot among what is left.
    fn factorise(&mut self, pattern: &Pattern, stopped: &dyn Fn() -> bool) -> bool {
        let n = pattern.variables;
        if self.counts.is_empty() {
            self.counts = vec![0; pattern.width];
            pattern.columns.iter().for_each(|&column| self.counts[column] += 1);
        }
        self.factors.clear();
        self.entries.clear();
        self.work.resize(pattern.width, 0.0);
        let mut steps = 0;
        for row in &pattern.rows[..pattern.equations] {
            if self.entries.len() > MOST_ENTRIES || stopped() {
                return false;
            }
            row.clone().for_each(|place| self.work[pattern.columns[place]] = self.coefficients[place]);
            let start = self.entries.len();
            for (k, factor) in self.factors.iter().enumerate() {
                let Some((column, pivot)) = factor.pivot.filter(|&(column, _)| self.work[column] != 0.0) else {
                    continue;
                };
                let multiple = std::mem::take(&mut self.work[column]) / pivot;
                self.entries[factor.upper.clone()]
                    .iter()
                    .for_each(|&(j, entry)| self.work[j as usize] -= multiple * entry);
                self.entries.push((k as u32, multiple));
                steps += factor.upper.len();
            }
            let middle = self.entries.len();
            let left = self.work[..n].iter_mut().enumerate().filter(|(_, entry)| **entry != 0.0);
            self.entries.extend(left.map(|(j, entry)| (j as u32, std::mem::take(entry))));
            let upper = &mut self.entries[middle..];
            let least =
                PIVOT_THRESHOLD * upper.iter().fold(1.0 / Portable::LIMIT, |largest, entry| entry.1.abs().max(largest));
            // With spare variables, the largest entry gives the widest proofs.
            let crowd = |j: u32| if pattern.equations < n { 0 } else { self.counts[j as usize].ilog2() / 2 };
            let candidates = (0..upper.len()).filter(|&k| upper[k].1.abs() >= least);
            let best = candidates.min_by_key(|&k| (crowd(upper[k].0), !upper[k].1.abs().to_bits()));
            let pivot = best.map(|k| self.entries.swap_remove(middle + k)).map(|(j, entry)| (j as usize, entry));
            self.factors.push(Factor { lower: start..middle, upper: middle..self.entries.len(), pivot });
        }
        self.cost += (steps + 2 * n * pattern.equations) as u64 / 20;
        true
    }

    /// Lane `k` solves for the pivot of row `first + k`.
    #[inline(always)]
    fn rows_of_inverse<V: Vector>(
        &mut self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        first: usize,
    ) -> (Pack, LaneSet) {
        let (pattern, zero) = (slabs.pattern, V::splat(0.0));
        self.lanes.fill(Portable::default());
        for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
            let place = factor.pivot.map_or(pattern.width + first + k, |(column, _)| column);
            self.lanes[place].0[k] = factor.pivot.map_or(1.0, |(_, pivot)| pivot);
        }
        let (columns, multipliers) = cast_slice_mut::<_, V>(&mut self.lanes).split_at_mut(pattern.width);
        for (k, factor) in self.factors.iter().enumerate().skip(first) {
            if let Some((column, pivot)) = factor.pivot {
                multipliers[k] = columns[column].mul_add(V::splat(1.0 / pivot), multipliers[k]);
                for &(j, entry) in &self.entries[factor.upper.clone()] {
                    columns[j as usize] = multipliers[k].mul_add(V::splat(-entry), columns[j as usize]);
                }
            }
        }
        let mut sum = Combination::new();
        columns.fill(zero);
        for (i, factor) in self.factors.iter().enumerate().rev() {
            // Dropping negligible multipliers keeps subnormal numbers, which are slow, away.
            let multiplier = V::select(V::splat(1e-100).lt(multipliers[i].abs()), multipliers[i].clamp(V::LIMIT), zero);
            for &(k, entry) in &self.entries[factor.lower.clone()] {
                multipliers[k as usize] = multiplier.mul_add(V::splat(-entry), multipliers[k as usize]);
            }
            sum.add(multiplier, V::splat(slabs.constants[i].0[lane]), V::splat(slabs.radii[i].0[lane]));
            let places = pattern.rows[i].clone();
            for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&self.coefficients[places]) {
                columns[j] = multiplier.mul_add(V::splat(coefficient), columns[j]);
            }
        }
        let mut pivots = Portable::default();
        for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
            if let Some((column, _)) = factor.pivot {
                pivots.0[k] = std::mem::take(&mut cast_slice_mut::<V, Portable>(columns)[column].0[k]);
            }
        }
        let mut others = zero;
        for coefficient in columns.iter() {
            others = others + coefficient.abs();
        }
        let (z, empty) = sum.solve::<Lanes<V>>(cast(pivots), others, pattern.equations, pattern.width);
        (cast(z), V::lanes(empty))
    }
}
