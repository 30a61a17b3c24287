//! The dual simplex method of `tableau`, on eight small programs at once. It too proves nothing.
//!
//! Each lane has its own basis and its own pivots, which are picked out by masks.

use crate::interval::Mask;
use crate::interval::simd::Vector;

const FEASIBLE: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-9;

/// A basic variable: `value = constant + row * columns`. Variables are numbered as in `tableau`.
#[derive(Clone, Copy)]
pub struct Row<V> {
    pub label: V,
    middle: V,
    half: V,
    constant: V,
    pub value: V,
}

/// A variable that is not basic, and so is at `middle + offset`, one of its bounds.
#[derive(Clone, Copy)]
pub struct Column<V> {
    pub label: V,
    middle: V,
    offset: V,
    pub cost: V,
    /// Of the leaving row.
    entry: V,
    ratio: V,
}

impl<V: Vector> Column<V> {
    #[inline(always)]
    pub fn value(&self) -> V {
        self.middle + self.offset
    }
}

pub struct LaneTableau<V> {
    pub rows: Vec<Row<V>>,
    pub columns: Vec<Column<V>>,
    pub entries: Vec<V>,
    /// For each column: one where it enters, the pivot row's change, and its value.
    scratch: Vec<[V; 3]>,
    /// The row that is furthest out of bounds for its length, or -1; and by how much, with its sign.
    leaving: V,
    excess: V,
    /// Where a basic variable cannot reach its bounds, its label, and its row in place of the costs.
    pub stuck: V,
}

#[inline(always)]
fn number<V: Vector>(index: usize) -> V {
    V::splat(index as f64)
}

impl<V: Vector> LaneTableau<V> {
    /// Rows are `|constant + entries * columns| <= radius`, with all columns in `[-1, 1]`.
    #[inline(always)]
    pub fn new(width: usize, constants: &[V], radii: &[V]) -> Self {
        let (zero, none) = (V::splat(0.0), V::splat(-1.0));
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
        let (rows, columns) = ((0..radii.len()).map(row).collect(), (0..width).map(column).collect());
        Self {
            rows,
            columns,
            entries: vec![zero; width * radii.len()],
            scratch: vec![[zero; 3]; width],
            leaving: none,
            excess: zero,
            stuck: none,
        }
    }

    /// The lanes whose vertex is feasible, and so optimal.
    #[inline(always)]
    pub fn optimal(&self) -> V::Mask {
        self.leaving.lt(V::splat(0.0))
    }

    /// Gives the variable `label` new bounds.
    #[inline(always)]
    pub fn bound(&mut self, label: V, middle: V, half: V) {
        for row in &mut self.rows {
            let own = row.label.eq(label);
            (row.middle, row.half) = (V::select(own, middle, row.middle), V::select(own, half, row.half));
        }
        for column in &mut self.columns {
            let (own, offset) = (column.label.eq(label), V::select(column.offset.lt(V::splat(0.0)), -half, half));
            (column.middle, column.offset) =
                (V::select(own, middle, column.middle), V::select(own, offset, column.offset));
        }
    }

    /// Starts to minimise `sign` times the variable `label`.
    #[inline(always)]
    pub fn aim(&mut self, label: V, sign: V) {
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
        for (column, scratch) in self.columns.iter_mut().zip(&mut self.scratch) {
            column.offset = V::select(V::splat(1e-14).lt(column.cost * column.offset), -column.offset, column.offset);
            *scratch = [zero, zero, column.value()];
        }
        self.update(zero, zero);
    }

    /// The ratio test with long steps. Returns the column that enters, or -1.
    #[inline(always)]
    fn entering(&mut self, mut searching: V::Mask) -> V {
        let (zero, none, far) = (V::splat(0.0), V::splat(-1.0), V::splat(1e300));
        let (mut left, mut chosen, mut flipped) = (self.excess.abs(), none, none);
        for column in &mut self.columns {
            let usable =
                zero.lt(column.entry * column.offset * self.excess) & V::splat(SMALLEST_PIVOT).lt(column.entry.abs());
            column.ratio = V::select(usable, (column.cost.abs() + V::splat(1e-12)) / column.entry.abs(), far);
        }
        while searching.maybe() {
            let (mut least, mut cheapest, mut room) = (far, none, zero);
            for (j, column) in self.columns.iter_mut().enumerate() {
                let flips = flipped.eq(number(j));
                (column.offset, column.ratio) =
                    (V::select(flips, -column.offset, column.offset), V::select(flips, far, column.ratio));
                let better = column.ratio.lt(least);
                (least, cheapest) = (column.ratio.min(least), V::select(better, number(j), cheapest));
                room = V::select(better, column.entry * column.offset, room);
            }
            left = left - (room + room).abs();
            let found = searching & zero.le(cheapest);
            searching = found & V::splat(FEASIBLE).lt(left);
            (chosen, flipped) = (V::select(found & !searching, cheapest, chosen), V::select(searching, cheapest, none));
        }
        chosen
    }

    /// One pivot in each of the `moving` lanes, or the finding that it is stuck.
    #[inline(always)]
    pub fn pivot(&mut self, moving: V::Mask) {
        let (zero, one, width) = (V::splat(0.0), V::splat(1.0), self.columns.len());
        let mut old = Row { label: zero, middle: zero, half: zero, constant: zero, value: zero };
        self.leaving = V::select(moving, self.leaving, -one);
        for (i, (row, entries)) in self.rows.iter().zip(self.entries.chunks_exact(width)).enumerate() {
            let own = self.leaving.eq(number(i));
            if own.maybe() {
                (old.label, old.constant) =
                    (V::select(own, row.label, old.label), V::select(own, row.constant, old.constant));
                (old.middle, old.half) = (V::select(own, row.middle, old.middle), V::select(own, row.half, old.half));
                for (column, &entry) in self.columns.iter_mut().zip(entries) {
                    column.entry = V::select(own, entry, column.entry);
                }
            }
        }
        let chosen = self.entering(moving);
        let (stuck, pivots) = (moving & chosen.lt(zero), zero.le(chosen));
        let (mut new, mut pivot, mut cost) = (old, one, zero);
        let offset = V::select(self.excess.lt(zero), -old.half, old.half);
        for (j, column) in self.columns.iter_mut().enumerate() {
            let own = chosen.eq(number(j));
            (pivot, cost) = (V::select(own, column.entry, pivot), V::select(own, column.cost, cost));
            (new.label, column.label) =
                (V::select(own, column.label, new.label), V::select(own, old.label, column.label));
            (new.middle, column.middle) =
                (V::select(own, column.middle, new.middle), V::select(own, old.middle, column.middle));
            (new.half, column.offset) =
                (V::select(own, column.offset.abs(), new.half), V::select(own, offset, column.offset));
        }
        let scale = V::select(pivots, -one / pivot, zero);
        for (j, (column, scratch)) in self.columns.iter_mut().zip(&mut self.scratch).enumerate() {
            let own = chosen.eq(number(j));
            let change = V::select(own, -scale - one, column.entry * scale);
            column.cost = V::select(stuck, column.entry, cost.mul_add(change, column.cost));
            *scratch = [V::select(own, one, zero), change, column.value()];
        }
        (self.stuck, self.leaving) = (V::select(stuck, old.label, self.stuck), V::select(pivots, self.leaving, -one));
        for (i, row) in self.rows.iter_mut().enumerate() {
            let own = self.leaving.eq(number(i));
            row.label = V::select(own, new.label, row.label);
            (row.middle, row.half) = (V::select(own, new.middle, row.middle), V::select(own, new.half, row.half));
        }
        self.update(old.constant * scale, one);
    }

    /// Adds a multiple of the change to each row: its entry in the entering column, and for the
    /// leaving row `own` more. Then finds the next row to leave.
    #[inline(always)]
    fn update(&mut self, constant: V, own: V) {
        let (zero, mut worst, mut leaving) = (V::splat(0.0), V::splat(0.0), V::splat(-1.0));
        for (i, (row, entries)) in
            self.rows.iter_mut().zip(self.entries.chunks_exact_mut(self.scratch.len())).enumerate()
        {
            let mut factor = V::select(self.leaving.eq(number(i)), own, zero);
            for (entry, [enters, ..]) in entries.iter().zip(&self.scratch) {
                factor = factor + *entry * *enters;
            }
            row.constant = factor.mul_add(constant, row.constant);
            let (mut value, mut norm) = (row.constant, V::splat(1.0));
            for (entry, [_, change, at]) in entries.iter_mut().zip(&self.scratch) {
                *entry = factor.mul_add(*change, *entry);
                (value, norm) = (entry.mul_add(*at, value), entry.mul_add(*entry, norm));
            }
            let excess = value - value.max(row.middle - row.half).min(row.middle + row.half);
            let score = excess * excess / norm;
            let worse = V::splat(FEASIBLE).lt(excess.abs()) & worst.lt(score);
            (worst, leaving, self.excess) = (
                V::select(worse, score, worst),
                V::select(worse, number(i), leaving),
                V::select(worse, excess, self.excess),
            );
            row.value = value;
        }
        self.leaving = leaving;
    }
}
