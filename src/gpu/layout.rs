//! What the host and the kernels tell each other. This mirrors `shaders/lanes.wgsl`, which explains the fields.

use bytemuck::{Pod, Zeroable};

use crate::interval::Interval;

/// Stands for infinity.
pub const BIG: f32 = (1u64 << 62) as f32;
const TINY: f32 = 1.0 / (1u128 << 100) as f32;
/// A box with a variable beyond this is left to the CPU: its products would all look infinite.
pub const LARGEST_BOUND: f64 = 1e12;

/// The records that come before the stack.
pub const SAMPLES: usize = 32;
pub const NOMINEES: usize = 8;
pub const MOST_CUTOFFS: usize = 1000;
/// Of the costs of a box, a cutoff has at most so many.
pub const CUTOFF_COSTS: usize = 4;
pub const WORKGROUP: usize = 64;
/// Lanes come in tiles of this size.
pub const TILE: usize = 32;

/// The column of a lane's first side, and the words of each.
pub const SIDES: usize = 11;
pub const SIDE_WORDS: usize = 10;

/// States of a lane, and the flag of a box in which the conditions of optimality apply.
pub const INFEASIBLE: u32 = u32::MAX - 1;
pub const NOT_OPTIMAL: u32 = u32::MAX;
pub const SMOOTH: u32 = 1 << 16;

pub mod findings {
    pub const OPEN: u32 = 1;
    pub const FLAT: u32 = 2;
    pub const NOISY: u32 = 4;
    pub const BEYOND: u32 = 8;
    pub const PROVABLE: u32 = 16;
}

/// In place of a tool's thrift.
pub const ALWAYS: f32 = -1.0;
pub const NEVER: f32 = 0.0;
/// The place in the ledger of the lengths of the first system's three lists.
pub const LISTS: u32 = 14;

/// An element of a table.
pub type Word = [u32; 4];

/// The cutoffs follow it in its buffer.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Plan {
    pub stamp: u32,
    pub epoch: u32,
    pub lanes: u32,
    pub columns: u32,
    pub capacity: u32,
    pub sides: u32,
    pub variables: u32,
    pub costs: u32,
    pub sampling: u32,
    pub settled: f32,
    pub cutoff_count: u32,
    pub is_best_first: u32,
}

pub const PLAN_BYTES: usize = size_of::<Plan>() + MOST_CUTOFFS * size_of::<[f32; CUTOFF_COSTS]>();

/// For each tool under the gauge, the cost of a plain round over its own; or `ALWAYS`, or `NEVER`, which is the default.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Thrift {
    pub newton: f32,
    pub simplex: f32,
    pub shaving: f32,
    pub padding: f32,
}

/// The head of a table.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Stage {
    pub turn: u32,
    pub death: u32,
    pub needs: u32,
    pub findings: u32,
    pub variables: u32,
    pub rows: u32,
    pub equations: u32,
    pub first: u32,
    pub start: u32,
    pub end: u32,
    pub repeats: u32,
    pub count: u32,
    pub slabs: u32,
    pub scratch: u32,
    pub list: u32,
    pub kind: u32,
    pub thrift: Thrift,
    pub gauge: u32,
    pub eps: f32,
    pub skipped: u32,
    pub zero: u32,
    pub defined: u32,
    pub tolerance: f32,
    pub padding: [u32; 2],
}

/// The kernels' count of what became of the boxes in one submission.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Ledger {
    pub stamp: u32,
    pub round: u32,
    pub bottom: u32,
    pub top: u32,
    pub popped: u32,
    pub discarded: u32,
    pub split: u32,
    pub kept: u32,
    pub deferred: u32,
    pub returned: u32,
    pub sampled: u32,
    pub refuted: u32,
    pub of_the_round: [u32; 8],
    pub scores: [u32; NOMINEES],
    pub claims: [u32; NOMINEES],
    pub of_the_gauge: [u32; 9],
    pub threshold: f32,
}

impl Ledger {
    /// What the next submission begins with.
    pub fn carried_over(&self) -> Self {
        let Self { bottom, top, returned, of_the_gauge, threshold, .. } = *self;
        Self { bottom, top, returned, of_the_gauge, threshold, ..Self::default() }
    }

    pub fn waiting(&self) -> usize {
        self.top.wrapping_sub(self.bottom) as usize
    }

    /// Whether each box that waited at its `opening`, and each made from those, is accounted for.
    pub fn balances(&self, opening: &Self, capacity: usize) -> bool {
        let [popped, discarded, split, kept, deferred] =
            [self.popped, self.discarded, self.split, self.kept, self.deferred].map(i64::from);
        let returned = i64::from(self.returned) - i64::from(opening.returned);
        returned >= 0
            && popped == discarded + split + kept + deferred + returned
            && opening.waiting() as i64 + split == self.waiting() as i64 + discarded + returned
            && self.waiting().max(self.returned as usize) <= capacity
    }
}

/// A word with two numbers, and the bounds of an interval that holds `value` between them.
pub fn word(first: usize, value: Interval, last: usize) -> Word {
    let [lo, hi] = narrow_outward(value).map(f32::to_bits);
    [first as u32, lo, hi, last as u32]
}

/// A word that begins with such bounds.
pub fn bounds_word(value: Interval, third: u32) -> Word {
    let [lo, hi] = narrow_outward(value).map(f32::to_bits);
    [lo, hi, third, 0]
}

/// An integer that orders as the float does, as in `shaders/propagation/score.wgsl`.
pub fn rank_of(x: f32) -> u32 {
    x.to_bits() ^ if x < 0.0 { u32::MAX } else { 1 << 31 }
}

/// The least f32 that the kernels may see which is no less than `bound`, or `BIG`.
pub fn round_up(bound: f64) -> f32 {
    narrow_outward(Interval::point(bound))[1]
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
