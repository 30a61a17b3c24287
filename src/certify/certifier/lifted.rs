//! The model for a second try: with its interval constants as further variables, so that they can be cut like any
//! side, and with like terms collected.
//!
//! What holds for all values of those variables holds for the one value that each constant has.

use rustc_hash::FxHashMap;

use super::like_terms::collected;
use crate::certify::evaluation::Functions;
use crate::certify::theorems::constraint::Constraint;
use crate::interval::{Interval, Op};
use crate::model::{Atom, Id, Node, Problem};

pub struct Lifted {
    /// The ranges of the further variables.
    constants: Vec<Interval>,
    pub equations: Functions,
    /// Each plain constraint alone, the equations too.
    pub constraints: Vec<Constraint>,
}

impl Lifted {
    pub fn new(problem: &Problem) -> Self {
        let atoms = problem.atoms();
        let mut graph = problem.graph.clone();
        let mut constants = Vec::new();
        let mut variables = FxHashMap::<Id, Id>::default();
        let roots: Vec<Id> = atoms.iter().map(|atom| atom.node).collect();
        let roots = graph.rebuild(&roots, |graph, old, new| {
            if let Node::Apply(Op::Min | Op::Max, [a, b, _]) = graph.node(new)
                && a == b
            {
                return a;
            }
            // A constant and its negation are one variable.
            let constant = if let Node::Neg(inner) = graph.node(old) { inner } else { old };
            let Some(range) = graph.value(constant) else { return new };
            if !graph.is_thick(constant) {
                return new;
            }
            let variable = *variables.entry(constant).or_insert_with(|| {
                constants.push(range);
                graph.variable(problem.dimension() + constants.len() - 1)
            });
            if constant == old { variable } else { graph.neg(variable) }
        });
        let rewritten = |(atom, root): (&Atom, Id)| Atom { node: collected(&mut graph, root), ..*atom };
        let atoms: Vec<Atom> = atoms.iter().zip(roots).map(rewritten).collect();
        let equations: Vec<Id> = atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
        let equations = Functions::new(&mut graph, &equations);
        let constraints = atoms.iter().map(|&atom| Constraint::new(&mut graph, atom)).collect();
        Self { constants, equations, constraints }
    }

    /// The box, with a side for each constant that it has none for.
    pub fn extended(&self, sides: &[Interval], dimension: usize) -> Vec<Interval> {
        [sides, &self.constants[sides.len() - dimension..]].concat()
    }
}
