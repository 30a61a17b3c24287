//! The heuristics that say which boxes of a batch get a tool: the gauge, and the exceptions to it.

use super::counters::{Counters, Effect};
use super::gauge::{Accounts, Gauge};
use super::tools::{Policy, Tool};
use crate::contract::linear::lane_polytope;
use crate::contract::linear::polytope::Polytope;
use crate::contract::propagation::shaving::Selection;
use crate::contract::system::System;
use crate::interval::LaneSet;
use crate::interval::simd::LANES;
use crate::tape::Pattern;

/// A sparse system has at most this many entries in its mean row, and at least so many rows.
const SPARSE_ROW: usize = 5;
const FEWEST_SPARSE_ROWS: usize = SPARSE_ROW * SPARSE_ROW;

/// The boxes of the simplex method's trial: at first, for each one that it narrows or discards, and at most.
/// A boundary-value problem needs about one and a half for each variable.
const FIRST_SIMPLEX_TRIES: u64 = 2;
const SIMPLEX_TRIES_PER_SUCCESS: u64 = 4;
const MOST_SIMPLEX_TRIES_PER_VARIABLE: u64 = 2;

pub struct Schedule<'s> {
    system: &'s System,
    /// The contractors after propagation, in order.
    pub order: Vec<Tool>,
    gauged: bool,
    accounts: Accounts,
}

impl<'s> Schedule<'s> {
    pub fn new(system: &'s System, policy: &Policy) -> Self {
        let follows_propagation = |tool: Tool| match tool {
            Tool::Hc4 => false,
            Tool::Affine => system.tape.equations > 0,
            Tool::Simplex => system.pattern.as_ref().is_some_and(Polytope::fits),
            _ => true,
        };
        let order = Tool::contractors().filter(|&tool| policy.has(tool) && follows_propagation(tool)).collect();
        Self { system, order, gauged: policy.gauged, accounts: Accounts::default() }
    }

    /// Those of the `candidates` that are to get the tool.
    pub fn choose(&mut self, tool: Tool, candidates: LaneSet, gauges: &[Gauge; LANES], counters: &Counters) -> LaneSet {
        if !self.is_gauged(tool) {
            return candidates;
        }
        let chosen = self.accounts.choose(tool, candidates, gauges);
        if self.is_side_by_side(tool, chosen) || self.is_on_trial(tool, counters) { candidates } else { chosen }
    }

    /// The variables on which the tool works, if it shaves. Along a chain it gains only if it leaves none out.
    pub fn selection(&self, tool: Tool, counters: &Counters) -> Selection {
        if self.gauged && !self.is_on_trial(tool, counters) { Selection::Worthy } else { Selection::All }
    }

    /// Notes what the round has cost those boxes without the gauged tools.
    pub fn set_plain_cost(&mut self, cost: u64, boxes: LaneSet) {
        self.accounts.set_plain_cost(cost, boxes);
    }

    /// Tells the gauge what a use of the tool did, and what it cost.
    pub fn book(&mut self, tool: Tool, effect: &Effect, cost: u64, gauges: &mut [Gauge; LANES]) {
        if self.is_gauged(tool) {
            self.accounts.book(tool, effect, cost, gauges);
        }
    }

    /// Whether the tool is part of a plain round. A dense Newton step costs little, and every proof begins with one.
    pub fn is_plain(&self, tool: Tool) -> bool {
        tool == Tool::Affine && self.system.is_dense()
    }

    fn is_gauged(&self, tool: Tool) -> bool {
        self.gauged && !self.is_plain(tool)
    }

    /// Along a sparse chain, shaving and the simplex method gain too slowly for the gauge; but with them the search
    /// may need hardly any tree. So there the first boxes get them, whatever they cost.
    fn is_on_trial(&self, tool: Tool, counters: &Counters) -> bool {
        let tally = &counters.tools[tool as usize];
        let variables = self.system.tape.variables as u64;
        let boxes_of_trial = match tool {
            Tool::Shave => variables,
            Tool::Simplex => {
                let earned = SIMPLEX_TRIES_PER_SUCCESS * (tally.contractions + tally.discards);
                (FIRST_SIMPLEX_TRIES + earned).min(MOST_SIMPLEX_TRIES_PER_VARIABLE * variables)
            }
            _ => 0,
        };
        tally.calls < boxes_of_trial && self.system.pattern.as_ref().is_some_and(is_sparse)
    }

    /// Whether the tool, if it is run on `lanes`, costs no more for the others too.
    fn is_side_by_side(&self, tool: Tool, lanes: LaneSet) -> bool {
        tool == Tool::Simplex
            && self.system.pattern.as_ref().is_some_and(|pattern| lane_polytope::suits(pattern, lanes))
    }
}

fn is_sparse(pattern: &Pattern) -> bool {
    pattern.columns.len() <= SPARSE_ROW * pattern.rows.len() && pattern.rows.len() >= FEWEST_SPARSE_ROWS
}
