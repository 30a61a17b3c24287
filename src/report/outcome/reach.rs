//! Up to what size a system's list of solutions is complete, where the search has not reached the end of the domain.

use crate::goal::is_endless;
use crate::interval::Interval;
use crate::prove::Status;
use crate::search::Paving;

/// A smaller size is not worth telling.
const LEAST_SIZE: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// Throughout each box that is pending, or left of a direction without a bound, some variable is at least this large.
    pub size: f64,
    /// The `possible` boxes that are left of such directions.
    pub far_boxes: u64,
}

impl Reach {
    /// The paving must still list its pending and its far boxes.
    pub fn of(paving: &Paving) -> Option<Self> {
        let distance = |sides: &[Interval], counts: fn(Interval) -> bool| {
            sides.iter().filter(|&&side| counts(side)).map(|side| side.mignitude()).fold(0.0, f64::max)
        };
        let possible = paving.having(|status| status == Status::Possible);
        let is_ray = |side: Interval| is_endless(side) && side.width() > side.mignitude();
        let far: Vec<f64> = possible.map(|sides| distance(sides, is_ray)).filter(|&size| size > 0.0).collect();
        let pending = paving.pending().map(|sides| distance(sides, |_| true));
        let size = far.iter().copied().chain(pending).reduce(f64::min)?;
        (size >= LEAST_SIZE).then_some(Self { size, far_boxes: far.len() as u64 })
    }
}
