//! Writes some steps of a tape as an expression of their own.
//!
//! No two of its constants are known to be equal, unless they are doubles. So whatever encloses it holds for any constants
//! within theirs.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::bound::flat::add_multiple;
use crate::interval::Interval;
use crate::model::{Exact, Graph, Id, Node};
use crate::tape::{Step, Tape};

/// Each node of an expression, with the bits of its enclosure and its exact value if it is a constant.
pub type Signature = Vec<(Id, Node, [u64; 2], Option<Exact>)>;

pub struct Expression {
    pub graph: Graph,
    pub root: Id,
}

impl Expression {
    /// The sum of those multiples of registers. Its variables are the `arguments`, in order, through which all that they
    /// depend on must pass.
    pub fn new(tape: &Tape, arguments: &[usize], multiples: &[(usize, Interval)]) -> Self {
        let mut graph = Graph::default();
        let mut nodes: FxHashMap<usize, Id> =
            arguments.iter().zip(0..).map(|(&own, j)| (own, graph.variable(j))).collect();
        let mut waiting: BTreeSet<usize> = multiples.iter().map(|&(register, _)| register).collect();
        let mut steps = Vec::new();
        while let Some(register) = waiting.pop_last() {
            if !nodes.contains_key(&register) {
                steps.push(register);
                waiting.extend(tape.arguments(register));
            }
        }

        let sum = |graph: &mut Graph, terms: Vec<(Id, Interval)>, offset| {
            let mut sum = graph.thin(offset);
            for (node, weight) in terms {
                add_multiple(graph, &mut sum, node, weight);
            }
            sum
        };
        for register in steps.into_iter().rev() {
            let node = match tape.step(register) {
                Step::Constant(value) => graph.thin(*value),
                Step::Apply(op, arguments) => graph.apply(*op, &arguments.map(|own| nodes[&(own as usize)])),
                Step::Sum { terms, offset } => {
                    let terms = tape.terms[terms.clone()].iter().map(|term| (nodes[&term.register], term.weight.value));
                    sum(&mut graph, terms.collect(), offset.value)
                }
            };
            nodes.insert(register, node);
        }
        let root =
            sum(&mut graph, multiples.iter().map(|(own, weight)| (nodes[own], *weight)).collect(), Interval::ZERO);
        Self { graph, root }
    }

    /// The same for two expressions only if they have the same steps, and constants with the same enclosures.
    pub fn signature(&self) -> Signature {
        let entry = |id| {
            let value = self.graph.value(id).unwrap_or(Interval::EMPTY);
            (id, self.graph.node(id), [value.lo.to_bits(), value.hi.to_bits()], self.graph.exact(id))
        };
        self.graph.cone(&[self.root]).into_iter().map(entry).collect()
    }
}
