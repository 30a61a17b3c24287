//! An inequality with a kink, as several without.

use super::graph::{Graph, Id, Node};
use crate::interval::{Arithmetic, Op};

/// No expression is taken apart into more than this many, or through more steps.
const MOST_BRANCHES: usize = 16;
const DEEPEST: u32 = 24;

impl Graph {
    /// Expressions whose maximum is `root`, and which are all defined just where that is. So `abs(r) - e` is at most zero
    /// where `r - e` and `-r - e` both are.
    pub fn branches_below(&mut self, root: Id) -> Vec<Id> {
        self.branches(root, Op::Max, DEEPEST)
    }

    /// `of` is `Max` or `Min`.
    fn branches(&mut self, id: Id, of: Op, depth: u32) -> Vec<Id> {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.varies(id)) else { return vec![id] };
        let opposite = if of == Op::Max { Op::Min } else { Op::Max };
        let is_positive = |graph: &Self, factor: Id| graph.value(factor).is_some_and(Arithmetic::positive);
        let all: Vec<Id> = match self.node(id) {
            Node::Neg(a) => self.branches(a, opposite, depth).into_iter().map(|own| self.neg(own)).collect(),
            Node::Add(a, b) if a != b => {
                let [left, right] = [a, b].map(|term| self.branches(term, of, depth / 2));
                left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b))).map(|(a, b)| self.add(a, b)).collect()
            }
            Node::Apply(Op::Abs, [a, ..]) if of == Op::Max => vec![a, self.neg(a)],
            Node::Apply(op, [a, b, _]) if op == of => {
                [a, b].into_iter().flat_map(|own| self.branches(own, of, depth - depth / 4)).collect()
            }
            Node::Apply(Op::Mul, [a, b, _]) if is_positive(self, a) || is_positive(self, b) => {
                let (factor, other) = if is_positive(self, a) { (a, b) } else { (b, a) };
                self.branches(other, of, depth).into_iter().map(|own| self.mul(factor, own)).collect()
            }
            _ => vec![id],
        };
        if (2..=MOST_BRANCHES).contains(&all.len()) { all } else { vec![id] }
    }
}
