//! How large the buffers are for rounds of so many lanes, and where the records lie in theirs.

use std::ops::Range;

use super::buffers::BufferBytes;
use super::kernels::Kernels;
use super::layout::{NOMINEES, SAMPLES, WORKGROUP};
use super::records::Records;

/// The stack has room for so many rounds' boxes, if its buffer allows; and always for the second many. With few lanes it
/// has room for a search's first way down.
const STACK_ROUNDS: usize = 32;
const FEWEST_STACK_ROUNDS: usize = 8;
const FIRST_CAPACITY: usize = 1 << 16;
/// A stop brings the whole stack to the host, and into the result. With more, that would take a second.
const MOST_STACKED_SIDES: usize = 1 << 22;
const MOST_STACKED_BOXES: usize = 1 << 20;
/// What every device can dispatch in one direction.
const MOST_WORKGROUPS: usize = 65_535;

#[derive(Clone, Copy)]
pub struct Room {
    pub lanes: usize,
    /// The records that the stack holds, and the returned boxes too. A power of two.
    pub capacity: usize,
    record_bytes: usize,
    lane_bytes: usize,
}

impl Room {
    /// For `lanes` lanes, or as many as fit in buffers of `most_bytes`; but for one workgroup at least.
    pub fn new(kernels: &Kernels, lanes: usize, most_bytes: BufferBytes) -> Self {
        let record_bytes = size_of::<u32>() * Records::length_for(kernels.sides());
        let lane_bytes = size_of::<u32>() * kernels.columns;
        let fitting = (most_bytes.records / record_bytes).saturating_sub(SAMPLES + NOMINEES) / 2;
        let quick_to_stop = MOST_STACKED_BOXES.min(MOST_STACKED_SIDES / kernels.sides());
        let most_records = fitting.min(quick_to_stop).max(FEWEST_STACK_ROUNDS * WORKGROUP);
        let most_capacity = 1 << most_records.ilog2();

        let most_lanes = (most_bytes.cells / lane_bytes).min(most_capacity / FEWEST_STACK_ROUNDS);
        let lanes = lanes.min(most_lanes).min(MOST_WORKGROUPS * kernels.least_group);
        let lanes = (lanes / WORKGROUP).max(1) * WORKGROUP;
        Self {
            lanes,
            capacity: (STACK_ROUNDS * lanes).next_power_of_two().max(FIRST_CAPACITY).min(most_capacity),
            record_bytes,
            lane_bytes,
        }
    }

    pub fn bytes(&self) -> BufferBytes {
        BufferBytes { records: self.returned(self.capacity).end, cells: self.lanes * self.lane_bytes }
    }

    /// The bytes of those records.
    fn of(&self, first: usize, count: usize) -> Range<usize> {
        first * self.record_bytes..(first + count) * self.record_bytes
    }

    /// The samples and the nominees.
    pub fn shown(&self) -> Range<usize> {
        self.of(0, SAMPLES + NOMINEES)
    }

    /// So many places of the stack from `first` on. The ring's end may divide them.
    pub fn stacked(&self, first: u32, count: usize) -> [Range<usize>; 2] {
        let start = first as usize % self.capacity;
        let before_the_end = count.min(self.capacity - start);
        [self.of(SAMPLES + NOMINEES + start, before_the_end), self.of(SAMPLES + NOMINEES, count - before_the_end)]
    }

    pub fn returned(&self, count: usize) -> Range<usize> {
        self.of(SAMPLES + NOMINEES + self.capacity, count)
    }

    /// Where so many places of the stack from `first` on lie here and in a `larger` room, piece by piece.
    pub fn moves(&self, larger: &Self, first: u32, count: usize) -> Vec<[Range<usize>; 2]> {
        let mut place = first;
        let pieces = self.stacked(first, count).into_iter().map(|piece| {
            let records = piece.len() / self.record_bytes;
            // The larger ring ends only where this one does.
            let [target, _] = larger.stacked(place, records);
            place = place.wrapping_add(records as u32);
            [piece, target]
        });
        pieces.collect()
    }
}
