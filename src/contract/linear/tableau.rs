//! A dense dual simplex method for variables that all have two bounds. It proves nothing: it only
//! finds good multipliers for `polytope`.
//!
//! With two bounds on everything, any basis is dual feasible for any objective, so each objective
//! starts from the basis of the last, and bounds are flipped without a pivot.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::interval::simd::{LANES, Portable, Vector};

const FEASIBLE: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Optimal,
    /// The basic variable of this row cannot reach its bounds.
    Infeasible(usize),
    Unfinished,
}

/// Variables are the `width` columns, then one for each row's value.
#[derive(Default)]
pub struct Tableau {
    pub width: usize,
    /// Vectors in a row.
    stride: usize,
    /// Each basic variable is its row times the others, plus its constant.
    rows: Vec<Portable>,
    constants: Vec<f64>,
    /// The objective, in terms of the variables that are not basic.
    pub costs: Vec<Portable>,
    values: Vec<Portable>,
    basic_values: Vec<f64>,
    /// The squared length of each row.
    norms: Vec<f64>,
    pub basic: Vec<usize>,
    pub nonbasic: Vec<usize>,
    pub middles: Vec<f64>,
    pub halves: Vec<f64>,
    candidates: Vec<(f64, f64, u32)>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
}

#[inline(always)]
fn total<V: Vector>(lanes: V) -> f64 {
    let [a, b, c, d, e, f, g, h]: [f64; LANES] = cast(lanes);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

impl Tableau {
    /// Starts again with no rows, and all columns in `[-1, 1]`.
    pub fn reset(&mut self, width: usize) {
        (self.width, self.stride) = (width, width.div_ceil(LANES));
        [&mut self.constants, &mut self.middles, &mut self.halves, &mut self.basic_values, &mut self.norms]
            .into_iter()
            .for_each(Vec::clear);
        [&mut self.rows, &mut self.costs, &mut self.values].into_iter().for_each(Vec::clear);
        [&mut self.basic, &mut self.nonbasic].into_iter().for_each(Vec::clear);
        self.nonbasic.extend(0..width);
        self.middles.resize(width, 0.0);
        self.halves.resize(width, 1.0);
        self.costs.resize(self.stride, Portable::default());
        self.values.resize(self.stride, Portable::default());
    }

    /// Adds `|constant + row * columns| <= radius`, and returns the row to be filled.
    pub fn push(&mut self, constant: f64, radius: f64) -> &mut [f64] {
        self.basic.push(self.middles.len());
        self.middles.push(0.0);
        self.halves.push(radius);
        self.constants.push(constant);
        self.basic_values.push(0.0);
        self.norms.push(1.0);
        let start = self.rows.len();
        self.rows.resize(start + self.stride, Portable::default());
        cast_slice_mut(&mut self.rows[start..])
    }

    pub fn row(&self, row: usize) -> &[f64] {
        cast_slice(&self.rows[row * self.stride..][..self.stride])
    }

    /// Each variable with its value at the present vertex.
    pub fn vertex(&self) -> impl Iterator<Item = (usize, f64)> {
        let values = cast_slice::<_, f64>(&self.values)[..self.width].iter().chain(&self.basic_values);
        self.nonbasic.iter().chain(&self.basic).copied().zip(values.copied())
    }

    /// Minimises `sign * variable`, with at most `pivots` pivots, or until it is seen that the
    /// minimum is at least `enough`.
    #[inline(always)]
    pub fn minimise<V: Vector>(&mut self, variable: usize, sign: f64, pivots: usize) -> End {
        self.costs.fill(Portable::default());
        if let Some(row) = self.basic.iter().position(|&basic| basic == variable) {
            for (cost, &entry) in self.costs.iter_mut().zip(&self.rows[row * self.stride..]) {
                *cost = cast(cast::<_, V>(entry) * V::splat(sign));
            }
        }
        let (costs, values) = (cast_slice_mut::<_, f64>(&mut self.costs), cast_slice_mut::<_, f64>(&mut self.values));
        for (column, &own) in self.nonbasic.iter().enumerate() {
            if own == variable {
                costs[column] = sign;
            }
            let side = if costs[column] == 0.0 { values[column] - self.middles[own] } else { -costs[column] };
            values[column] = self.middles[own] + self.halves[own].copysign(side);
        }
        self.update::<V>(None);
        for _ in 0..pivots {
            let Some((row, excess)) = self.leaving() else { return End::Optimal };
            let Some(column) = self.entering(row, excess) else { return End::Infeasible(row) };
            self.pivot::<V>(row, column, excess);
        }
        if self.leaving().is_none() { End::Optimal } else { End::Unfinished }
    }

    /// The row that is furthest out of bounds for its length, and by how much, with its sign.
    #[inline(always)]
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut worst) = (None, 0.0);
        for (row, &own) in self.basic.iter().enumerate() {
            let offset = self.basic_values[row] - self.middles[own];
            let excess = offset.abs() - self.halves[own];
            if excess > FEASIBLE && excess * excess > worst * self.norms[row] {
                (best, worst) = (Some((row, excess.copysign(offset))), excess * excess / self.norms[row]);
            }
        }
        best
    }

    /// The ratio test with long steps: the cheapest columns flip to their other bound until one
    /// has room to take up the rest of the excess.
    #[inline(always)]
    fn entering(&mut self, row: usize, excess: f64) -> Option<usize> {
        let entries: &[f64] = cast_slice(&self.rows[row * self.stride..][..self.stride]);
        let (costs, values) = (cast_slice::<_, f64>(&self.costs), cast_slice_mut::<_, f64>(&mut self.values));
        self.candidates.resize(self.width + 1, (0.0, 0.0, 0));
        let mut count = 0;
        for (column, &own) in self.nonbasic.iter().enumerate() {
            let (entry, from) = (entries[column], values[column] - self.middles[own]);
            let room = 2.0 * entry * from * excess.signum();
            // The small constant breaks ties in favour of large pivots.
            self.candidates[count] = ((costs[column].abs() + 1e-12) / entry.abs(), room, column as u32);
            count += usize::from((room > 0.0) & (entry.abs() > SMALLEST_PIVOT));
        }
        let (mut left, mut candidates) = (excess.abs(), &mut self.candidates[..count]);
        loop {
            let (mut cheapest, mut least) = (0, f64::INFINITY);
            for (k, candidate) in candidates.iter().enumerate() {
                (cheapest, least) = if candidate.0 < least { (k, candidate.0) } else { (cheapest, least) };
            }
            let (_, room, column) = *candidates.get(cheapest)?;
            if room >= left - FEASIBLE {
                return Some(column as usize);
            }
            left -= room;
            values[column as usize] = 2.0 * self.middles[self.nonbasic[column as usize]] - values[column as usize];
            candidates.swap(0, cheapest);
            candidates = &mut candidates[1..];
        }
    }

    #[inline(always)]
    fn pivot<V: Vector>(&mut self, row: usize, column: usize, excess: f64) {
        let own = self.basic[row];
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        cast_slice_mut::<_, f64>(&mut self.values)[column] = self.middles[own] + self.halves[own].copysign(excess);
        let entries = &mut self.rows[row * self.stride..][..self.stride];
        let scale = -1.0 / std::mem::replace(&mut cast_slice_mut::<_, f64>(entries)[column], -1.0);
        let factor = std::mem::take(&mut cast_slice_mut::<_, f64>(&mut self.costs)[column]);
        self.constants[row] *= scale;
        for (entry, cost) in cast_slice_mut::<_, V>(entries).iter_mut().zip(cast_slice_mut::<_, V>(&mut self.costs)) {
            *entry = *entry * V::splat(scale);
            *cost = entry.mul_add(V::splat(factor), *cost);
        }
        self.update::<V>(Some((row, column)));
    }

    /// Substitutes the pivot row into the others, and computes every basic value and norm.
    #[inline(always)]
    fn update<V: Vector>(&mut self, pivot: Option<(usize, usize)>) {
        let stride = self.stride;
        let (rows, values) = (cast_slice_mut::<_, V>(&mut self.rows), cast_slice::<_, V>(&self.values));
        for i in 0..self.basic.len() {
            if let Some((row, column)) = pivot.filter(|pivot| pivot.0 != i) {
                let factor = std::mem::take(&mut cast_slice_mut::<V, f64>(&mut rows[i * stride..][..stride])[column]);
                if factor != 0.0 {
                    self.constants[i] += factor * self.constants[row];
                    for k in 0..stride {
                        rows[i * stride + k] = rows[row * stride + k].mul_add(V::splat(factor), rows[i * stride + k]);
                    }
                }
            }
            let (mut value, mut norm) = (V::splat(0.0), V::splat(0.0));
            for (entry, at) in rows[i * stride..][..stride].iter().zip(values) {
                (value, norm) = (entry.mul_add(*at, value), entry.mul_add(*entry, norm));
            }
            (self.basic_values[i], self.norms[i]) = (self.constants[i] + total(value), 1.0 + total(norm));
        }
        self.cost += (self.basic.len() * (stride + 3) / 8 + self.width / 4 + 2) as u64;
    }
}
