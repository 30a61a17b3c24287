//! The boxes of one round.

use super::note::Note;
use super::queue::Queue;
use crate::budget::Stopped;
use crate::contract::{Narrowed, Toolbox};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of, set_lane};

/// Up to eight boxes, one in each lane, stored variable by variable.
pub struct Batch {
    pub sides: Vec<Pack>,
    pub notes: [Note; LANES],
    /// The lanes in use. The others repeat the first box, and so cost no extra work.
    pub lanes: LaneSet,
}

impl Batch {
    pub fn new(dimension: usize) -> Self {
        Self { sides: vec![Pack::default(); dimension], notes: [Note::default(); LANES], lanes: LaneSet::NONE }
    }

    pub fn lane(&self, lane: usize) -> impl Iterator<Item = Interval> + Clone {
        lane_of(&self.sides, lane)
    }

    /// Replaces its boxes by the next ones of the queue.
    pub fn fill(&mut self, queue: &mut Queue) {
        self.lanes = LaneSet::NONE;
        for lane in 0..LANES {
            let Some((sides, note)) = queue.pop() else { break };
            if lane == 0 {
                for (pack, &side) in self.sides.iter_mut().zip(sides) {
                    *pack = Pack::constant(side);
                }
            } else {
                set_lane(&mut self.sides, lane, sides.iter().copied());
            }
            self.notes[lane] = note;
            self.lanes.insert(lane);
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.sides.copy_from_slice(&other.sides);
        self.notes = other.notes;
        self.lanes = other.lanes;
    }

    /// One round of the toolbox on the boxes in `lanes`, each under its own gauge.
    pub fn contract(&mut self, toolbox: &mut Toolbox<'_>, lanes: LaneSet, stopped: Stopped<'_>) -> Narrowed {
        let mut gauges = std::array::from_fn(|lane| self.notes[lane].gauge);
        let narrowed = toolbox.contract(&mut self.sides, lanes, &mut gauges, stopped);
        for (note, gauge) in self.notes.iter_mut().zip(gauges) {
            note.gauge = gauge;
        }
        narrowed
    }
}
