//! The model for a second try: with its interval constants as further variables, so that they can be cut like any
//! side, and with like terms collected.
//!
//! What holds for all values of those variables holds for the one value that each constant has.

use super::collect::collected;
use super::limit::Limit;
use super::program::Functions;
use crate::interval::Interval;
use crate::model::{Atom, Id, Problem};

pub struct Lifted {
    /// The ranges of the further variables.
    constants: Vec<Interval>,
    pub equations: Functions,
    /// Each plain constraint alone, the equations too.
    pub limits: Vec<Limit>,
}

impl Lifted {
    pub fn new(problem: &Problem) -> Self {
        let atoms = problem.atoms();
        let (mut graph, roots) = problem.graph.excerpt(&atoms.iter().map(|atom| atom.node).collect::<Vec<_>>());
        let mut constants = Vec::new();
        let roots = graph.rebuild(&roots, |graph, old, new| match graph.value(old) {
            Some(range) if graph.is_thick(old) => {
                constants.push(range);
                graph.variable(problem.dimension() + constants.len() - 1)
            }
            _ => new,
        });
        let rewritten = |(atom, root): (&Atom, Id)| Atom { node: collected(&mut graph, root), ..*atom };
        let atoms: Vec<Atom> = atoms.iter().zip(roots).map(rewritten).collect();
        let equations: Vec<Id> = atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
        let equations = Functions::new(&mut graph, &equations);
        Self { constants, equations, limits: atoms.iter().map(|&atom| Limit::new(&mut graph, atom)).collect() }
    }

    /// The box, with a side for each constant that it has none for.
    pub fn extended(&self, sides: &[Interval], dimension: usize) -> Vec<Interval> {
        [sides, &self.constants[sides.len() - dimension..]].concat()
    }
}
