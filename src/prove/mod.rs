//! Proofs. A box gets a status above `possible` only from here.

mod claim;
mod curvature;
mod inflation;

pub use claim::{Claim, Status};
pub use curvature::{Curvature, curvature};
pub use inflation::Prover;

use crate::contract::Evaluator;
use crate::interval::{LaneSet, Pack};
use crate::model::Problem;

/// The lanes whose boxes certainly lie in the domain.
pub fn in_domain(problem: &Problem, sides: &[Pack], lanes: LaneSet) -> LaneSet {
    use crate::interval::Arithmetic;
    let inside =
        |&lane: &usize| sides.iter().zip(&problem.ranges).all(|(side, range)| side.get(lane).within(range.inner));
    lanes.iter().filter(inside).fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane))
}

/// The lanes in which every constraint is defined and holds at every point, and the claim for
/// the part of such a box that is in the domain.
pub fn inner(constraints: &mut Evaluator<'_>, sides: &[Pack]) -> (LaneSet, Claim) {
    (constraints.judge(0, sides).0, Claim::proved(Status::Inner))
}
