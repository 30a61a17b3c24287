//! Computes a problem's constants exactly, once it has been read.
//!
//! A reader decides by enclosures alone what it refuses, so that a model stays valid however well it is folded.

use super::graph::Id;
use super::{Formula, Problem, Range};

impl Problem {
    /// Afterwards, equal constants that are known exactly are one node, also among those that are made later.
    pub fn fold_constants(&mut self) {
        let folded = self.graph.start_folding();
        self.replace_nodes(&|id| folded[id as usize]);
        for range in &mut self.ranges {
            *range = range.with_tight_ends(&self.graph);
        }
    }

    /// Wherever it names a node of its graph.
    pub fn replace_nodes(&mut self, new: &impl Fn(Id) -> Id) {
        for range in &mut self.ranges {
            replace_ends(range, new);
        }
        for formula in &mut self.constraints {
            formula.replace_nodes(new);
        }
        for objective in &mut self.objectives {
            objective.cost = new(objective.cost);
        }
        for output in &mut self.outputs {
            output.node = new(output.node);
        }
    }
}

fn replace_ends(range: &mut Range, new: &impl Fn(Id) -> Id) {
    range.written = range.written.map(|end| end.map(new));
}

impl Formula {
    fn replace_nodes(&mut self, new: &impl Fn(Id) -> Id) {
        match self {
            Self::Atom(atom) => {
                atom.node = new(atom.node);
                replace_ends(&mut atom.range, new);
            }
            Self::Whole { value, distance } => {
                *value = new(*value);
                *distance = new(*distance);
            }
            Self::Quantified { body, .. } => {
                for formula in body {
                    formula.replace_nodes(new);
                }
            }
            Self::AtLeast { groups, .. } => {
                for formula in groups.iter_mut().flatten() {
                    formula.replace_nodes(new);
                }
            }
        }
    }
}
