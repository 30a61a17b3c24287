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

/// Whether `holds` for every piece of the box, where the `wanted` sides are cut in turn. It gives up at a piece that
/// cannot be cut, or once `stopped` answers true, which is asked before each piece.
pub fn throughout(
    sides: &[Interval],
    wanted: impl Fn(usize) -> bool,
    mut stopped: impl FnMut() -> bool,
    holds: impl Fn(&[Interval]) -> bool,
) -> bool {
    let mut pieces = vec![(sides.to_vec(), vec![0; sides.len()])];
    while let Some((mut piece, mut cuts)) = pieces.pop() {
        if stopped() {
            return false;
        }
        if holds(&piece) {
            continue;
        }
        let can_be_cut = |side: Interval| side.lo < cut(side) && cut(side) < side.hi;
        let open = (0..piece.len()).rev().filter(|&j| wanted(j) && cuts[j] < MOST_CUTS && can_be_cut(piece[j]));
        let Some(j) = open.min_by_key(|&j| cuts[j]) else { return false };
        cuts[j] += 1;
        let mut upper = piece.clone();
        upper[j].lo = cut(piece[j]);
        piece[j].hi = upper[j].lo;
        pieces.extend([(upper, cuts.clone()), (piece, cuts)]);
    }
    true
}

/// Stops `throughout` after so many pieces.
pub fn after(pieces: usize) -> impl FnMut() -> bool {
    let mut left = 0..pieces;
    move || left.next().is_none()
}
