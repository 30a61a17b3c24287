//! An expression as a sum of terms, with coefficients that enclose the true ones.

use std::collections::BTreeMap;

use crate::budget;
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::{Graph, Id, Node};

/// A constant plus multiples of nodes that are not linear in their arguments.
pub struct Flat {
    pub terms: Vec<(Id, Interval)>,
    pub offset: Interval,
}

pub fn flatten(graph: &Graph, root: Id) -> Flat {
    let mut waiting = BTreeMap::from([(root, Interval::point(1.0))]);
    let mut flat = Flat { terms: Vec::new(), offset: Interval::ZERO };
    while let Some((id, weight)) = waiting.pop_last() {
        budget::step();
        if let Some(value) = graph.value(id) {
            flat.offset = flat.offset + weight * value;
            continue;
        }
        let mut pass = |to: Id, weight: Interval| {
            let sum = waiting.entry(to).or_insert(Interval::ZERO);
            *sum = *sum + weight;
        };
        match graph.node(id) {
            Node::Add(a, b) => {
                pass(a, weight);
                pass(b, weight);
            }
            Node::Neg(a) => pass(a, -weight),
            Node::Apply(op, [a, b, _]) => match (op, graph.value(a), graph.value(b)) {
                (Op::Mul, Some(factor), _) => pass(b, weight * factor),
                (Op::Mul, _, Some(factor)) => pass(a, weight * factor),
                (Op::Div, _, Some(divisor)) if divisor.nonzero() => pass(a, weight / divisor),
                _ => flat.terms.push((id, weight)),
            },
            _ => flat.terms.push((id, weight)),
        }
    }
    flat
}

/// Adds the node, times some real in `weight`.
pub fn add_multiple(graph: &mut Graph, sum: &mut Id, node: Id, weight: Interval) {
    let weight = graph.thin(weight);
    graph.add_product(sum, weight, node);
}
