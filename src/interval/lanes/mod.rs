//! Eight intervals at a time: their `arithmetic`, its `elementary` functions, and boxes in lanes.

mod arithmetic;
mod elementary;

use super::Arithmetic;
use super::scalar::Interval;
use super::simd::{Lanes, Portable};

/// Lanes as they are stored.
pub type Pack = Lanes<Portable>;

impl Pack {
    #[inline]
    pub fn get(&self, lane: usize) -> Interval {
        Interval::new(self.lo.0[lane], self.hi.0[lane])
    }

    #[inline]
    pub fn set(&mut self, lane: usize, value: Interval) {
        self.lo.0[lane] = value.lo;
        self.hi.0[lane] = value.hi;
    }
}

/// The box in one lane of a batch's sides.
pub fn lane_of(sides: &[Pack], lane: usize) -> impl Iterator<Item = Interval> + Clone {
    sides.iter().map(move |side| side.get(lane))
}

/// Puts a box in one lane of a batch's sides.
pub fn set_lane(sides: &mut [Pack], lane: usize, values: impl IntoIterator<Item = Interval>) {
    for (side, value) in sides.iter_mut().zip(values) {
        side.set(lane, value);
    }
}

/// One box, in every lane.
pub fn broadcast(sides: &[Interval]) -> Vec<Pack> {
    sides.iter().map(|&side| Pack::constant(side)).collect()
}
