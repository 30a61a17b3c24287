//! Sees that a strict inequality fails where its two sides are exactly equal, as `x < 3` does at a whole 3.
//!
//! The lanes round outward even where nothing is lost, so this evaluates one box in the tightest arithmetic.

use crate::interval::{Interval, Pack, lane_of};
use crate::model::{Atom, Graph};
use crate::tape::{Expansion, Tape};

pub struct StrictInequalities {
    tape: Tape,
}

impl StrictInequalities {
    /// Those among the constraints. `None` if there are none.
    pub fn new(graph: &Graph, variables: usize, constraints: &[Atom]) -> Option<Self> {
        let strict: Vec<Atom> = constraints.iter().copied().filter(|atom| atom.range.is_strict).collect();
        (!strict.is_empty()).then(|| Self { tape: Tape::new(graph, variables, &strict, Expansion::Written) })
    }

    /// Whether one of them holds nowhere in the box in that lane.
    pub fn fail(&self, sides: &[Pack], lane: usize) -> bool {
        let tape = &self.tape;
        let mut registers: Vec<Interval> = lane_of(&sides[..tape.variables], lane).collect();
        registers.resize(tape.registers(), Interval::ENTIRE);
        tape.evaluate(&mut registers).defined
            && (0..tape.rows.len()).any(|row| registers[tape.row(row).root()].lo >= 0.0)
    }
}
