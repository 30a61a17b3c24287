//! Borsuk's theorem (Frommer and Lang 2005): a box around `c` holds a zero of a continuous map `f` if, on its
//! boundary, `f(c + r)` is nowhere a positive multiple of `f(c - r)`.

use super::face::Face;
use crate::budget::Stopped;
use crate::certify::evaluation::Functions;
use crate::interval::{Arithmetic, Interval};

pub fn shows_a_zero(equations: &Functions, sides: &[Interval], stopped: Stopped<'_>) -> bool {
    let offsets: Vec<Interval> = sides.iter().map(|&side| symmetric_offsets(side)).collect();
    if !offsets.iter().all(|offset| offset.hi > 0.0) {
        return false;
    }
    // `f(c + sign * r)`, for each `r` in the piece.
    let at = |piece: &[Interval], sign: f64| {
        let moved = sides.iter().zip(piece).map(|(side, &offset)| side.middle() + offset * Interval::point(sign));
        equations.residuals(&moved.collect::<Vec<_>>())
    };
    let holds = |piece: &[Interval]| !stopped() && is_no_positive_multiple(&at(piece, 1.0), &at(piece, -1.0));
    // The condition is the same for `r` and `-r`, so the upper faces are enough.
    (0..sides.len()).all(|j| Face::new(&offsets, j, offsets[j].hi).everywhere(holds))
}

/// Offsets that lead from the middle of the side to a point of it, in either direction.
fn symmetric_offsets(side: Interval) -> Interval {
    let reach = (side.upper() - side.middle()).lo.min((side.middle() - side.lower()).lo);
    Interval::new(-reach, reach)
}

/// Whether no factor from zero up takes a vector of `behind` to one of `ahead`.
fn is_no_positive_multiple(ahead: &[Interval], behind: &[Interval]) -> bool {
    let mut factors = Interval::new(0.0, f64::INFINITY);
    for (&ahead, &behind) in ahead.iter().zip(behind) {
        factors = factors.solve_product(behind, ahead);
        if factors.is_empty() {
            return true;
        }
    }
    false
}
