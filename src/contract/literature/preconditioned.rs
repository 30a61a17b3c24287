//! The classical Newton operators on the interval Jacobian: Gauss-Seidel and Krawczyk.
//!
//! For any matrix `C`, a solution satisfies `C J (x - m) = -C f(m)` with some `J` in the Jacobian's
//! enclosure. `C` comes from eliminating the middle of `J` with full pivoting, which also chooses,
//! if there are spare variables, those that the equations are solved for.

use super::first_order::{restrict, solve_for};
use crate::budget::Stopped;
use crate::contract::system::Differentiator;
use crate::interval::simd::{LANES, Portable, Vector};
use crate::interval::{Arithmetic, Bounds, LaneSet, Pack};

/// The matrices are dense, so a larger system is left alone.
const MOST_VARIABLES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    GaussSeidel,
    Krawczyk,
}

/// Gauss-Jordan elimination of rows that are followed by the identity. Returns each row's pivot column.
fn eliminate(matrix: &mut [Vec<f64>], columns: usize) -> Vec<Option<usize>> {
    let mut pivots = vec![None; matrix.len()];
    loop {
        let open = (0..matrix.len()).filter(|&i| pivots[i].is_none()).flat_map(|i| (0..columns).map(move |j| (i, j)));
        let largest = open.max_by(|&(a, b), &(c, d)| matrix[a][b].abs().total_cmp(&matrix[c][d].abs()));
        let Some((i, j)) = largest.filter(|&(i, j)| (1e-150..1e150).contains(&matrix[i][j].abs())) else {
            return pivots;
        };
        let row: Vec<f64> = matrix[i].iter().map(|entry| entry / matrix[i][j]).collect();
        for other in matrix.iter_mut() {
            let factor = other[j];
            other.iter_mut().zip(&row).for_each(|(entry, own)| *entry -= factor * own);
        }
        (matrix[i], pivots[i]) = (row, Some(j));
    }
}

/// Returns the lanes that may hold a solution, and the work done.
pub fn step(
    operator: Operator,
    slopes: &mut Differentiator<'_>,
    sides: &mut [Pack],
    mut alive: LaneSet,
    stopped: Stopped<'_>,
) -> (LaneSet, u64) {
    let (m, n) = (slopes.pattern.equations, sides.len());
    let valid = if m.max(n) <= MOST_VARIABLES { alive & slopes.run(m, sides) } else { LaneSet::NONE };
    if valid == LaneSet::NONE {
        return (alive, 0);
    }
    let (mut multipliers, mut pivots) = (vec![Portable::default(); m * m], vec![[None; LANES]; m]);
    for lane in valid.iter().filter(|_| !stopped()) {
        let mut matrix = vec![vec![0.0; n + m]; m];
        for (i, row) in matrix.iter_mut().enumerate() {
            slopes.slopes(i).for_each(|(j, slope)| row[j] = slope.get(lane).mid());
            row[n + i] = 1.0;
        }
        for (i, pivot) in eliminate(&mut matrix, n).into_iter().enumerate() {
            if matrix[i].iter().all(|entry| entry.is_finite()) {
                pivots[i][lane] = pivot;
                (0..m).for_each(|k| multipliers[i * m + k].0[lane] = matrix[i][n + k]);
            }
        }
    }
    for (multipliers, pivots) in multipliers.chunks_exact(m.max(1)).zip(&pivots).filter(|_| !stopped()) {
        let (mut combined, mut total) = (vec![Pack::point(0.0); n], Pack::point(0.0));
        for (k, &multiplier) in multipliers.iter().enumerate() {
            total = total + Pack::thin(multiplier) * slopes.remainder(k);
            slopes.slopes(k).for_each(|(j, slope)| combined[j] = combined[j] + Pack::thin(multiplier) * slope);
        }
        let own = |j: usize| {
            valid
                .iter()
                .filter(|&lane| pivots[lane] == Some(j))
                .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane))
        };
        for j in 0..n {
            total = Pack::select(Portable::mask(own(j)), total, total - combined[j] * (sides[j] - slopes.middles[j]));
        }
        for j in (0..n).filter(|&j| own(j) != LaneSet::NONE) {
            let middle = slopes.middles[j];
            alive &= !match operator {
                Operator::GaussSeidel => solve_for(&mut sides[j], middle, combined[j], total, own(j)),
                Operator::Krawczyk => {
                    let image = middle + total + (Pack::point(1.0) - combined[j]) * (sides[j] - middle);
                    restrict(&mut sides[j], image, own(j))
                }
            };
        }
    }
    (alive, (m * (slopes.pattern.columns.len() + 2 * n) + m * m * (n + m) / 2) as u64)
}
