//! Withdraws the inner boxes and segments that `check` cannot confirm.
//!
//! The search simplifies the model, so it can prove what rounding or overflow hides in the written form. Confirming
//! every box would take longer than the search, so only the vast ones and a sample are tried at first.

use rayon::prelude::*;

use crate::budget::Stopped;
use crate::certify::VAST;
use crate::goal::shared::MOST_CONFIRMED;
use crate::goal::system::constraints::Constraints;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// About so many boxes are tried, which takes a millisecond or two.
const SAMPLE: u64 = 32;
/// A side that is thinner than this share of its size leaves rounding errors little room.
const FLAT: f64 = 1e-9;

fn is_piece(claim: &Claim) -> bool {
    matches!(claim.status(), Status::Inner | Status::Segment)
}

fn is_vast(sides: &[Interval]) -> bool {
    sides.iter().any(|side| side.magnitude() > VAST)
}

fn is_flat(sides: &[Interval]) -> bool {
    sides.iter().any(|side| side.width() < FLAT * (1.0 + side.magnitude()))
}

/// A number that depends on the box alone, and not on the order in which threads found the boxes.
fn lot(sides: &[Interval]) -> u64 {
    let mix = |hash: u64, bound: f64| (hash.rotate_left(29) ^ bound.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    sides.iter().flat_map(|side| [side.lo, side.hi]).fold(0, mix) >> 32
}

/// Once `hurried` answers true, a box that has not been tried keeps its claim, unless another was refused.
pub fn confirmed(constraints: &Constraints, found: Paving, hurried: Stopped<'_>) -> Paving {
    if found.dimension > MOST_CONFIRMED || hurried() {
        return found;
    }
    let pieces = found.iter().filter(|(claim, _)| is_piece(claim));
    let flat_count = pieces.clone().filter(|(_, sides)| is_flat(sides)).count() as u64;
    let other_count = pieces.count() as u64 - flat_count;
    if flat_count + other_count == 0 {
        return found;
    }
    let Some(certifier) = constraints.certifier() else { return found };
    let is_refused = |index: usize| {
        let (claim, sides) = found.get(index);
        is_piece(claim) && (hurried() || !certifier.confirms_piece(claim, sides))
    };
    let is_tried = |&index: &usize| {
        let (claim, sides) = found.get(index);
        // Flat boxes have a sample of their own.
        let peers = if is_flat(sides) { flat_count } else { other_count };
        is_piece(claim) && (is_vast(sides) || lot(sides).is_multiple_of(peers.div_ceil(SAMPLE)))
    };
    let is_sample_refused =
        (0..found.len()).into_par_iter().filter(is_tried).any(|index| is_refused(index) && !hurried());
    if !is_sample_refused {
        return found;
    }
    let refusals: Vec<bool> = (0..found.len()).into_par_iter().map(is_refused).collect();
    let mut result = found.emptied();
    for ((claim, sides), is_refused) in found.iter().zip(refusals) {
        if is_refused {
            result.push(&Claim::POSSIBLE, sides.iter().copied());
        } else {
            result.push(claim, sides.iter().copied());
        }
    }
    result
}
