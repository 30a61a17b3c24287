//! Shows something of a box by showing it of each of its pieces.

use crate::interval::Interval;

/// After so many cuts, a side is as thin as rounding errors are.
const MOST_CUTS: u8 = 64;
/// A side whose ends differ in size by more than this factor is cut by its exponents.
const VAST: f64 = 1e6;

/// The middle; but of a vast side, a point that leaves half of its orders of magnitude on each hand.
fn cut(side: Interval) -> f64 {
    let near = side.mignitude().max(1.0);
    if side.magnitude() <= VAST * near {
        side.mid()
    } else if side.lo < 0.0 && side.hi > 0.0 {
        0.0
    } else if side.is_bounded() {
        (near.sqrt() * side.magnitude().sqrt()).copysign(side.mid())
    } else {
        (4.0 * near * near).min(f64::MAX).copysign(side.mid())
    }
}

struct Piece {
    sides: Vec<Interval>,
    /// How often each side has been cut.
    cuts: Vec<u8>,
}

impl Piece {
    /// Of the `wanted` sides that can be cut, the last of those that have been cut least.
    fn side_to_cut(&self, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let can_be_cut = |side: Interval| side.lo < cut(side) && cut(side) < side.hi;
        let is_open = |&j: &usize| wanted(j) && self.cuts[j] < MOST_CUTS && can_be_cut(self.sides[j]);
        (0..self.sides.len()).rev().filter(is_open).min_by_key(|&j| self.cuts[j])
    }

    /// Keeps the lower part of that side, and returns the upper.
    fn split_off(&mut self, j: usize) -> Self {
        let at = cut(self.sides[j]);
        self.cuts[j] += 1;
        let mut upper = Self { sides: self.sides.clone(), cuts: self.cuts.clone() };
        upper.sides[j].lo = at;
        self.sides[j].hi = at;
        upper
    }
}

/// Whether `holds` for every piece of the box, where the `wanted` sides are cut in turn. It gives up at a piece that
/// cannot be cut, or once `stopped` answers true, which is asked before each piece.
pub fn throughout(
    sides: &[Interval],
    wanted: impl Fn(usize) -> bool,
    mut stopped: impl FnMut() -> bool,
    holds: impl Fn(&[Interval]) -> bool,
) -> bool {
    let mut pieces = vec![Piece { sides: sides.to_vec(), cuts: vec![0; sides.len()] }];
    while let Some(mut piece) = pieces.pop() {
        if stopped() {
            return false;
        }
        if holds(&piece.sides) {
            continue;
        }
        let Some(j) = piece.side_to_cut(&wanted) else { return false };
        let upper = piece.split_off(j);
        pieces.extend([upper, piece]);
    }
    true
}

/// Stops `throughout` after so many pieces.
pub fn after(pieces: usize) -> impl FnMut() -> bool {
    let mut left = 0..pieces;
    move || left.next().is_none()
}
