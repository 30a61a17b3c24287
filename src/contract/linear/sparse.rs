//! The Newton step of `newton`, for one box of a large system: a sparse LU factorisation, after
//! which the lanes hold eight rows of the inverse at a time.

use std::cmp::Reverse;
use std::ops::Range;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::newton::{Combination, Image, Outcome};
use super::slabs::Slabs;
use crate::budget::{Stopped, crew};
use crate::interval::simd::{LANES, Portable, Vector, dispatch};
use crate::interval::{Interval, LaneSet, Lanes, Pack, Real};
use crate::tape::Pattern;

/// A pivot may be this much smaller than the largest entry, if its column is sparser.
const PIVOT_THRESHOLD: f64 = 0.1;
/// The factorisation is given up at this many entries.
const MOST_ENTRIES: usize = 6_000_000;
/// Dropping multipliers up to this size keeps subnormal numbers, which are slow, away.
const NEGLIGIBLE: f64 = 1e-100;

#[derive(Clone, Copy)]
struct Entry {
    /// A row in the lower factor, and a column in the upper.
    index: u32,
    value: f64,
}

#[derive(Clone, Copy)]
struct Pivot {
    column: usize,
    value: f64,
}

/// One row of the factorisation, as places in `entries`.
struct Factor {
    /// Multiples of earlier rows, by row.
    lower: Range<usize>,
    /// What is left, by column, without the pivot.
    upper: Range<usize>,
    pivot: Option<Pivot>,
}

#[derive(Default)]
pub struct Sparse {
    factors: Vec<Factor>,
    entries: Vec<Entry>,
    /// How many rows have each variable.
    counts: Vec<u32>,
    /// The row that is being factorised, by column.
    work: Vec<f64>,
    /// Of the slabs, in the box's lane.
    coefficients: Vec<f64>,
    /// One for each core that has helped.
    parts: Vec<Part>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
}

/// Some rows of the inverse.
#[derive(Default)]
struct Part {
    /// For eight of them: a number for each column, and then a multiplier for each equation.
    lanes: Vec<Portable>,
    /// Of each eight, with the first's number.
    images: Vec<(usize, Image<Pack, LaneSet>)>,
}

impl Sparse {
    /// Sets that lane of `images`.
    pub fn step(
        &mut self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        images: &mut [Pack],
        stopped: Stopped<'_>,
    ) -> Outcome<bool> {
        let pattern = slabs.pattern;
        for image in images.iter_mut() {
            image.set(lane, Interval::ENTIRE);
        }
        self.coefficients.clear();
        self.coefficients.extend(slabs.coefficients.iter().map(|coefficient| coefficient.0[lane]));
        if !self.factorise(pattern, stopped) {
            return Outcome { empty: false, complete: false };
        }
        let groups = pattern.equations.div_ceil(LANES);
        let work_per_group =
            (self.entries.len() + pattern.columns.len() + 4 * (pattern.width + pattern.equations)) as u64 / 12;
        let count = crew::size_for(groups as u64 * work_per_group);
        let mut parts = std::mem::take(&mut self.parts);
        parts.resize_with(count.max(parts.len()), Part::default);
        let work = |(number, part): (usize, &mut Part)| {
            self.solve_groups(slabs, lane, (number..groups).step_by(count), part, stopped);
        };
        match &mut parts[..count] {
            [only] => work((0, only)),
            several => crew::share(several.iter_mut().enumerate(), work),
        }

        let mut empty = false;
        let mut solved = 0;
        for (first, found) in parts.iter_mut().flat_map(|part| part.images.drain(..)) {
            for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
                empty |= found.empty.contains(k);
                if let Some(pivot) = factor.pivot {
                    images[pivot.column].set(lane, found.z.get(k));
                }
            }
            solved += 1;
        }
        self.parts = parts;
        self.cost += solved as u64 * work_per_group;
        Outcome { empty, complete: solved == groups && self.factors.iter().all(|factor| factor.pivot.is_some()) }
    }

    /// Solves for the pivots of those groups of eight rows, until one shows the box to be empty.
    fn solve_groups(
        &self,
        slabs: &Slabs<'_, Portable>,
        lane: usize,
        groups: impl Iterator<Item = usize>,
        part: &mut Part,
        stopped: Stopped<'_>,
    ) {
        let pattern = slabs.pattern;
        let lanes = &mut part.lanes;
        lanes.resize(pattern.width + pattern.equations, Portable::default());
        for first in groups.map(|group| group * LANES).take_while(|_| !stopped()) {
            let found = dispatch!(V => {
                self.substitute_upper::<V>(lanes, pattern, first);
                let sum = self.combine::<V>(lanes, slabs, lane);
                self.solve(lanes, &sum, pattern, first)
            });
            let is_empty = found.empty.iter().any(|k| first + k < pattern.equations);
            part.images.push((first, found));
            if is_empty {
                break;
            }
        }
    }

    /// Row by row: take off the multiples of earlier rows, then choose a pivot among what is left.
    /// False if it was given up.
    fn factorise(&mut self, pattern: &Pattern, stopped: Stopped<'_>) -> bool {
        if self.counts.is_empty() {
            self.counts = vec![0; pattern.width];
            for &column in &pattern.columns {
                self.counts[column] += 1;
            }
        }
        self.factors.clear();
        self.entries.clear();
        self.work.resize(pattern.width, 0.0);
        let mut steps = 0;
        for row in &pattern.rows[..pattern.equations] {
            if self.entries.len() > MOST_ENTRIES || stopped() {
                return false;
            }
            for place in row.clone() {
                self.work[pattern.columns[place]] = self.coefficients[place];
            }
            let start = self.entries.len();
            steps += self.subtract_earlier_rows();
            let middle = self.entries.len();
            let left = self.work[..pattern.variables].iter_mut().enumerate().filter(|(_, value)| **value != 0.0);
            self.entries.extend(left.map(|(j, value)| Entry { index: j as u32, value: std::mem::take(value) }));
            let pivot = self.take_pivot(pattern, middle);
            self.factors.push(Factor { lower: start..middle, upper: middle..self.entries.len(), pivot });
        }
        self.cost += (steps + 2 * pattern.variables * pattern.equations) as u64 / 20;
        true
    }

    /// Clears the earlier pivots' columns in `work`, and adds the multiples to `entries`. Returns the
    /// number of multiplications.
    #[inline(always)]
    fn subtract_earlier_rows(&mut self) -> usize {
        // Through `self`, the inner loop would load the vector's address and length at each entry.
        let work = self.work.as_mut_slice();
        let mut steps = 0;
        for (k, factor) in self.factors.iter().enumerate() {
            let Some(pivot) = factor.pivot.filter(|pivot| work[pivot.column] != 0.0) else { continue };
            let multiple = std::mem::take(&mut work[pivot.column]) / pivot.value;
            for entry in &self.entries[factor.upper.clone()] {
                work[entry.index as usize] -= multiple * entry.value;
            }
            self.entries.push(Entry { index: k as u32, value: multiple });
            steps += factor.upper.len();
        }
        steps
    }

    /// Removes one of the entries from `first` on: of those that are large enough, the largest in
    /// the least crowded columns.
    #[inline(always)]
    fn take_pivot(&mut self, pattern: &Pattern, first: usize) -> Option<Pivot> {
        let upper = &self.entries[first..];
        let largest = upper.iter().fold(1.0 / Portable::LIMIT, |largest, entry| entry.value.abs().max(largest));
        let least = PIVOT_THRESHOLD * largest;
        // With spare variables, the largest entry gives the widest proofs.
        let has_spare = pattern.equations < pattern.variables;
        let crowd = |entry: Entry| if has_spare { 0 } else { self.counts[entry.index as usize].ilog2() / 2 };
        let candidates = (0..upper.len()).filter(|&k| upper[k].value.abs() >= least);
        let best = candidates.min_by_key(|&k| (crowd(upper[k]), Reverse(upper[k].value.abs().to_bits())))?;
        let entry = self.entries.swap_remove(first + best);
        Some(Pivot { column: entry.index as usize, value: entry.value })
    }

    /// Starts the multipliers with which lane `k` solves for the pivot of row `first + k`.
    #[inline(always)]
    fn substitute_upper<V: Vector>(&self, lanes: &mut [Portable], pattern: &Pattern, first: usize) {
        lanes.fill(Portable::default());
        for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
            match factor.pivot {
                Some(pivot) => lanes[pivot.column].0[k] = pivot.value,
                None => lanes[pattern.width + first + k].0[k] = 1.0,
            }
        }
        let (columns, multipliers) = cast_slice_mut::<_, V>(lanes).split_at_mut(pattern.width);
        for (k, factor) in self.factors.iter().enumerate().skip(first) {
            let Some(pivot) = factor.pivot else { continue };
            multipliers[k] = columns[pivot.column].mul_add(V::splat(1.0 / pivot.value), multipliers[k]);
            for entry in &self.entries[factor.upper.clone()] {
                let j = entry.index as usize;
                columns[j] = multipliers[k].mul_add(V::splat(-entry.value), columns[j]);
            }
        }
    }

    /// Completes the multipliers through the lower factor, and combines the slabs of the box in `lane`
    /// with them. The coefficients are left in the columns.
    #[inline(always)]
    fn combine<V: Vector>(&self, lanes: &mut [Portable], slabs: &Slabs<'_, Portable>, lane: usize) -> Combination<V> {
        let pattern = slabs.pattern;
        let zero = V::splat(0.0);
        let (columns, multipliers) = cast_slice_mut::<_, V>(lanes).split_at_mut(pattern.width);
        let mut sum = Combination::new();
        columns.fill(zero);
        for (i, factor) in self.factors.iter().enumerate().rev() {
            let matters = V::splat(NEGLIGIBLE).lt(multipliers[i].abs());
            let multiplier = V::select(matters, multipliers[i].clamp(V::LIMIT), zero);
            for entry in &self.entries[factor.lower.clone()] {
                let k = entry.index as usize;
                multipliers[k] = multiplier.mul_add(V::splat(-entry.value), multipliers[k]);
            }
            sum.add(multiplier, V::splat(slabs.constants[i].0[lane]), V::splat(slabs.radii[i].0[lane]));
            let places = pattern.rows[i].clone();
            for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&self.coefficients[places]) {
                columns[j] = multiplier.mul_add(V::splat(coefficient), columns[j]);
            }
        }
        sum
    }

    /// Lane `k` solves its combined slab for the pivot of row `first + k`.
    #[inline(always)]
    fn solve<V: Vector>(
        &self,
        lanes: &mut [Portable],
        sum: &Combination<V>,
        pattern: &Pattern,
        first: usize,
    ) -> Image<Pack, LaneSet> {
        let columns = &mut lanes[..pattern.width];
        let mut pivots = Portable::default();
        for (k, factor) in self.factors[first..].iter().take(LANES).enumerate() {
            if let Some(pivot) = factor.pivot {
                pivots.0[k] = std::mem::take(&mut columns[pivot.column].0[k]);
            }
        }
        let mut others = V::splat(0.0);
        for coefficient in cast_slice::<_, V>(columns) {
            others = others + coefficient.abs();
        }
        let image = sum.solve::<Lanes<V>>(cast(pivots), others, pattern.equations, pattern.width);
        Image { z: cast(image.z), empty: V::lanes(image.empty) }
    }
}
