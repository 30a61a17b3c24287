//! An approximate inverse for Krawczyk's operator, and a choice of rows to invert. No proof relies on their accuracy.

use crate::budget::Stopped;

/// Gauss-Jordan elimination with row exchanges. Returns the inverse row by row.
pub fn invert(mut matrix: Vec<Vec<f64>>, stopped: Stopped<'_>) -> Option<Vec<f64>> {
    let size = matrix.len();
    for (i, row) in matrix.iter_mut().enumerate() {
        let largest = row.iter().fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
        row.resize(2 * size, 0.0);
        row[size + i] = 1.0;
        scale(row, 1.0 / largest);
    }
    for k in 0..size {
        if stopped() {
            return None;
        }
        let best = (k..size).max_by(|&a, &b| matrix[a][k].abs().total_cmp(&matrix[b][k].abs()))?;
        matrix.swap(k, best);
        let (done, below) = matrix.split_at_mut(k + 1);
        let pivot = done[k][k];
        scale(&mut done[k], 1.0 / pivot);
        eliminate(below, &done[k], k);
    }
    for k in (0..size).rev() {
        let (above, done) = matrix.split_at_mut(k);
        eliminate(above, &done[0], k);
    }
    let inverse: Vec<f64> = matrix.iter().flat_map(|row| row[size..].iter().copied()).collect();
    inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
}

/// So many rows that are independent, by elimination with row exchanges.
pub fn independent_rows(mut matrix: Vec<Vec<f64>>, count: usize) -> Option<Vec<usize>> {
    for row in &mut matrix {
        let largest = row.iter().fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
        scale(row, 1.0 / largest);
    }
    let mut numbers: Vec<usize> = (0..matrix.len()).collect();
    for k in 0..count {
        let best = (k..matrix.len()).max_by(|&a, &b| matrix[a][k].abs().total_cmp(&matrix[b][k].abs()))?;
        matrix.swap(k, best);
        numbers.swap(k, best);
        let (done, below) = matrix.split_at_mut(k + 1);
        let pivot = Some(done[k][k]).filter(|pivot| pivot.is_normal())?;
        scale(&mut done[k], 1.0 / pivot);
        eliminate(below, &done[k], k);
    }
    numbers.truncate(count);
    Some(numbers)
}

fn scale(row: &mut [f64], factor: f64) {
    for entry in row {
        *entry *= factor;
    }
}

/// Clears column `k` of the `rows`, with a row that has a one there.
fn eliminate(rows: &mut [Vec<f64>], pivot_row: &[f64], k: usize) {
    for row in rows {
        let factor = row[k];
        if factor != 0.0 {
            for (entry, own) in row[k..].iter_mut().zip(&pivot_row[k..]) {
                *entry -= factor * own;
            }
        }
    }
}
