//! Collects like terms in a constraint's outermost sum, so that those which cancel leave no rounding error.

use std::collections::BTreeMap;

use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id, Node};

struct Term {
    node: Id,
    /// A constant.
    factor: Id,
}

/// The operands of a node that is linear in them, each with its factor. Empty for any other node.
fn linear_parts(graph: &mut Graph, id: Id) -> Vec<Term> {
    if let Node::Neg(a) = graph.node(id) {
        return vec![Term { node: a, factor: Graph::MINUS_ONE }];
    }
    if graph.value(id).is_some() {
        return Vec::new();
    }
    match graph.node(id) {
        Node::Add(a, b) => vec![Term { node: a, factor: Graph::ONE }, Term { node: b, factor: Graph::ONE }],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(a).is_some() => vec![Term { node: b, factor: a }],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(b).is_some() => vec![Term { node: a, factor: b }],
        Node::Apply(Op::Div, [a, b, _]) if graph.value(b).is_some_and(|divisor| divisor.nonzero()) => {
            vec![Term { node: a, factor: graph.div(Graph::ONE, b) }]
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
        for part in parts {
            let share = graph.mul(factor, part.factor);
            let sum = factors.entry(part.node).or_insert(Graph::ZERO);
            *sum = graph.add(*sum, share);
        }
    }
    graph.add(constant, varying)
}
