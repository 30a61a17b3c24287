//! The sign of a quadratic form on a subspace, for the second-order conditions of optimality.
//!
//! Every step encloses the same step on any real matrices within the given ones.

use crate::interval::{Arithmetic, Interval};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// In every direction of the subspace.
    Positive,
    /// In some direction, and the normals are linearly independent.
    Negative,
    Unknown,
}

type Row = Vec<Interval>;

/// Takes from `row` the multiple of `source` that clears its entry `pivot`.
fn clear(row: &mut Row, source: &Row, pivot: usize) {
    let factor = row[pivot] / source[pivot];
    row.iter_mut().zip(source).for_each(|(entry, &own)| *entry = *entry - factor * own);
    row[pivot] = Interval::ZERO;
}

/// Of the symmetric `form`, in the directions that move only the `free` coordinates and are
/// orthogonal to the `normals`.
pub fn curvature(mut form: Vec<Row>, mut normals: Vec<Row>, mut free: Vec<usize>) -> Curvature {
    let mut independent = true;
    while let Some(normal) = normals.pop() {
        let best = (0..free.len()).max_by(|&a, &b| normal[free[a]].mignitude().total_cmp(&normal[free[b]].mignitude()));
        let Some(place) = best.filter(|&place| normal[free[place]].nonzero()) else {
            independent = false;
            continue;
        };
        // The normal fixes this coordinate in terms of the others: substitute it on both sides of the form.
        let pivot = free.swap_remove(place);
        normals.iter_mut().chain(&mut form).for_each(|row| clear(row, &normal, pivot));
        let own = form[pivot].clone();
        for &i in &free {
            form[i].iter_mut().zip(&own).for_each(|(entry, &own)| *entry = *entry - normal[i] / normal[pivot] * own);
        }
    }
    while let Some(place) = (0..free.len())
        .max_by(|&a, &b| form[free[a]][free[a]].mignitude().total_cmp(&form[free[b]][free[b]].mignitude()))
    {
        if free.iter().any(|&i| form[i][i].negative()) {
            return if independent { Curvature::Negative } else { Curvature::Unknown };
        }
        let pivot = free.swap_remove(place);
        if !form[pivot][pivot].positive() {
            let saddle = |&i: &usize| (form[i][i] * form[pivot][pivot]).below(form[i][pivot].sqr());
            return if independent && free.iter().any(saddle) { Curvature::Negative } else { Curvature::Unknown };
        }
        let own = form[pivot].clone();
        free.iter().for_each(|&i| clear(&mut form[i], &own, pivot));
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
        assert_eq!([of(saddle, &[[1.0, 0.0]]), of(saddle, &[[1.0, 2.0], [2.0, 4.0]])], [Unknown; 2]);
        assert_eq!([2.1, 2.0, 1.9].map(|corner| of([[2.0, 2.0], [2.0, corner]], &[])), [Positive, Unknown, Negative]);
    }
}
