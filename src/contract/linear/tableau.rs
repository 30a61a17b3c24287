//! A dense dual simplex method for variables that all have two bounds. It proves nothing: it only
//! finds good multipliers for `polytope`.
//!
//! With two bounds on everything, any basis is dual feasible for any objective, so each objective
//! starts from the basis of the last, and bounds are flipped without a pivot.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::interval::simd::{LANES, Portable, Vector};

/// A variable may be this far out of its bounds.
pub const FEASIBLE: f64 = 1e-9;
pub const SMALLEST_PIVOT: f64 = 1e-9;
/// Added to each cost in the ratio test, this breaks ties in favour of large pivots.
pub const TIE_BREAK: f64 = 1e-12;

/// To minimise `sign * variable`: a sign of 1 seeks its lower bound, and -1 its upper.
#[derive(Clone, Copy)]
pub struct Objective {
    pub variable: usize,
    pub sign: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Optimal,
    /// The basic variable of this row cannot reach its bounds.
    Infeasible(usize),
    Unfinished,
}

/// Of one of the rows, as they were pushed.
#[derive(Clone, Copy)]
pub struct Multiplier {
    pub row: usize,
    pub value: f64,
}

/// A row whose basic variable is out of its bounds.
#[derive(Clone, Copy)]
struct Leaving {
    row: usize,
    /// By how much, with its sign.
    excess: f64,
}

/// A column in the ratio test.
#[derive(Clone, Copy, Default)]
struct Candidate {
    ratio: f64,
    /// How much of the excess it takes up on the way to its other bound.
    room: f64,
    column: u32,
}

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    column: usize,
}

/// Variables are the `width` columns, then one for each row's value.
#[derive(Default)]
pub struct Tableau {
    width: usize,
    /// Vectors in a row.
    stride: usize,
    /// Each basic variable is its row times the others, plus its constant.
    rows: Vec<Portable>,
    constants: Vec<f64>,
    /// The objective, in terms of the variables that are not basic.
    costs: Vec<Portable>,
    values: Vec<Portable>,
    basic_values: Vec<f64>,
    /// The squared length of each row.
    norms: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// Each variable lies within its half of its middle.
    middles: Vec<f64>,
    halves: Vec<f64>,
    candidates: Vec<Candidate>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
}

#[inline(always)]
fn total<V: Vector>(lanes: V) -> f64 {
    let [a, b, c, d, e, f, g, h]: [f64; LANES] = cast(lanes);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The place of the first with the least ratio; zero if there is none.
#[inline(always)]
fn cheapest(candidates: &[Candidate]) -> usize {
    let mut cheapest = 0;
    let mut least = f64::INFINITY;
    for (k, candidate) in candidates.iter().enumerate() {
        if candidate.ratio < least {
            cheapest = k;
            least = candidate.ratio;
        }
    }
    cheapest
}

/// Makes `values` so many copies of `value`, in the room that it has.
#[inline(always)]
pub fn refill<T: Clone>(values: &mut Vec<T>, count: usize, value: T) {
    values.clear();
    values.resize(count, value);
}

impl Tableau {
    /// Starts again with no rows, and all columns in `[-1, 1]`.
    pub fn reset(&mut self, width: usize) {
        self.width = width;
        self.stride = width.div_ceil(LANES);
        self.rows.clear();
        self.constants.clear();
        self.basic_values.clear();
        self.norms.clear();
        self.basic.clear();
        self.nonbasic.clear();
        self.nonbasic.extend(0..width);
        refill(&mut self.middles, width, 0.0);
        refill(&mut self.halves, width, 1.0);
        refill(&mut self.costs, self.stride, Portable::default());
        refill(&mut self.values, self.stride, Portable::default());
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

    /// Gives a variable new bounds.
    #[inline(always)]
    pub fn bound(&mut self, variable: usize, middle: f64, half: f64) {
        self.middles[variable] = middle;
        self.halves[variable] = half;
    }

    /// After `minimise` came to that end: the combination of rows that bounds the objective, or that
    /// shows the program to be infeasible.
    #[inline(always)]
    pub fn multipliers(&self, end: End, multipliers: &mut Vec<Multiplier>) {
        let entries: &[f64] = match end {
            End::Infeasible(row) => cast_slice(&self.rows[row * self.stride..][..self.stride]),
            End::Optimal | End::Unfinished => cast_slice(&self.costs),
        };
        multipliers.clear();
        for (&own, &entry) in self.nonbasic.iter().zip(entries) {
            if own >= self.width && entry != 0.0 {
                multipliers.push(Multiplier { row: own - self.width, value: -entry });
            }
        }
        if let End::Infeasible(row) = end
            && self.basic[row] >= self.width
        {
            multipliers.push(Multiplier { row: self.basic[row] - self.width, value: 1.0 });
        }
    }

    /// Each variable with its value at the present vertex.
    pub fn vertex(&self) -> impl Iterator<Item = (usize, f64)> {
        let values = cast_slice::<_, f64>(&self.values)[..self.width].iter().chain(&self.basic_values);
        self.nonbasic.iter().chain(&self.basic).copied().zip(values.copied())
    }

    /// Minimises with at most `pivots` pivots.
    #[inline(always)]
    pub fn minimise<V: Vector>(&mut self, objective: Objective, pivots: usize) -> End {
        self.aim::<V>(objective);
        for _ in 0..pivots {
            let Some(leaving) = self.leaving() else { return End::Optimal };
            let Some(column) = self.entering(leaving) else { return End::Infeasible(leaving.row) };
            self.pivot::<V>(leaving, column);
        }
        if self.leaving().is_none() { End::Optimal } else { End::Unfinished }
    }

    /// Sets the costs, and puts each column at the bound that its cost favours.
    #[inline(always)]
    fn aim<V: Vector>(&mut self, Objective { variable, sign }: Objective) {
        self.costs.fill(Portable::default());
        if let Some(row) = self.basic.iter().position(|&basic| basic == variable) {
            for (cost, &entry) in self.costs.iter_mut().zip(&self.rows[row * self.stride..]) {
                *cost = cast(cast::<_, V>(entry) * V::splat(sign));
            }
        }
        let costs = cast_slice_mut::<_, f64>(&mut self.costs);
        let values = cast_slice_mut::<_, f64>(&mut self.values);
        for (column, &own) in self.nonbasic.iter().enumerate() {
            if own == variable {
                costs[column] = sign;
            }
            let side = if costs[column] == 0.0 { values[column] - self.middles[own] } else { -costs[column] };
            values[column] = self.middles[own] + self.halves[own].copysign(side);
        }
        self.update::<V>(None);
    }

    /// The row that is furthest out of bounds for its length.
    #[inline(always)]
    fn leaving(&self) -> Option<Leaving> {
        let mut best = None;
        let mut worst = 0.0;
        for (row, &own) in self.basic.iter().enumerate() {
            let offset = self.basic_values[row] - self.middles[own];
            let excess = offset.abs() - self.halves[own];
            if excess > FEASIBLE && excess * excess > worst * self.norms[row] {
                best = Some(Leaving { row, excess: excess.copysign(offset) });
                worst = excess * excess / self.norms[row];
            }
        }
        best
    }

    /// The ratio test with long steps: the cheapest columns flip to their other bound until one
    /// has room to take up the rest of the excess.
    #[inline(always)]
    fn entering(&mut self, Leaving { row, excess }: Leaving) -> Option<usize> {
        let entries: &[f64] = cast_slice(&self.rows[row * self.stride..][..self.stride]);
        let costs = cast_slice::<_, f64>(&self.costs);
        let values = cast_slice_mut::<_, f64>(&mut self.values);
        self.candidates.resize(self.width + 1, Candidate::default());
        let mut count = 0;
        for (column, &own) in self.nonbasic.iter().enumerate() {
            let entry = entries[column];
            let from = values[column] - self.middles[own];
            let room = 2.0 * entry * from * excess.signum();
            let ratio = (costs[column].abs() + TIE_BREAK) / entry.abs();
            self.candidates[count] = Candidate { ratio, room, column: column as u32 };
            count += usize::from((room > 0.0) & (entry.abs() > SMALLEST_PIVOT));
        }
        let mut left = excess.abs();
        let mut candidates = &mut self.candidates[..count];
        loop {
            let cheapest = cheapest(candidates);
            let candidate = *candidates.get(cheapest)?;
            let column = candidate.column as usize;
            if candidate.room >= left - FEASIBLE {
                return Some(column);
            }
            left -= candidate.room;
            values[column] = 2.0 * self.middles[self.nonbasic[column]] - values[column];
            candidates.swap(0, cheapest);
            candidates = &mut candidates[1..];
        }
    }

    #[inline(always)]
    fn pivot<V: Vector>(&mut self, Leaving { row, excess }: Leaving, column: usize) {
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
        self.update::<V>(Some(Pivot { row, column }));
    }

    /// Substitutes the pivot row into the others, and computes every basic value and norm.
    #[inline(always)]
    fn update<V: Vector>(&mut self, pivot: Option<Pivot>) {
        let stride = self.stride;
        let rows = cast_slice_mut::<_, V>(&mut self.rows);
        let values = cast_slice::<_, V>(&self.values);
        for i in 0..self.basic.len() {
            if let Some(Pivot { row, column }) = pivot
                && row != i
            {
                let factor = std::mem::take(&mut cast_slice_mut::<V, f64>(&mut rows[i * stride..][..stride])[column]);
                if factor != 0.0 {
                    self.constants[i] += factor * self.constants[row];
                    for k in 0..stride {
                        rows[i * stride + k] = rows[row * stride + k].mul_add(V::splat(factor), rows[i * stride + k]);
                    }
                }
            }
            let mut value = V::splat(0.0);
            let mut norm = V::splat(0.0);
            for (entry, at) in rows[i * stride..][..stride].iter().zip(values) {
                value = entry.mul_add(*at, value);
                norm = entry.mul_add(*entry, norm);
            }
            self.basic_values[i] = self.constants[i] + total(value);
            self.norms[i] = 1.0 + total(norm);
        }
        self.cost += (self.basic.len() * (stride + 3) / 8 + self.width / 4 + 2) as u64;
    }
}
