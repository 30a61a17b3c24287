//! Fits a result to what `check` can confirm: withdraws inner boxes and segments, and widens the boxes of
//! feasible points.
//!
//! The search simplifies the model, so it can prove what rounding or overflow hides in the written form. Confirming
//! every box would take longer than the search, so only the vast ones and a sample are tried at first.

use rayon::prelude::*;

use super::Witness;
use crate::budget::{self, Stopped};
use crate::certify::{Certifier, VAST};
use crate::interval::{Arithmetic, Interval};
use crate::model::Problem;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// Up to this many variables, what the checker cannot confirm is not reported as proved.
pub const MOST_CONFIRMED: usize = 12;
/// About so many boxes are tried, which takes a millisecond or two.
const SAMPLE: u64 = 32;
/// A side that is thinner than this share of its size leaves rounding errors little room.
const FLAT: f64 = 1e-9;
/// The solved sides of a feasible point may grow by so many of their widths.
const PADDINGS: [f64; 3] = [2.0, 16.0, 256.0];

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
pub fn confirmed(problem: &Problem, found: Paving, hurried: Stopped<'_>) -> Paving {
    if problem.dimension() > MOST_CONFIRMED || hurried() {
        return found;
    }
    // Flat boxes have a sample of their own.
    let mut counts = [0u64; 2];
    for (_, sides) in found.iter().filter(|(claim, _)| is_piece(claim)) {
        counts[usize::from(is_flat(sides))] += 1;
    }
    if counts == [0, 0] {
        return found;
    }
    let Some(certifier) = budget::attempt(|| Certifier::new(problem)) else { return found };
    let is_refused = |index: usize| {
        let (claim, sides) = found.get(index);
        is_piece(claim) && (hurried() || !certifier.confirms_piece(claim, sides))
    };
    let is_tried = |&index: &usize| {
        let (claim, sides) = found.get(index);
        is_piece(claim)
            && (is_vast(sides) || lot(sides).is_multiple_of(counts[usize::from(is_flat(sides))].div_ceil(SAMPLE)))
    };
    if !(0..found.len()).into_par_iter().filter(is_tried).any(|index| is_refused(index) && !hurried()) {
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

/// Widens the boxes that are narrower than the checker's rounding errors. Each still holds its point, whose costs stay.
pub fn widen_for_checker(problem: &Problem, witnesses: &mut [Witness], hurried: Stopped<'_>) {
    let n = problem.dimension();
    let has_width = |witness: &Witness| witness[..n].iter().any(|side| side.width() > 0.0);
    if n > MOST_CONFIRMED || !witnesses.iter().any(has_width) || hurried() {
        return;
    }
    let Some(certifier) = budget::attempt(|| Certifier::new(problem)) else { return };
    witnesses.par_iter_mut().filter(|_| !hurried()).for_each(|witness| {
        if let Some(wider) = confirmable(&certifier, problem, &witness[..n]) {
            witness[..n].copy_from_slice(&wider);
        }
    });
}

/// `None` if the box needs no widening, or none helps.
fn confirmable(certifier: &Certifier<'_>, problem: &Problem, sides: &[Interval]) -> Option<Vec<Interval>> {
    let dependents = certifier.solved_sides(sides).filter(|solved| !certifier.confirms_point(solved, sides))?;
    let padded = |widths: f64| {
        let mut wider = sides.to_vec();
        for &j in &dependents {
            wider[j] = sides[j].inflate(widths * sides[j].width()).meet(problem.ranges[j].inner).hull(sides[j]);
        }
        wider
    };
    PADDINGS.into_iter().map(padded).find(|wider| certifier.confirms_point(&dependents, wider))
}
