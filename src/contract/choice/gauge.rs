//! The success-guided choice of tools (after Just and Lang 2011).
//!
//! A tool's *yield* on a box is the volume that it took off, in bits, against its cost in
//! operations, as a multiple of what a plain round costs. Each box inherits a running mean of each
//! tool's yield, and gets the tools whose mean is high. Each thread also keeps an account for each
//! tool, into which every round and every yield pays: while that is in credit, all boxes get the
//! tool. So a tool that stops paying takes a bounded share of the time, and is still noticed
//! when it starts to pay again.

use super::counters::Effect;
use super::tools::Tool;
use crate::interval::LaneSet;
use crate::interval::simd::LANES;

/// The running mean at which a tool just pays, the highest, and the first.
const PAYS: f64 = 60.0;
const HIGHEST: f64 = 240.0;
/// Three failures take this below `PAYS`, so the top three levels of the tree get every tool.
const FIRST: u8 = 130;
/// The weight of the past in the running mean.
const MEMORY: f64 = 0.75;
/// The plain rounds that one bit is worth, and the bits that a discard counts for. On the benchmarks
/// the time is level for a worth from 2 to 8, and for 3 to 12 bits.
const WORTH: f64 = 4.0;
const DISCARD_BITS: f64 = 3.0;
const MOST_BITS: f64 = 30.0;
/// The share of each plain round that is paid into every account; an account's limit, in plain
/// rounds; and its overdraft, in uses of the tool.
const ALLOWANCE: f64 = 0.15;
/// The same for the tools that pay on few systems.
const SMALL_ALLOWANCE: f64 = 0.03;
const MOST_CREDIT: f64 = 3000.0;
const MOST_DEBT: f64 = 20.0;

/// A box's running mean of each tool's yield.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    means: [u8; Tool::CONTRACTORS],
}

impl Default for Gauge {
    fn default() -> Self {
        let mut means = [FIRST; Tool::CONTRACTORS];
        for tool in Tool::LATE {
            means[tool as usize] = 0;
        }
        Self { means }
    }
}

impl Gauge {
    pub fn finds_paying(&self, tool: Tool) -> bool {
        f64::from(self.means[tool as usize]) >= PAYS
    }
}

/// One thread's account for each tool.
pub struct Accounts {
    /// In multiplications of lanes.
    credit: [f64; Tool::CONTRACTORS],
    /// What the present round costs for each box, without the gauged tools.
    plain: f64,
    /// The bits that a split and such a round take off.
    bits_of_a_split: f64,
}

impl Accounts {
    pub fn new(bits_of_a_split: f64) -> Self {
        Self { credit: Default::default(), plain: 0.0, bits_of_a_split }
    }

    pub fn set_plain_cost(&mut self, cost: u64, boxes: LaneSet) {
        self.plain = cost as f64 / boxes.len() as f64;
    }

    /// Pays the tool its allowance for those boxes. Returns whether it is then in credit.
    pub fn allows(&mut self, tool: Tool, lanes: LaneSet) -> bool {
        let allowance = if Tool::FOR_EQUATIONS.contains(&tool) { SMALL_ALLOWANCE } else { ALLOWANCE };
        let credit = &mut self.credit[tool as usize];
        *credit = (*credit + allowance * self.plain * lanes.len() as f64).min(MOST_CREDIT * self.plain);
        *credit > 0.0
    }

    /// Books a use of the tool, to its account and to the gauge of each box that it was applied to.
    pub fn book(&mut self, tool: Tool, effect: &Effect, cost: u64, gauges: &mut [Gauge; LANES]) {
        let cost = cost.max(1) as f64 / effect.lanes.len() as f64;
        let credit = &mut self.credit[tool as usize];
        for lane in effect.lanes {
            let narrowed = -effect.share.0[lane].log2() / self.bits_of_a_split;
            let bits = if effect.discarded.contains(lane) { DISCARD_BITS } else { narrowed };
            let earned = WORTH * bits.clamp(0.0, MOST_BITS) * self.plain;
            *credit = (*credit + earned - cost).max(-MOST_DEBT * cost);
            let mean = &mut gauges[lane].means[tool as usize];
            *mean = (MEMORY * f64::from(*mean) + (1.0 - MEMORY) * (PAYS * earned / cost).min(HIGHEST)) as u8;
        }
    }
}
