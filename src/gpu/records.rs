//! Boxes as a device stores them. This mirrors `shaders/stack/records.wgsl`.

use bytemuck::cast_slice;

use super::layout::narrow_outward;
use crate::interval::Interval;

/// A record's origin, tag, gauge and checksum come before its bounds.
const HEADER_WORDS: usize = 4;
const CHECKSUM: usize = 3;
const DEPTH: u32 = 0xffff;
const FATE_SHIFT: u32 = 30;
/// Each tool's first reading. Three failures take it below where the tool pays.
const FIRST_GAUGE: u32 = u32::from_le_bytes([130; 4]);

/// What the device thinks should become of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It could have gone on with it.
    Open,
    /// f32 can do no more for it, or its goal wants it on the host.
    Tools,
    /// A proof will probably succeed.
    Proof,
    /// It is as narrow as was asked, and undecided.
    Listing,
}

#[derive(Clone, Copy)]
pub struct Record<'w>(&'w [u32]);

impl<'w> Record<'w> {
    /// The host's number for the box that it sent, of which this is a part.
    pub fn origin(self) -> usize {
        self.0[0] as usize
    }

    /// The splits since.
    pub fn depth(self) -> u32 {
        self.0[1] & DEPTH
    }

    pub fn fate(self) -> Fate {
        [Fate::Open, Fate::Tools, Fate::Proof, Fate::Listing][(self.0[1] >> FATE_SHIFT) as usize]
    }

    pub fn sides(self) -> &'w [[f32; 2]] {
        cast_slice(&self.0[HEADER_WORDS..])
    }

    /// It is never zero.
    fn checksum(self, salt: u32) -> u32 {
        let mix = |sum: u32, word: &u32| (sum ^ word).wrapping_mul(0x0100_0193);
        self.0[HEADER_WORDS..].iter().fold(self.0[..CHECKSUM].iter().fold(salt, mix), mix) | 1
    }

    fn is_intact(self, salt: u32) -> bool {
        self.0[CHECKSUM] == self.checksum(salt) && self.sides().iter().all(|[lo, hi]| lo <= hi)
    }
}

/// Records of one length, end to end.
#[derive(Clone)]
pub struct Records {
    length: usize,
    words: Vec<u32>,
}

impl Records {
    /// In words.
    pub fn length_for(sides: usize) -> usize {
        HEADER_WORDS + 2 * sides
    }

    pub fn new(sides: usize) -> Self {
        Self { length: Self::length_for(sides), words: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.length
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        self.words.chunks_exact(self.length).map(Record)
    }

    pub fn push(&mut self, origin: usize, sides: impl Iterator<Item = Interval>) {
        self.words.extend([origin as u32, 0, FIRST_GAUGE, 0]);
        self.words.extend(sides.flat_map(|side| narrow_outward(side).map(f32::to_bits)));
    }

    pub fn append(&mut self, other: &Self) {
        self.words.extend_from_slice(&other.words);
    }

    /// Removes the records from that one on, and returns them.
    pub fn split_off(&mut self, at: usize) -> Self {
        Self { length: self.length, words: self.words.split_off(at * self.length) }
    }

    /// Gives each its checksum, salted with its place, which counts from `first`.
    pub(super) fn sealed(&mut self, first: u32) -> &[u32] {
        for (record, place) in self.words.chunks_exact_mut(self.length).zip(0..) {
            record[CHECKSUM] = Record(record).checksum(first.wrapping_add(place));
        }
        &self.words
    }

    /// Appends what a device wrote, if each record has the checksum of its place, which counts from `first`.
    pub(super) fn accept(&mut self, words: &[u32], first: u32) -> Result<(), &'static str> {
        let start = self.words.len();
        self.words.extend_from_slice(words);
        let mut records = self.words[start..].chunks_exact(self.length).map(Record).zip(0..);
        if records.all(|(record, place)| record.is_intact(first.wrapping_add(place))) {
            return Ok(());
        }
        self.words.truncate(start);
        Err("a box came back damaged")
    }
}
