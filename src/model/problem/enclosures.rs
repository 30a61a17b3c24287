//! Plain interval evaluation of a graph, for what is only reported or warned of.

use super::graph::{Graph, Id, Node};
use crate::interval::{Arithmetic, Interval, rules};

/// Encloses some expressions on one box after another.
pub struct Enclosures<'g> {
    graph: &'g Graph,
    cone: Vec<Id>,
    /// By node.
    ranges: Vec<Interval>,
}

impl<'g> Enclosures<'g> {
    pub fn new(graph: &'g Graph, roots: &[Id]) -> Self {
        Self { graph, cone: graph.cone(roots), ranges: vec![Interval::ENTIRE; graph.size()] }
    }

    /// A variable without a side may be any real.
    pub fn run(&mut self, sides: &[Interval]) {
        for &id in &self.cone {
            let node = self.graph.node(id);
            self.ranges[id as usize] = match (self.graph.value(id), node) {
                (Some(value), _) => value,
                _ if node.arguments().any(|argument| self.of(argument).is_empty()) => Interval::EMPTY,
                (_, Node::Variable(index)) => sides.get(index as usize).copied().unwrap_or(Interval::ENTIRE),
                (_, Node::Add(a, b)) => self.of(a) + self.of(b),
                (_, Node::Neg(a)) => -self.of(a),
                (_, Node::Apply(op, ids)) => rules::forward(op, ids.map(|id| self.of(id))),
                (_, Node::Double(_) | Node::Enclosed(_)) => Interval::ENTIRE,
            };
        }
    }

    /// Holds a root's values at the points of the last box where it is defined. It is empty only if there are none.
    pub fn of(&self, id: Id) -> Interval {
        self.ranges[id as usize]
    }
}
