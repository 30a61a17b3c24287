//! The success-guided choice of tools (after Just and Lang 2011).
//!
//! A tool's *yield* on a box is the volume that it took off, in bits, against its cost in
//! operations, as a multiple of what a plain round costs. Each box inherits a running mean of each
//! tool's yield, and gets the tools whose mean is high. Each thread also keeps an account for each
//! tool, into which every round and every yield pays: while that is in credit, all boxes get the
//! tool. So a tool that stops paying takes a bounded share of the time, and is still noticed
//! when it starts to pay again.

use super::tools::Tool;
use crate::interval::LaneSet;
use crate::interval::simd::{LANES, Portable};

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
const MOST_CREDIT: f64 = 3000.0;
const MOST_DEBT: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub struct Gauge([u8; Tool::CONTRACTORS]);

impl Default for Gauge {
    fn default() -> Self {
        Self([FIRST; Tool::CONTRACTORS])
    }
}

#[derive(Default)]
pub struct Accounts {
    /// In multiplications of lanes.
    credit: [f64; Tool::CONTRACTORS],
    /// What the present round costs for each box, without the gauged tools.
    plain: f64,
}

impl Accounts {
    pub fn begin_round(&mut self, cost: u64, boxes: LaneSet) {
        self.plain = cost as f64 / boxes.len() as f64;
    }

    /// Those of `lanes` that are to get the tool.
    pub fn choose(&mut self, tool: Tool, lanes: LaneSet, gauges: &[Gauge; LANES]) -> LaneSet {
        let credit = &mut self.credit[tool as usize];
        *credit = (*credit + ALLOWANCE * self.plain * lanes.len() as f64).min(MOST_CREDIT * self.plain);
        let paying = lanes.iter().filter(|&lane| f64::from(gauges[lane].0[tool as usize]) >= PAYS);
        if *credit > 0.0 { lanes } else { paying.fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane)) }
    }

    /// Books a use of the tool on `lanes`, which left `share` of each volume, or discarded it.
    pub fn book(
        &mut self,
        tool: Tool,
        (lanes, discarded): (LaneSet, LaneSet),
        share: Portable,
        cost: u64,
        gauges: &mut [Gauge; LANES],
    ) {
        let cost = cost.max(1) as f64 / lanes.len() as f64;
        for lane in lanes.iter() {
            let bits =
                if discarded.contains(lane) { DISCARD_BITS } else { -share.0[lane].log2() }.clamp(0.0, MOST_BITS);
            let (earned, mean) = (WORTH * bits * self.plain, &mut gauges[lane].0[tool as usize]);
            self.credit[tool as usize] = (self.credit[tool as usize] + earned - cost).max(-MOST_DEBT * cost);
            *mean = (MEMORY * f64::from(*mean) + (1.0 - MEMORY) * (PAYS * earned / cost).min(HIGHEST)) as u8;
        }
    }
}
