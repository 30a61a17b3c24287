//! The classical Newton operators on the interval Jacobian: Gauss-Seidel and Krawczyk.
//!
//! For any matrix `C`, a solution satisfies `C J (x - m) = -C f(m)` with some `J` in the Jacobian's
//! enclosure, and with some in that of the slopes. `C` comes from eliminating the middle of `J` with full pivoting,
//! which also chooses, if there are spare variables, those that the equations are solved for.

use std::ops::Range;

use super::first_order::solve_for;
use crate::budget::Stopped;
use crate::contract::differentiation::Differentiator;
use crate::contract::narrowing::{Contraction, restrict};
use crate::interval::simd::{LANES, Portable, Vector};
use crate::interval::{Arithmetic, Bounds, LaneSet, Pack};

/// The matrices are dense, so a larger system is left alone.
const MOST_VARIABLES: usize = 300;
/// Elimination ends at a pivot whose size is not in this range.
const PIVOT_SIZES: Range<f64> = 1e-150..1e150;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    GaussSeidel,
    Krawczyk,
    /// Gauss-Seidel, with the slopes about the middle in place of the Jacobian.
    OnSlopes,
}

/// Gauss-Jordan elimination of rows that are followed by the identity. Returns each row's pivot column.
fn eliminate(matrix: &mut [Vec<f64>], columns: usize) -> Vec<Option<usize>> {
    let mut pivots = vec![None; matrix.len()];
    loop {
        let open = (0..matrix.len()).filter(|&i| pivots[i].is_none()).flat_map(|i| (0..columns).map(move |j| (i, j)));
        let largest = open.max_by(|&(a, b), &(c, d)| matrix[a][b].abs().total_cmp(&matrix[c][d].abs()));
        let Some((i, j)) = largest.filter(|&(i, j)| PIVOT_SIZES.contains(&matrix[i][j].abs())) else {
            return pivots;
        };
        let row: Vec<f64> = matrix[i].iter().map(|entry| entry / matrix[i][j]).collect();
        for other in matrix.iter_mut() {
            let factor = other[j];
            for (entry, own) in other.iter_mut().zip(&row) {
                *entry -= factor * own;
            }
        }
        matrix[i] = row;
        pivots[i] = Some(j);
    }
}

/// The matrix `C`, for each lane.
struct Preconditioner {
    /// Row after row.
    multipliers: Vec<Portable>,
    /// The variable that each row is solved for.
    pivots: Vec<[Option<usize>; LANES]>,
}

impl Preconditioner {
    fn new(slopes: &Differentiator<'_>, variables: usize, lanes: LaneSet, stopped: Stopped<'_>) -> Self {
        let (m, n) = (slopes.pattern.equations, variables);
        let mut multipliers = vec![Portable::default(); m * m];
        let mut pivots = vec![[None; LANES]; m];
        for lane in lanes {
            if stopped() {
                continue;
            }
            let mut matrix = vec![vec![0.0; n + m]; m];
            for (i, row) in matrix.iter_mut().enumerate() {
                for (j, slope) in slopes.slopes_in_lane(i, lane) {
                    row[j] = slope.mid();
                }
                row[n + i] = 1.0;
            }
            for (i, pivot) in eliminate(&mut matrix, n).into_iter().enumerate() {
                if matrix[i].iter().all(|entry| entry.is_finite()) {
                    pivots[i][lane] = pivot;
                    for k in 0..m {
                        multipliers[i * m + k].0[lane] = matrix[i][n + k];
                    }
                }
            }
        }
        Self { multipliers, pivots }
    }

    /// Solves row `i` of the preconditioned system for its pivot, in the `valid` lanes. Returns those in
    /// which nothing is left.
    fn solve_row(
        &self,
        i: usize,
        operator: Operator,
        slopes: &Differentiator<'_>,
        sides: &mut [Pack],
        valid: LaneSet,
    ) -> LaneSet {
        let (m, n) = (self.pivots.len(), sides.len());
        let mut combined = vec![Pack::point(0.0); n];
        let mut total = Pack::point(0.0);
        for (k, &multiplier) in self.multipliers[i * m..][..m].iter().enumerate() {
            total = total + Pack::thin(multiplier) * slopes.remainder(k);
            for (j, slope) in slopes.slopes(k) {
                combined[j] = combined[j] + Pack::thin(multiplier) * slope;
            }
        }
        let where_pivot = |j: usize| valid.filter(|lane| self.pivots[i][lane] == Some(j));
        for j in 0..n {
            let rest = total - combined[j] * (sides[j] - slopes.middles[j]);
            total = Pack::select(Portable::mask(where_pivot(j)), total, rest);
        }
        let mut empty = LaneSet::NONE;
        for (j, side) in sides.iter_mut().enumerate() {
            let lanes = where_pivot(j);
            if lanes.is_empty() {
                continue;
            }
            let middle = slopes.middles[j];
            empty |= match operator {
                Operator::GaussSeidel | Operator::OnSlopes => solve_for(side, middle, combined[j], total, lanes),
                Operator::Krawczyk => {
                    let image = middle + total + (Pack::point(1.0) - combined[j]) * (*side - middle);
                    restrict(side, image, lanes)
                }
            };
        }
        empty
    }
}

pub fn step(
    operator: Operator,
    slopes: &mut Differentiator<'_>,
    sides: &mut [Pack],
    mut alive: LaneSet,
    stopped: Stopped<'_>,
) -> Contraction {
    let (m, n) = (slopes.pattern.equations, sides.len());
    let valid = match operator {
        _ if m.max(n) > MOST_VARIABLES => LaneSet::NONE,
        Operator::OnSlopes => alive & super::slopes::run(slopes, m, sides),
        Operator::GaussSeidel | Operator::Krawczyk => alive & slopes.run(m, sides),
    };
    if valid.is_empty() {
        return Contraction { alive, cost: 0 };
    }
    let preconditioner = Preconditioner::new(slopes, n, valid, stopped);
    for i in 0..m {
        if !stopped() {
            alive -= preconditioner.solve_row(i, operator, slopes, sides, valid);
        }
    }
    let cost = m * (slopes.pattern.columns.len() + 2 * n) + m * m * (n + m) / 2;
    Contraction { alive, cost: cost as u64 }
}
