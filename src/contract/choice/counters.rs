//! What is counted of a search, and of each tool.

use serde::{Deserialize, Serialize};

use super::tools::Tool;
use crate::interval::simd::Portable;
use crate::interval::{LaneSet, Real};

/// A call counts as a contraction if it leaves less than this share of the volume.
const CONTRACTED: f64 = 0.9;

/// What one use of a tool did to a batch.
pub struct Effect {
    /// The lanes that it was applied to.
    pub lanes: LaneSet,
    pub discarded: LaneSet,
    /// Of each box's volume, that is left.
    pub share: Portable,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// Boxes that the tool was applied to.
    pub calls: u64,
    pub discards: u64,
    /// Calls that took a tenth or more off the volume; for an existence test, its proofs.
    pub contractions: u64,
    pub seconds: f64,
}

impl Tally {
    pub(super) fn count(&mut self, effect: &Effect) {
        let contracted = effect.share.lt(Portable::splat(CONTRACTED)).lanes();
        self.calls += effect.lanes.len() as u64;
        self.discards += effect.discarded.len() as u64;
        self.contractions += ((effect.lanes - effect.discarded) & contracted).len() as u64;
    }

    pub fn add(&mut self, other: &Self) {
        self.calls += other.calls;
        self.discards += other.discards;
        self.contractions += other.contractions;
        self.seconds += other.seconds;
    }
}

#[derive(Clone, Debug)]
pub struct Counters {
    pub boxes: u64,
    pub bisections: u64,
    pub gpu_boxes: u64,
    /// Boxes over which a Jacobian or a linear relaxation was computed.
    pub gradients: u64,
    pub preconditioners: u64,
    pub tools: [Tally; Tool::COUNT],
}

impl Default for Counters {
    fn default() -> Self {
        let tools = [Tally::default(); Tool::COUNT];
        Self { boxes: 0, bisections: 0, gpu_boxes: 0, gradients: 0, preconditioners: 0, tools }
    }
}

impl Counters {
    pub fn add(&mut self, other: &Self) {
        self.boxes += other.boxes;
        self.bisections += other.bisections;
        self.gpu_boxes += other.gpu_boxes;
        self.gradients += other.gradients;
        self.preconditioners += other.preconditioners;
        for (own, other) in self.tools.iter_mut().zip(&other.tools) {
            own.add(other);
        }
    }
}
