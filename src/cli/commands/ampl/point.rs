//! The one point that is handed back.

use crate::interval::Interval;
use crate::interval::rational::{self, simplest_in};
use crate::model::{Problem, Range};
use crate::prove::Status;
use crate::report::Outcome;

/// A box this narrow, for its size, is as good as a point.
const TIGHT: f64 = 1e-9;

/// A point of the box, within the variables' bounds. A round number is preferred, as it is likely to be the true one.
pub fn within(sides: &[Interval], problem: &Problem) -> Vec<f64> {
    let coordinate = |(&side, range): (&Interval, &Range)| {
        let simplest = simplest_in(side).map(|ratio| rational::enclose(&ratio)).filter(|own| own.lo == own.hi);
        let otherwise = if side.is_bounded() { side.mid() } else { 0f64.clamp(side.lo, side.hi) };
        simplest.map_or(otherwise, |own| own.lo).max(range.outer.lo).min(range.outer.hi)
    };
    sides[..problem.dimension()].iter().zip(&problem.ranges).map(coordinate).collect()
}

/// The first box with such a status, of those that are as good as a point.
pub fn tight_box<'o>(outcome: &'o Outcome, statuses: &[Status]) -> Option<&'o [Interval]> {
    let is_tight = |sides: &[Interval]| sides.iter().all(|side| side.width() <= TIGHT * (1.0 + side.mignitude()));
    let mut boxes = outcome.paving.iter();
    boxes.find(|(claim, sides)| statuses.contains(&claim.status()) && is_tight(sides)).map(|(_, sides)| sides)
}

/// A box of which any point will do: a solution or an optimiser if one has been proved, and else the best feasible point.
pub fn proved(outcome: &Outcome) -> Option<&[Interval]> {
    tight_box(outcome, &[Status::Unique, Status::Exists])
        .or_else(|| outcome.paving.having(|status| status == Status::Inner).next())
        .or_else(|| outcome.best_witness().map(Vec::as_slice))
}
