//! The dual simplex method of `tableau`, on eight small programs at once. It too proves nothing.
//!
//! Each lane has its own basis and its own pivots, which are picked out by masks.

use super::tableau::{FEASIBLE, SMALLEST_PIVOT, TIE_BREAK};
use crate::interval::Mask;
use crate::interval::simd::Vector;

/// In place of the number of a row, a column or a variable.
const NONE: f64 = -1.0;
/// The ratio of a column that cannot enter.
const FAR: f64 = 1e300;
/// A column changes its bound only if half of what that saves is more than this.
const LEAST_SAVING: f64 = 1e-14;

/// In each lane, to minimise `sign` times the variable `label`. Variables are numbered as in `tableau`.
#[derive(Clone, Copy)]
pub struct Objective<V> {
    pub label: V,
    pub sign: V,
}

/// A basic variable: `value = constant + row * columns`.
#[derive(Clone, Copy)]
struct Row<V> {
    label: V,
    middle: V,
    half: V,
    constant: V,
    value: V,
}

/// A variable that is not basic, and so is at `middle + offset`, one of its bounds.
#[derive(Clone, Copy)]
struct Column<V> {
    label: V,
    middle: V,
    offset: V,
    cost: V,
    /// Of the leaving row.
    entry: V,
    ratio: V,
}

impl<V: Vector> Column<V> {
    #[inline(always)]
    fn value(&self) -> V {
        self.middle + self.offset
    }
}

/// What `update` needs of a column.
#[derive(Clone, Copy)]
struct Substitution<V> {
    /// One where it enters, and else zero.
    enters: V,
    /// Of its entry in the pivot row.
    change: V,
    value: V,
}

/// The entering column, as it was before it changed places with the leaving row.
struct Entering<V> {
    variable: Row<V>,
    pivot: V,
    cost: V,
}

pub struct LaneTableau<V> {
    rows: Vec<Row<V>>,
    columns: Vec<Column<V>>,
    /// Row after row.
    pub entries: Vec<V>,
    substitutions: Vec<Substitution<V>>,
    /// The row that is furthest out of bounds for its length, or `NONE`; and by how much, with its sign.
    leaving: V,
    excess: V,
    /// Where a basic variable cannot reach its bounds, its label, and its row in place of the costs.
    stuck: V,
}

#[inline(always)]
pub fn number<V: Vector>(index: usize) -> V {
    V::splat(f64::from(index as i32))
}

impl<V: Vector> LaneTableau<V> {
    /// Rows are `|constant + entries * columns| <= radius`, with all columns in `[-1, 1]`.
    #[inline(always)]
    pub fn new(width: usize, constants: &[V], radii: &[V]) -> Self {
        let zero = V::splat(0.0);
        let row = |i: usize| Row {
            label: number(width + i),
            middle: zero,
            half: radii[i],
            constant: constants[i],
            value: zero,
        };
        let column = |j: usize| Column {
            label: number(j),
            middle: zero,
            offset: V::splat(1.0),
            cost: zero,
            entry: zero,
            ratio: zero,
        };
        Self {
            rows: (0..radii.len()).map(row).collect(),
            columns: (0..width).map(column).collect(),
            entries: vec![zero; width * radii.len()],
            substitutions: vec![Substitution { enters: zero, change: zero, value: zero }; width],
            leaving: V::splat(NONE),
            excess: zero,
            stuck: V::splat(NONE),
        }
    }

    /// The lanes whose vertex is feasible, and so optimal.
    #[inline(always)]
    pub fn optimal(&self) -> V::Mask {
        self.leaving.lt(V::splat(0.0)) & self.stuck.lt(V::splat(0.0))
    }

    /// The lanes that are neither optimal nor stuck.
    #[inline(always)]
    pub fn unfinished(&self) -> V::Mask {
        !self.leaving.lt(V::splat(0.0)) & self.stuck.lt(V::splat(0.0))
    }

    /// Of the variable `label`, at the present vertex.
    #[inline(always)]
    pub fn value(&self, label: V) -> V {
        let mut value = V::splat(0.0);
        for row in &self.rows {
            value = V::select(row.label.eq(label), row.value, value);
        }
        for column in &self.columns {
            value = V::select(column.label.eq(label), column.value(), value);
        }
        value
    }

    /// That row's part in the combination that bounds the objective, or that shows a stuck lane to be infeasible.
    #[inline(always)]
    pub fn multiplier(&self, row: usize) -> V {
        let label = number(self.columns.len() + row);
        let mut multiplier = V::select(self.stuck.eq(label), V::splat(1.0), V::splat(0.0));
        for column in &self.columns {
            multiplier = V::select(column.label.eq(label), -column.cost, multiplier);
        }
        multiplier
    }

    /// Gives the variable `label` new bounds.
    #[inline(always)]
    pub fn bound(&mut self, label: V, middle: V, half: V) {
        for row in &mut self.rows {
            let own = row.label.eq(label);
            row.middle = V::select(own, middle, row.middle);
            row.half = V::select(own, half, row.half);
        }
        for column in &mut self.columns {
            let own = column.label.eq(label);
            let offset = V::select(column.offset.lt(V::splat(0.0)), -half, half);
            column.middle = V::select(own, middle, column.middle);
            column.offset = V::select(own, offset, column.offset);
        }
    }

    /// Sets the costs, and puts each column at the bound that its cost favours.
    #[inline(always)]
    pub fn aim(&mut self, Objective { label, sign }: Objective<V>) {
        let zero = V::splat(0.0);
        for column in &mut self.columns {
            column.cost = V::select(column.label.eq(label), sign, zero);
        }
        for (row, entries) in self.rows.iter().zip(self.entries.chunks_exact(self.columns.len())) {
            let own = row.label.eq(label);
            if own.maybe() {
                let weight = V::select(own, sign, zero);
                for (column, entry) in self.columns.iter_mut().zip(entries) {
                    column.cost = entry.mul_add(weight, column.cost);
                }
            }
        }
        for (column, substitution) in self.columns.iter_mut().zip(&mut self.substitutions) {
            let flips = V::splat(LEAST_SAVING).lt(column.cost * column.offset);
            column.offset = V::select(flips, -column.offset, column.offset);
            *substitution = Substitution { enters: zero, change: zero, value: column.value() };
        }
        self.update(zero, zero);
    }

    /// One pivot in each of the `moving` lanes, or the finding that it is stuck.
    #[inline(always)]
    pub fn pivot(&mut self, moving: V::Mask) {
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        self.leaving = V::select(moving, self.leaving, V::splat(NONE));
        let old = self.gather_leaving_row();
        let chosen = self.ratio_test(moving);
        let stuck = moving & chosen.lt(zero);
        let pivots = zero.le(chosen);
        let entering = self.exchange(chosen, old);

        let scale = V::select(pivots, -one / entering.pivot, zero);
        for (j, (column, substitution)) in self.columns.iter_mut().zip(&mut self.substitutions).enumerate() {
            let own = chosen.eq(number(j));
            let change = V::select(own, -scale - one, column.entry * scale);
            column.cost = V::select(stuck, column.entry, entering.cost.mul_add(change, column.cost));
            *substitution = Substitution { enters: V::select(own, one, zero), change, value: column.value() };
        }
        self.stuck = V::select(stuck, old.label, self.stuck);
        self.leaving = V::select(pivots, self.leaving, V::splat(NONE));
        for (i, row) in self.rows.iter_mut().enumerate() {
            let own = self.leaving.eq(number(i));
            row.label = V::select(own, entering.variable.label, row.label);
            row.middle = V::select(own, entering.variable.middle, row.middle);
            row.half = V::select(own, entering.variable.half, row.half);
        }
        self.update(old.constant * scale, one);
    }

    /// Returns each lane's leaving row, and puts its entries in the columns.
    #[inline(always)]
    fn gather_leaving_row(&mut self) -> Row<V> {
        let zero = V::splat(0.0);
        let mut found = Row { label: zero, middle: zero, half: zero, constant: zero, value: zero };
        for (i, (row, entries)) in self.rows.iter().zip(self.entries.chunks_exact(self.columns.len())).enumerate() {
            let own = self.leaving.eq(number(i));
            if own.maybe() {
                found.label = V::select(own, row.label, found.label);
                found.constant = V::select(own, row.constant, found.constant);
                found.middle = V::select(own, row.middle, found.middle);
                found.half = V::select(own, row.half, found.half);
                for (column, &entry) in self.columns.iter_mut().zip(entries) {
                    column.entry = V::select(own, entry, column.entry);
                }
            }
        }
        found
    }

    /// The ratio test with long steps. Returns the column that enters, or `NONE`.
    #[inline(always)]
    fn ratio_test(&mut self, mut searching: V::Mask) -> V {
        let zero = V::splat(0.0);
        let none = V::splat(NONE);
        let far = V::splat(FAR);
        for column in &mut self.columns {
            let usable =
                zero.lt(column.entry * column.offset * self.excess) & V::splat(SMALLEST_PIVOT).lt(column.entry.abs());
            column.ratio = V::select(usable, (column.cost.abs() + V::splat(TIE_BREAK)) / column.entry.abs(), far);
        }
        let mut left = self.excess.abs();
        let mut chosen = none;
        let mut flipped = none;
        while searching.maybe() {
            let mut least = far;
            let mut cheapest = none;
            let mut room = zero;
            for (j, column) in self.columns.iter_mut().enumerate() {
                let flips = flipped.eq(number(j));
                column.offset = V::select(flips, -column.offset, column.offset);
                column.ratio = V::select(flips, far, column.ratio);
                let better = column.ratio.lt(least);
                least = column.ratio.min(least);
                cheapest = V::select(better, number(j), cheapest);
                room = V::select(better, column.entry * column.offset, room);
            }
            left = left - (room + room).abs();
            let found = searching & zero.le(cheapest);
            searching = found & V::splat(FEASIBLE).lt(left);
            chosen = V::select(found & !searching, cheapest, chosen);
            flipped = V::select(searching, cheapest, none);
        }
        chosen
    }

    /// Puts the `leaving` variable in the `chosen` column, at the bound that it has passed.
    #[inline(always)]
    fn exchange(&mut self, chosen: V, leaving: Row<V>) -> Entering<V> {
        let offset = V::select(self.excess.lt(V::splat(0.0)), -leaving.half, leaving.half);
        let mut entering = Entering { variable: leaving, pivot: V::splat(1.0), cost: V::splat(0.0) };
        for (j, column) in self.columns.iter_mut().enumerate() {
            let own = chosen.eq(number(j));
            entering.pivot = V::select(own, column.entry, entering.pivot);
            entering.cost = V::select(own, column.cost, entering.cost);
            entering.variable.label = V::select(own, column.label, entering.variable.label);
            entering.variable.middle = V::select(own, column.middle, entering.variable.middle);
            entering.variable.half = V::select(own, column.offset.abs(), entering.variable.half);
            column.label = V::select(own, leaving.label, column.label);
            column.middle = V::select(own, leaving.middle, column.middle);
            column.offset = V::select(own, offset, column.offset);
        }
        entering
    }

    /// Adds a multiple of the change to each row: its entry in the entering column, and for the
    /// leaving row `own` more. Then finds the next row to leave.
    #[inline(always)]
    fn update(&mut self, constant: V, own: V) {
        let zero = V::splat(0.0);
        let width = self.substitutions.len();
        let mut worst = zero;
        let mut leaving = V::splat(NONE);
        for (i, (row, entries)) in self.rows.iter_mut().zip(self.entries.chunks_exact_mut(width)).enumerate() {
            let mut factor = V::select(self.leaving.eq(number(i)), own, zero);
            for (entry, column) in entries.iter().zip(&self.substitutions) {
                factor = entry.mul_add(column.enters, factor);
            }
            row.constant = factor.mul_add(constant, row.constant);
            let mut value = row.constant;
            let mut norm = V::splat(1.0);
            for (entry, column) in entries.iter_mut().zip(&self.substitutions) {
                *entry = factor.mul_add(column.change, *entry);
                value = entry.mul_add(column.value, value);
                norm = entry.mul_add(*entry, norm);
            }
            let excess = value - value.max(row.middle - row.half).min(row.middle + row.half);
            let score = excess * excess / norm;
            let worse = V::splat(FEASIBLE).lt(excess.abs()) & worst.lt(score);
            worst = V::select(worse, score, worst);
            leaving = V::select(worse, number(i), leaving);
            self.excess = V::select(worse, excess, self.excess);
            row.value = value;
        }
        self.leaving = leaving;
    }
}
