//! Writes an equation without the powers, roots and sizes that do not change its zeros, but make them singular.

use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id, Node};

/// Products are looked into no deeper than this, and no more terms of a sum are looked at.
const DEEPEST: u32 = 8;
const MOST_TERMS: usize = 1000;

/// Expressions that all vanish exactly where `node` does.
pub fn bases(graph: &mut Graph, node: Id) -> Vec<Id> {
    let base = base(graph, node, 0);
    match sizes_in_sum(graph, base) {
        Some(sizes) => sizes.into_iter().map(|size| self::base(graph, size, 0)).collect(),
        None => vec![base],
    }
}

/// An expression with the same zeros, and the same domain if it is a factor at some `depth`.
fn base(graph: &mut Graph, node: Id, depth: u32) -> Id {
    if graph.value(node).is_some() || depth > DEEPEST {
        return node;
    }
    match graph.node(node) {
        Node::Apply(Op::Sqr | Op::Powi(_) | Op::Abs, [inner, ..]) => base(graph, inner, depth + 1),
        Node::Apply(Op::Sqrt, [inner, ..]) if depth == 0 => base(graph, inner, 1),
        Node::Neg(inner) => {
            let inner = base(graph, inner, depth + 1);
            graph.neg(inner)
        }
        Node::Apply(Op::Mul, [a, b, _]) => {
            let factors = [a, b].map(|factor| base(graph, factor, depth + 1));
            if factors[0] == factors[1] { factors[0] } else { graph.mul(factors[0], factors[1]) }
        }
        Node::Apply(Op::Div, [top, bottom, _]) => {
            let top = base(graph, top, depth + 1);
            graph.div(top, bottom)
        }
        _ => node,
    }
}

/// If `node` is a sum of even powers and sizes, with positive weights: those, each of which must vanish if it does.
fn sizes_in_sum(graph: &Graph, node: Id) -> Option<Vec<Id>> {
    let is_weight = |id: Id| graph.value(id).is_some_and(Arithmetic::positive);
    let mut sizes = Vec::new();
    let mut waiting = vec![node];
    for _ in 0..MOST_TERMS {
        let Some(id) = waiting.pop() else { return (sizes.len() > 1).then_some(sizes) };
        match graph.node(id) {
            _ if !graph.varies(id) => return None,
            Node::Add(a, b) => waiting.extend([b, a]),
            Node::Apply(Op::Mul, [weight, other, _]) if is_weight(weight) => waiting.push(other),
            Node::Apply(Op::Mul | Op::Div, [other, weight, _]) if is_weight(weight) => waiting.push(other),
            Node::Apply(Op::Sqr | Op::Abs, _) => sizes.push(id),
            Node::Apply(Op::Powi(exponent), _) if exponent.is_multiple_of(2) => sizes.push(id),
            _ => return None,
        }
    }
    None
}
