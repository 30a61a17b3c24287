//! The terms and constraints in one variable or in one pair, and their bounds on cells.

use crate::bound::parts::{Piece, excerpt};
use crate::budget::{self, Stopped};
use crate::contract::{Differentiator, Evaluator};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::model::{Atom, Graph, Range};
use crate::tape::{Expansion, Pattern, Tape};

pub struct Factor {
    /// The sum of the terms, then the constraints.
    tape: Tape,
    ranges: Vec<Range>,
    pattern: Option<Pattern>,
}

/// An entry for each cell, or for each pair with the second one's running fastest.
pub struct Table {
    /// How many cells the second variable has; one if there is none.
    columns: usize,
    /// On the terms at the feasible points of a cell. It is infinite if there are none.
    pub lower: Vec<f64>,
    /// On the terms at a cell's point. It is infinite unless that is feasible.
    pub upper: Vec<f64>,
}

/// A variable's cells, and a point of each if it has one in the domain.
pub type Axis<'a> = (&'a [Interval], &'a [Option<f64>]);

impl Factor {
    pub fn new(whole: &Graph, pieces: &[Piece], variables: &[usize]) -> Self {
        let (graph, cost, constraints) = excerpt(whole, pieces, variables);
        let nodes = [cost].into_iter().chain(constraints.iter().map(|atom| atom.node));
        let rows: Vec<Atom> = nodes.map(|node| Atom { node, range: Range::ANY }).collect();
        let tape = Tape::new(&graph, variables.len(), &rows, Expansion::Simplified);
        Self { pattern: Pattern::new(&tape, false), ranges: constraints.iter().map(|atom| atom.range).collect(), tape }
    }

    /// For a table with so many entries, in multiplications of lanes.
    pub fn work(&self, entries: usize) -> u64 {
        entries.div_ceil(LANES) as u64 * (2 * self.tape.cost + 24) + 40
    }

    /// `None` if it was stopped.
    pub fn tabulate(&self, axes: &[Axis<'_>], stopped: Stopped<'_>) -> Option<Table> {
        let columns = axes.get(1).map_or(1, |(cells, _)| cells.len());
        let size = axes[0].0.len() * columns;
        let mut table = Table { columns, lower: budget::filled(0.0, size), upper: budget::filled(0.0, size) };
        let mut slopes = self.pattern.as_ref().map(|pattern| Differentiator::new(&self.tape, pattern));
        let mut values = Evaluator::new(&self.tape);
        let mut sides = vec![Pack::point(0.0); axes.len()];
        let mut points = sides.clone();
        for first in (0..size).step_by(LANES) {
            if first % (64 * LANES) == 0 && stopped() {
                return None;
            }
            let mut have_points = LaneSet::ALL;
            for lane in 0..LANES {
                let entry = (first + lane).min(size - 1);
                for (axis, ((cells, own), cell)) in axes.iter().zip([entry / columns, entry % columns]).enumerate() {
                    sides[axis].set(lane, cells[cell]);
                    points[axis].set(lane, Interval::point(own[cell].unwrap_or(0.0)));
                    if own[cell].is_none() {
                        have_points.remove(lane);
                    }
                }
            }
            let (range, failing) = self.bound(&mut values, slopes.as_mut(), &sides);
            let feasible = have_points & values.run(&points).defined & self.holding(&values);
            for lane in 0..LANES.min(size - first) {
                table.lower[first + lane] =
                    if failing.contains(lane) { f64::INFINITY } else { range.get(lane).lo.min(f64::MAX) };
                table.upper[first + lane] =
                    if feasible.contains(lane) { values.row(0).get(lane).hi.max(f64::MIN) } else { f64::INFINITY };
            }
        }
        Some(table)
    }

    /// The range of the terms, by the natural and the mean-value form, and the lanes in which no point is feasible.
    fn bound(
        &self,
        values: &mut Evaluator<'_>,
        slopes: Option<&mut Differentiator<'_>>,
        sides: &[Pack],
    ) -> (Pack, LaneSet) {
        let Some(slopes) = slopes else {
            values.run(sides);
            return (*values.row(0), self.failing(values));
        };
        let smooth = slopes.run(self.tape.rows.len(), sides);
        let mut range = *slopes.over_box.row(0);
        if smooth.any() {
            let changes = slopes.slopes(0).map(|(j, slope)| slope * (sides[j] - slopes.middles[j]));
            let centred = changes.fold(*slopes.at_middle.row(0), |sum, change| sum + change);
            for lane in smooth {
                range.set(lane, range.get(lane).meet(centred.get(lane)));
            }
        }
        (range, self.failing(&slopes.over_box))
    }

    fn failing(&self, values: &Evaluator<'_>) -> LaneSet {
        let undefined =
            values.registers.iter().fold(LaneSet::NONE, |lanes, register| lanes | register.is_empty().lanes());
        let misses =
            |(row, range): (usize, &Range)| values.row(row).meet(Pack::constant(range.outer)).is_empty().lanes();
        (1..).zip(&self.ranges).map(misses).fold(undefined, |lanes, own| lanes | own)
    }

    fn holding(&self, values: &Evaluator<'_>) -> LaneSet {
        let holds = |(row, range): (usize, &Range)| values.row(row).within(Pack::constant(range.inner)).lanes();
        (1..).zip(&self.ranges).map(holds).fold(LaneSet::ALL, |lanes, own| lanes & own)
    }
}

impl Table {
    pub fn place(&self, [first, second]: [usize; 2]) -> usize {
        first * self.columns + second
    }

    /// For each cell of the other axis than `over`: the least, over the cells of that one, of the `sum` of one of the
    /// table's `entries` and the cell's addend.
    pub fn least_sums(&self, entries: &[f64], over: usize, addends: &[f64], sum: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let rows = entries.chunks_exact(self.columns);
        if over == 1 {
            let least =
                |row: &[f64]| row.iter().zip(addends).fold(f64::INFINITY, |least, (&a, &b)| least.min(sum(a, b)));
            return rows.map(least).collect();
        }
        let mut sums = vec![f64::INFINITY; self.columns];
        for (row, &addend) in rows.zip(addends) {
            for (least, &entry) in sums.iter_mut().zip(row) {
                *least = least.min(sum(entry, addend));
            }
        }
        sums
    }
}
