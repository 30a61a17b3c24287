//! Up to what size the list of solutions is complete, where the search has not reached the end of the domain.

use crate::goal::{Kind, is_endless};
use crate::interval::Interval;
use crate::interval::decimal::directed;
use crate::prove::Status;
use crate::report::outcome::Outcome;

/// A smaller size is not worth a line.
const LEAST_SIZE: f64 = 10.0;

/// Whether it is all that was left open of a direction without a bound.
pub fn is_far_field(sides: &[Interval]) -> bool {
    sides.iter().any(|&side| is_endless(side) && side.mignitude() > 0.0)
}

pub fn sentence(outcome: &Outcome) -> Option<String> {
    if outcome.head.kind != Kind::System {
        return None;
    }
    let nearest = |sides: &[Interval], counts: fn(Interval) -> bool| {
        sides.iter().filter(|&&side| counts(side)).map(|side| side.mignitude()).fold(0.0, f64::max)
    };
    let far = outcome.paving.having(|status| status == Status::Possible).filter(|sides| is_far_field(sides));
    let pending = outcome.paving.pending().map(|sides| nearest(sides, |_| true));
    let size = far.map(|sides| nearest(sides, is_endless)).chain(pending).reduce(f64::min)?;
    let is_told = size >= LEAST_SIZE && (outcome.listed || outcome.is_complete());
    let rest = if outcome.is_complete() { "could not be settled" } else { "has not been searched" };
    is_told.then(|| {
        let size = directed(size, 2, false);
        format!("The list is complete where no variable is above {size} in size. What lies further out {rest}.")
    })
}
