//! The factorisation `L D L'` of a sparse symmetric matrix, without pivoting, in an order of least degree.
//!
//! It is computed row by row: row `k` of `L` solves a triangular system with the rows before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::budget;

/// So many multiplications take the time of one in lanes.
const MULTIPLICATIONS_PER_WORK: u64 = 20;

pub struct Ldl {
    /// For each row of the matrix, its turn in the elimination. All that follows is in that order.
    turns: Vec<usize>,
    /// For each row, its entries up to the diagonal: the column, and the place among the caller's entries.
    entries: Vec<Vec<(u32, u32)>>,
    /// For each row of `L`, its columns in order.
    shapes: Vec<Vec<u32>>,
    /// `L` by columns: where each begins, and its entries' rows and values.
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
    pivots: Vec<f64>,
    /// Zero between uses.
    dense: Vec<f64>,
    multiplications: u64,
}

/// Each row's turn: always one with the fewest neighbours is next, and those then all become neighbours. `None` if the
/// factorisation would take more than so many multiplications.
fn by_least_degree(size: usize, shape: &[(u32, u32)], most: u64) -> Option<Vec<usize>> {
    let mut neighbours = vec![FxHashSet::<u32>::default(); size];
    for &(i, j) in shape.iter().filter(|(i, j)| i != j) {
        budget::step();
        neighbours[i as usize].insert(j);
        neighbours[j as usize].insert(i);
    }
    let mut waiting: BinaryHeap<_> = neighbours.iter().map(FxHashSet::len).zip(0..size).map(Reverse).collect();
    let mut turns = vec![None; size];
    let mut left = size;
    let mut multiplications = 0;
    while let Some(Reverse((degree, row))) = waiting.pop() {
        if turns[row].is_some() || degree != neighbours[row].len() {
            continue;
        }
        if 2 * degree > left {
            // The rest is nearly dense, in any order.
            break;
        }
        multiplications += (degree as u64).pow(2) / 2;
        if multiplications > most {
            return None;
        }
        turns[row] = Some(size - left);
        left -= 1;
        let clique = std::mem::take(&mut neighbours[row]);
        for &member in &clique {
            budget::step();
            let own = &mut neighbours[member as usize];
            own.remove(&(row as u32));
            own.extend(clique.iter().filter(|&&other| other != member));
            waiting.push(Reverse((own.len(), member as usize)));
        }
    }
    if multiplications.saturating_add((left as u64).saturating_pow(3) / 6) > most {
        return None;
    }
    let mut rest = size - left..size;
    turns.into_iter().map(|turn| turn.or_else(|| rest.next())).collect()
}

/// The columns of each row of `L`: all that lie on a path in the elimination tree from one of the row's own.
fn shapes_of_rows(entries: &[Vec<(u32, u32)>]) -> Vec<Vec<u32>> {
    let mut parents: Vec<Option<usize>> = vec![None; entries.len()];
    let mut last_seen_by = vec![usize::MAX; entries.len()];
    let mut shapes = Vec::with_capacity(entries.len());
    for (row, own) in entries.iter().enumerate() {
        last_seen_by[row] = row;
        let mut shape = Vec::new();
        for &(column, _) in own {
            let mut column = column as usize;
            while std::mem::replace(&mut last_seen_by[column], row) != row {
                shape.push(column as u32);
                column = *parents[column].get_or_insert(row);
            }
        }
        budget::step();
        shape.sort_unstable();
        shapes.push(shape);
    }
    shapes
}

impl Ldl {
    /// For matrices with entries at those rows and columns, on either side of the diagonal. Repeated ones add up.
    /// `None` if one factorisation would be more than the `most_work`.
    pub fn new(size: usize, shape: &[(u32, u32)], most_work: u64) -> Option<Self> {
        let turns = by_least_degree(size, shape, most_work * MULTIPLICATIONS_PER_WORK)?;
        let mut entries = vec![Vec::new(); size];
        for (place, &(i, j)) in shape.iter().enumerate() {
            let (i, j) = (turns[i as usize], turns[j as usize]);
            entries[i.max(j)].push((i.min(j) as u32, place as u32));
        }
        let shapes = shapes_of_rows(&entries);
        let mut starts = vec![0; size + 1];
        for &column in shapes.iter().flatten() {
            starts[column as usize + 1] += 1;
        }
        let multiplications = starts.iter().map(|&length| (length as u64 + 3).pow(2) / 2).sum();
        for column in 0..size {
            starts[column + 1] += starts[column];
        }
        Some(Self {
            rows: budget::filled(0, starts[size]),
            values: budget::filled(0.0, starts[size]),
            pivots: vec![0.0; size],
            dense: vec![0.0; size],
            turns,
            entries,
            shapes,
            starts,
            multiplications,
        })
    }

    /// Of one factorisation, with a few solutions.
    pub fn work(&self) -> u64 {
        (self.multiplications + 8 * self.values.len() as u64) / MULTIPLICATIONS_PER_WORK
    }

    /// Returns the number of positive pivots, which is that of the positive eigenvalues. `None` if one is zero.
    pub fn factor(&mut self, matrix: &[f64]) -> Option<usize> {
        budget::glance();
        let mut ends = self.starts.clone();
        for row in 0..self.pivots.len() {
            for &(column, place) in &self.entries[row] {
                self.dense[column as usize] += matrix[place as usize];
            }
            let mut pivot = std::mem::take(&mut self.dense[row]);
            for &column in &self.shapes[row] {
                let column = column as usize;
                let entry = std::mem::take(&mut self.dense[column]);
                let known = self.starts[column]..ends[column];
                for (&below, &value) in self.rows[known.clone()].iter().zip(&self.values[known]) {
                    self.dense[below as usize] -= value * entry;
                }
                let factor = entry / self.pivots[column];
                pivot -= factor * entry;
                self.rows[ends[column]] = row as u32;
                self.values[ends[column]] = factor;
                ends[column] += 1;
            }
            if pivot == 0.0 || !pivot.is_finite() {
                return None;
            }
            self.pivots[row] = pivot;
        }
        Some(self.pivots.iter().filter(|&&pivot| pivot > 0.0).count())
    }

    /// After `factor` has succeeded: replaces the right side by the solution.
    pub fn solve(&mut self, right: &mut [f64]) {
        let Self { turns, starts, rows, values, pivots, dense, .. } = self;
        let below = |column: usize| (starts[column]..starts[column + 1]).map(|at| (rows[at] as usize, values[at]));
        for (&turn, &value) in turns.iter().zip(&*right) {
            dense[turn] = value;
        }
        for column in 0..pivots.len() {
            let known = dense[column];
            for (row, value) in below(column) {
                dense[row] -= value * known;
            }
        }
        for column in (0..pivots.len()).rev() {
            let later: f64 = below(column).map(|(row, value)| value * dense[row]).sum();
            dense[column] = dense[column] / pivots[column] - later;
        }
        for (&turn, value) in turns.iter().zip(right) {
            *value = std::mem::take(&mut dense[turn]);
        }
    }
}
