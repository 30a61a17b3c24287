//! Comparisons and `if`. Unlike the operation `Chi`, an `if` is defined wherever the branch that it takes is.

use crate::interval::Op;
use crate::model::problem::{Graph, Id, Node};

/// Holds where `test` is positive; or, if `is_negated`, where it is not.
#[derive(Clone, Copy)]
pub struct Condition {
    test: Id,
    is_negated: bool,
}

/// The argument by which a partial operation can be undefined, and a value of it at which the operation is not.
fn safe_argument(op: Op) -> Option<(usize, Id)> {
    match op {
        Op::Div | Op::Atan2 => Some((1, Graph::ONE)),
        Op::Tan | Op::Asin | Op::Acos | Op::Atanh => Some((0, Graph::ZERO)),
        _ => op.is_partial().then_some((0, Graph::ONE)),
    }
}

impl Condition {
    pub fn positive(test: Id) -> Self {
        Self { test, is_negated: false }
    }

    pub fn nonzero(graph: &mut Graph, value: Id) -> Self {
        Self::positive(graph.apply(Op::Abs, &[value]))
    }

    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    /// One where it holds, and zero elsewhere.
    pub fn indicator(self, graph: &mut Graph) -> Id {
        self.select(graph, Graph::ONE, Graph::ZERO)
    }

    fn select(self, graph: &mut Graph, then: Id, otherwise: Id) -> Id {
        let branches = if self.is_negated { [then, otherwise] } else { [otherwise, then] };
        graph.apply(Op::Chi, &[self.test, branches[0], branches[1]])
    }

    pub fn choose(self, graph: &mut Graph, then: Id, otherwise: Id) -> Id {
        let then = self.guard(graph, then);
        let otherwise = self.negated().guard(graph, otherwise);
        self.select(graph, then, otherwise)
    }

    /// An expression that is `branch` where the condition holds, and is defined where it does not.
    fn guard(self, graph: &mut Graph, branch: Id) -> Id {
        if !graph.is_partial(branch) {
            return branch;
        }
        let guarded = |graph: &mut Graph, _, new: Id| {
            let Node::Apply(op, mut arguments) = graph.node(new) else { return new };
            let Some((place, safe)) = safe_argument(op).filter(|_| graph.is_partial(new)) else { return new };
            if op == Op::Div && graph.value(arguments[1]).is_some_and(|divisor| !divisor.contains(0.0)) {
                return new;
            }
            arguments[place] = self.select(graph, arguments[place], safe);
            graph.apply(op, &arguments[..op.arity()])
        };
        graph.rebuild(&[branch], guarded)[0]
    }
}
