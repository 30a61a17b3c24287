//! The heuristics that say which boxes of a batch get a tool: the gauge, and what is not left to it.

use super::counters::Effect;
use super::gauge::{Accounts, Gauge};
use super::tools::{Policy, Tool};
use crate::contract::linear::lane_polytope;
use crate::contract::linear::polytope::Polytope;
use crate::contract::literature::groebner;
use crate::contract::propagation::shaving::{self, Selection};
use crate::contract::system::System;
use crate::interval::LaneSet;
use crate::interval::simd::LANES;

/// The work after which a search has lasted, in multiplications of lanes: some 50 ms.
const LASTING: u64 = 2_000_000;
/// The effort that a Groebner basis gets for each unit of the search's work. That is a quarter of the time on a wide
/// domain, and a twentieth on any other.
const ALGEBRA_IF_WIDE: f64 = 0.12;
const ALGEBRA: f64 = 0.02;

pub struct Schedule<'s> {
    system: &'s System,
    /// The contractors after propagation, in order.
    pub order: Vec<Tool>,
    gauged: bool,
    accounts: Accounts,
    /// Whether a sweep along the equations leaves a search in one dimension. The gauge cannot see what that is worth.
    is_simple_chain: bool,
    algebra_share: f64,
    /// The work of which exact algebra has had its share, or is to have none.
    algebra_paid_to: u64,
}

impl<'s> Schedule<'s> {
    pub fn new(system: &'s System, policy: &Policy, is_simple_chain: bool) -> Self {
        let follows_propagation = |tool: Tool| match tool {
            Tool::Hc4 => false,
            Tool::Groebner if policy.gauged && system.tape.variables > groebner::MOST_VARIABLES => false,
            Tool::Affine | Tool::Tearing | Tool::Slopes | Tool::Groebner => system.tape.equations > 0,
            Tool::Simplex => system.pattern.as_ref().is_some_and(Polytope::fits),
            _ => true,
        };
        let mut order: Vec<Tool> =
            Tool::contractors().filter(|&tool| policy.has(tool) && follows_propagation(tool)).collect();
        if policy.gauged && !system.is_dense() {
            // A sweep then costs far less than a Newton step, and often leaves it nothing to do.
            order.sort_by_key(|&tool| tool != Tool::Tearing);
        }
        Self {
            system,
            order,
            gauged: policy.gauged,
            accounts: Accounts::new(if is_simple_chain { system.tape.variables as f64 } else { 1.0 }),
            is_simple_chain,
            algebra_share: if policy.is_wide { ALGEBRA_IF_WIDE } else { ALGEBRA },
            algebra_paid_to: LASTING / 2,
        }
    }

    /// Whether a search that has done so much `work` can afford a first use of the tool.
    pub fn is_due(&self, tool: Tool, work: u64) -> bool {
        let tape = &self.system.tape;
        let entries = (tape.variables * tape.equations) as u64;
        let wait = match tool {
            _ if !self.is_gauged(tool) => 0,
            _ if Tool::LATE.contains(&tool) => LASTING,
            _ if !self.is_simple_chain => 0,
            // Sweeps may finish the search in less than one of these would take.
            Tool::Shave => shaving::work_for_all(tape),
            Tool::Simplex => entries * tape.variables as u64 / 4,
            _ => entries,
        };
        work >= wait
    }

    /// What a Groebner basis may take now, after so much `work` in all. It gets ever fewer and larger portions.
    pub fn effort_for_algebra(&mut self, work: u64) -> Option<usize> {
        if !self.gauged {
            return Some(usize::MAX);
        }
        let unpaid = work - self.algebra_paid_to;
        if unpaid < self.algebra_paid_to / 4 {
            return None;
        }
        self.algebra_paid_to = work;
        Some((unpaid as f64 * self.algebra_share) as usize)
    }

    /// Those of the `candidates` that are to get the tool.
    pub fn choose(&mut self, tool: Tool, candidates: LaneSet, gauges: &[Gauge; LANES]) -> LaneSet {
        if !self.is_gauged(tool) {
            return candidates;
        }
        let is_allowed = self.accounts.allows(tool, candidates);
        if self.is_simple_chain {
            // One use of another tool may cost more than all the sweeps that it could save.
            return candidates.iter().next().filter(|_| is_allowed).map_or(LaneSet::NONE, LaneSet::only);
        }
        let chosen = candidates.filter(|lane| is_allowed || gauges[lane].finds_paying(tool));
        if self.is_side_by_side(tool, chosen) { candidates } else { chosen }
    }

    /// Whether a box with that gauge is split where a sweep advises.
    pub fn follows_advice(&self, gauge: &Gauge) -> bool {
        !self.is_gauged(Tool::Tearing) || gauge.finds_paying(Tool::Tearing)
    }

    /// The variables that are shaved.
    pub fn selection(&self) -> Selection {
        if self.gauged { Selection::Worthy } else { Selection::All }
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
        (tool == Tool::Affine && self.system.is_dense()) || (tool == Tool::Tearing && self.is_simple_chain)
    }

    fn is_gauged(&self, tool: Tool) -> bool {
        self.gauged && !self.is_plain(tool)
    }

    /// Whether the tool, if it is run on `lanes`, costs no more for the others too.
    fn is_side_by_side(&self, tool: Tool, lanes: LaneSet) -> bool {
        match tool {
            Tool::Simplex => self.system.pattern.as_ref().is_some_and(|pattern| lane_polytope::suits(pattern, lanes)),
            Tool::Tearing | Tool::Taylor => lanes.any(),
            _ => false,
        }
    }
}
