//! Proofs that a square system has a solution in a box, which need no derivative and so also work
//! at singular roots. The system must be continuous on the box.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Certifier;
use crate::budget::Stopped;
use crate::certify::subdivision::{after, throughout};
use crate::certify::theorems::degree::degree;
use crate::interval::{Arithmetic, Interval, Tight};

/// Pieces of one face that a test may look at.
const FACE_BUDGET: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theorem {
    ExactPoint,
    Miranda,
    Borsuk,
    Degree,
}

impl Theorem {
    pub const ALL: [Self; 4] = [Self::ExactPoint, Self::Miranda, Self::Borsuk, Self::Degree];
}

/// The number in the side with the fewest binary digits.
fn simplest(side: Interval) -> f64 {
    let sizes = side.abs();
    let cut = |bits: u32| f64::from_bits(sizes.hi.to_bits() >> bits << bits);
    (0..=63).rev().map(cut).find(|&size| size >= sizes.lo).unwrap_or(sizes.lo).copysign(side.hi)
}

fn with(sides: &[Interval], j: usize, value: f64) -> Vec<Interval> {
    [&sides[..j], &[Interval::point(value)], &sides[j + 1..]].concat()
}

impl Certifier<'_> {
    /// The equations' ranges; the whole line where they may be undefined.
    pub(in crate::certify) fn residuals(&self, sides: &[Interval]) -> Vec<Interval> {
        let ranges = self.equations.ranges(sides).map(|ranges| ranges.into_iter().map(Tight::bounds).collect());
        ranges.unwrap_or_else(|| vec![Interval::ENTIRE; self.equations.count])
    }

    /// Whether the theorem shows that the box holds a solution, within about `effort` operations.
    pub fn exists(&self, theorem: Theorem, sides: &[Interval], effort: usize, stopped: Stopped<'_>) -> bool {
        // Each test asks once for each evaluation whether it is to stop.
        let spent = AtomicUsize::new(0);
        let stopped: Stopped<'_> = &|| spent.fetch_add(self.equations.cost(), Relaxed) > effort || stopped();
        let bounded = sides.iter().all(|side| side.is_bounded());
        let applies = || {
            let solid = self.equations.count == sides.len() && sides.iter().all(|side| side.lo < side.hi);
            solid
                && self.is_interior(sides)
                && self.equations.values.run(sides).is_some_and(|(_, continuous)| continuous)
        };
        match theorem {
            _ if !bounded => false,
            Theorem::ExactPoint => {
                let point: Vec<Interval> = sides.iter().map(|&side| Interval::point(simplest(side))).collect();
                self.is_interior(&point) && self.is_feasible(&point)
            }
            Theorem::Miranda => applies() && self.miranda(sides, stopped),
            Theorem::Borsuk => applies() && self.borsuk(sides, stopped),
            Theorem::Degree => {
                applies() && degree(sides, |cell| self.residuals(cell), stopped).is_some_and(|degree| degree != 0)
            }
        }
    }

    /// Miranda (1940): each variable has an equation of its own, with opposite signs on its two faces.
    fn miranda(&self, sides: &[Interval], stopped: Stopped<'_>) -> bool {
        let mut free: Vec<usize> = (0..sides.len()).collect();
        (0..sides.len()).all(|j| {
            let faces = [sides[j].lo, sides[j].hi].map(|bound| with(sides, j, bound));
            let [low, high] =
                [0, 1].map(|k| self.residuals(&faces[k].iter().map(|side| side.middle()).collect::<Vec<_>>()));
            let keeps = |k: usize, row: usize, sign: Interval| {
                throughout(
                    &faces[k],
                    |_| true,
                    after(FACE_BUDGET),
                    |piece| !stopped() && (self.residuals(piece)[row] * sign.middle()).positive(),
                )
            };
            let opposite =
                |&row: &usize| (low[row] * high[row]).negative() && keeps(0, row, low[row]) && keeps(1, row, high[row]);
            free.iter().position(opposite).map(|place| free.remove(place)).is_some()
        })
    }

    /// Borsuk's theorem (Frommer and Lang 2005): on the boundary of a box around `c`, `f(c + r)` is
    /// nowhere a positive multiple of `f(c - r)`.
    fn borsuk(&self, sides: &[Interval], stopped: Stopped<'_>) -> bool {
        let reach = |side: &Interval| (side.upper() - side.middle()).lo.min((side.middle() - side.lower()).lo);
        let offsets: Vec<Interval> = sides.iter().map(|side| Interval::new(-reach(side), reach(side))).collect();
        let at = |piece: &[Interval], sign: f64| {
            let moved = sides.iter().zip(piece).map(|(side, &offset)| side.middle() + offset * Interval::point(sign));
            self.residuals(&moved.collect::<Vec<_>>())
        };
        let never_parallel = |piece: &[Interval]| {
            let mut multiples = Interval::new(0.0, f64::INFINITY);
            !stopped()
                && at(piece, 1.0).into_iter().zip(at(piece, -1.0)).any(|(ahead, behind)| {
                    multiples = multiples.solve_product(behind, ahead);
                    multiples.is_empty()
                })
        };
        offsets.iter().all(|offset| offset.hi > 0.0)
            && (0..sides.len())
                .all(|j| throughout(&with(&offsets, j, offsets[j].hi), |_| true, after(FACE_BUDGET), never_parallel))
    }
}
