//! Boxes as the kernels read and write them. This mirrors `shaders/batch.wgsl` and `rounds.wgsl`.

use bytemuck::{Pod, Zeroable, cast_slice};

use crate::interval::Interval;

/// Stands for infinity.
const BIG: f32 = (1u64 << 62) as f32;
const TINY: f32 = 1.0 / (1u128 << 100) as f32;
/// A box with a bound beyond this is left to the CPU: its products would all look infinite.
pub const LARGEST_BOUND: f64 = 1e12;

/// The first records, which hold samples of the discards.
pub const SAMPLES: usize = 4;
/// Shaving cuts a box into so many slices.
pub const SLICES_EACH: usize = 4;
/// In a record's tag: f32 can do no more for this box or its parts. In a sample's: its box was discarded.
pub const FOR_HOST: u32 = 1 << 31;
/// The bits of a record's tag that count its splits.
pub const DEPTH: u32 = (1 << 30) - 1;
pub const HEAD_BYTES: usize = 20;
pub const CELL_BYTES: usize = 16;
pub const LEDGER_WORDS: usize = size_of::<Ledger>() / size_of::<u32>();
/// A record's origin, tag and checksum, which come before its bounds.
const HEADER_WORDS: usize = 3;
pub const WORKGROUP: usize = 64;

/// What the kernels are told about a batch. `batch.wgsl` explains the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Plan {
    pub stamp: u32,
    pub lanes: u32,
    pub pitch: u32,
    pub capacity: u32,
    pub variables: u32,
    pub slots: u32,
    pub splittable: u32,
    pub eps: f32,
}

/// The kernels' count of what became of the boxes.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Ledger {
    pub stamp: u32,
    pub round: u32,
    pub top: u32,
    pub popped: u32,
    pub discarded: u32,
    pub split: u32,
    pub kept: u32,
    pub returned: u32,
    pub lists: [u32; 4],
}

impl Ledger {
    /// Whether each of the `sent` boxes, and each made from them, is accounted for.
    pub fn balances(&self, sent: usize, capacity: u32) -> bool {
        let [top, popped, discarded, split, kept, returned] =
            [self.top, self.popped, self.discarded, self.split, self.kept, self.returned].map(u64::from);
        popped == discarded + split + kept + returned
            && sent as u64 + 2 * split + kept == popped + top
            && top + returned <= u64::from(capacity)
    }
}

/// The f32 interval that holds `side`.
#[inline]
pub fn narrow_outward(side: Interval) -> [f32; 2] {
    let up = |bound: f64| {
        let near = (bound as f32).clamp(-BIG, BIG);
        let above = if f64::from(near) < bound { near.next_up().min(BIG) } else { near };
        if above.abs() >= TINY {
            above
        } else if bound > 0.0 {
            TINY
        } else {
            0.0
        }
    };
    [-up(-side.lo), up(side.hi)]
}

#[inline]
pub fn widen([lo, hi]: [f32; 2]) -> Interval {
    Interval::new(
        if lo <= -BIG { f64::NEG_INFINITY } else { lo.into() },
        if hi >= BIG { f64::INFINITY } else { hi.into() },
    )
}

/// One box, as it travels.
pub struct Record<'w> {
    /// The number of the box that was sent, of which this is a part.
    pub origin: u32,
    /// Its `DEPTH`, and flags.
    pub tag: u32,
    pub checksum: u32,
    pub bounds: &'w [u32],
}

impl<'w> Record<'w> {
    pub fn unpack(words: &'w [u32]) -> Self {
        Self { origin: words[0], tag: words[1], checksum: words[2], bounds: &words[HEADER_WORDS..] }
    }

    pub fn sides(&self) -> &'w [[f32; 2]] {
        cast_slice(self.bounds)
    }
}

/// In words.
pub fn record_length(variables: usize) -> usize {
    HEADER_WORDS + 2 * variables
}

pub fn checksum(stamp: u32, origin: u32, tag: u32, bounds: &[u32]) -> u32 {
    [origin, tag].iter().chain(bounds).fold(stamp, |sum, word| (sum ^ word).wrapping_mul(0x0100_0193))
}

/// Appends a record.
pub fn pack(words: &mut Vec<u32>, stamp: u32, origin: u32, sides: &[Interval]) {
    let start = words.len();
    words.extend([0; HEADER_WORDS]);
    words.extend(sides.iter().flat_map(|&side| narrow_outward(side).map(f32::to_bits)));
    let (header, bounds) = words[start..].split_at_mut(HEADER_WORDS);
    let tag = 0;
    header.copy_from_slice(&[origin, tag, checksum(stamp, origin, tag, bounds)]);
}
