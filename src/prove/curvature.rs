//! The sign of a quadratic form on a subspace, for the second-order conditions of optimality.
//!
//! Every step encloses the same step on any real matrices within the given ones.

use crate::interval::{Arithmetic, Interval};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// In every direction of the subspace.
    Positive,
    /// The same, but that it may be zero in some.
    NotNegative,
    /// In some direction, and the normals are linearly independent.
    Negative,
    Unknown,
}

type Row = Vec<Interval>;

/// Takes from `row` the multiple of `source` that clears its entry `pivot`.
fn clear(row: &mut Row, source: &Row, pivot: usize) {
    let factor = row[pivot] / source[pivot];
    subtract(row, factor, source);
    row[pivot] = Interval::ZERO;
}

fn subtract(row: &mut Row, factor: Interval, source: &Row) {
    for (entry, &own) in row.iter_mut().zip(source) {
        *entry = *entry - factor * own;
    }
}

/// The place in `free` of the coordinate whose entry is furthest from zero.
fn best_pivot(free: &[usize], entry: impl Fn(usize) -> Interval) -> Option<usize> {
    (0..free.len()).max_by(|&a, &b| entry(free[a]).mignitude().total_cmp(&entry(free[b]).mignitude()))
}

/// Of the symmetric `form`, in the directions that move only the `free` coordinates and are
/// orthogonal to the `normals`.
pub fn curvature(mut form: Vec<Row>, mut normals: Vec<Row>, mut free: Vec<usize>) -> Curvature {
    let mut are_independent = true;
    while let Some(normal) = normals.pop() {
        let Some(place) = best_pivot(&free, |j| normal[j]).filter(|&place| normal[free[place]].nonzero()) else {
            are_independent = false;
            continue;
        };
        // The normal fixes this coordinate in terms of the others: substitute it on both sides of the form.
        let pivot = free.swap_remove(place);
        for row in normals.iter_mut().chain(&mut form) {
            clear(row, &normal, pivot);
        }
        let pivot_row = form[pivot].clone();
        for &i in &free {
            subtract(&mut form[i], normal[i] / normal[pivot], &pivot_row);
        }
    }
    match sign_by_elimination(form, free) {
        Curvature::Negative if !are_independent => Curvature::Unknown,
        sign => sign,
    }
}

/// A form is positive if all its pivots are.
fn sign_by_elimination(mut form: Vec<Row>, mut free: Vec<usize>) -> Curvature {
    while let Some(place) = best_pivot(&free, |j| form[j][j]) {
        if free.iter().any(|&i| form[i][i].negative()) {
            return Curvature::Negative;
        }
        if free.iter().all(|&i| free.iter().all(|&j| form[i][j] == Interval::ZERO)) {
            return Curvature::NotNegative;
        }
        let pivot = free.swap_remove(place);
        if !form[pivot][pivot].positive() {
            let is_saddle = |&i: &usize| (form[i][i] * form[pivot][pivot]).below(form[i][pivot].sqr());
            return if free.iter().any(is_saddle) { Curvature::Negative } else { Curvature::Unknown };
        }
        let pivot_row = form[pivot].clone();
        for &i in &free {
            clear(&mut form[i], &pivot_row, pivot);
        }
    }
    Curvature::Positive
}

#[cfg(test)]
mod tests {
    use super::{Curvature::*, *};

    fn of(form: [[f64; 2]; 2], normals: &[[f64; 2]]) -> Curvature {
        let rows = |rows: &[[f64; 2]]| rows.iter().map(|row| row.map(Interval::point).to_vec()).collect();
        curvature(rows(&form), rows(normals), vec![0, 1])
    }

    #[test]
    fn a_saddle_is_positive_or_negative_along_a_line() {
        let saddle = [[0.0, 1.0], [1.0, 0.0]];
        assert_eq!(
            [of(saddle, &[]), of(saddle, &[[1.0, -2.0]]), of(saddle, &[[1.0, 2.0]])],
            [Negative, Positive, Negative]
        );
        assert_eq!([of(saddle, &[[1.0, 0.0]]), of(saddle, &[[1.0, 2.0], [2.0, 4.0]])], [NotNegative, Unknown]);
        assert_eq!(
            [2.1, 2.0, 1.9].map(|corner| of([[2.0, 2.0], [2.0, corner]], &[])),
            [Positive, NotNegative, Negative]
        );
    }
}
