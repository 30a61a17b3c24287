//! Miranda's theorem (1940): a box holds a zero of a continuous map if each variable has an equation of its own, with
//! opposite signs on that variable's two faces.

use super::face::Face;
use crate::budget::Stopped;
use crate::certify::evaluation::Functions;
use crate::interval::{Arithmetic, Interval};

pub fn shows_a_zero(equations: &Functions, sides: &[Interval], stopped: Stopped<'_>) -> bool {
    let keeps_sign = |face: &Face, row: usize, sign: Interval| {
        face.everywhere(|piece| !stopped() && (equations.residuals(piece)[row] * sign.middle()).positive())
    };
    let mut free_rows: Vec<usize> = (0..sides.len()).collect();
    for (j, side) in sides.iter().enumerate() {
        let lower = Face::new(sides, j, side.lo);
        let upper = Face::new(sides, j, side.hi);
        let at_lower = equations.residuals(&lower.middle());
        let at_upper = equations.residuals(&upper.middle());
        let has_opposite_signs = |&row: &usize| {
            (at_lower[row] * at_upper[row]).negative()
                && keeps_sign(&lower, row, at_lower[row])
                && keeps_sign(&upper, row, at_upper[row])
        };
        let Some(place) = free_rows.iter().position(has_opposite_signs) else { return false };
        free_rows.remove(place);
    }
    true
}
