//! Collects like terms in a constraint's outermost sum, so that those which cancel leave no rounding error.

use std::collections::BTreeMap;

use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id, Node};

/// The operands of a node that is linear in them, each with its constant factor. Empty for any other node.
fn linear_parts(graph: &mut Graph, id: Id) -> Vec<(Id, Id)> {
    match graph.node(id) {
        Node::Neg(a) => vec![(a, Graph::MINUS_ONE)],
        _ if graph.value(id).is_some() => Vec::new(),
        Node::Add(a, b) => vec![(a, Graph::ONE), (b, Graph::ONE)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(a).is_some() => vec![(b, a)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(b).is_some() => vec![(a, b)],
        Node::Apply(Op::Div, [a, b, _]) if graph.value(b).is_some_and(|divisor| divisor.nonzero()) => {
            vec![(a, graph.div(Graph::ONE, b))]
        }
        _ => Vec::new(),
    }
}

/// The same function, with the same domain: the graph keeps that of a term whose factor is zero.
pub fn collected(graph: &mut Graph, root: Id) -> Id {
    // A node comes after its operands, so the last one has had every share of its factor.
    let mut factors = BTreeMap::from([(root, Graph::ONE)]);
    let mut constant = Graph::ZERO;
    let mut varying = Graph::ZERO;
    while let Some((id, factor)) = factors.pop_last() {
        let parts = linear_parts(graph, id);
        if parts.is_empty() {
            let term = graph.mul(factor, id);
            let sum = if graph.value(term).is_some() { &mut constant } else { &mut varying };
            *sum = graph.add(*sum, term);
        }
        for (part, own) in parts {
            let share = graph.mul(factor, own);
            let sum = factors.entry(part).or_insert(Graph::ZERO);
            *sum = graph.add(*sum, share);
        }
    }
    graph.add(constant, varying)
}
