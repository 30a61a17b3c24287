//! Shows that equations hold at every point of a box, as `abs(x) = x` and `floor(x) = 2` can.
//!
//! Each function with a kink or a jump is replaced by the one branch that it takes on the box. What is left must
//! cancel exactly.

use super::truth::range_of;
use crate::certify::evaluation::Program;
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::{Graph, Id, Node};
use crate::presolve::reduce_equations;

pub fn vanish_throughout(graph: &Graph, equations: &[Id], sides: &[Interval]) -> bool {
    if Program::new(graph, equations).run(sides).is_none() {
        return false;
    }
    let (mut graph, equations) = graph.excerpt(equations);
    let smooth = graph.rebuild(&equations, |graph, _, node| branch(graph, node, sides).unwrap_or(node));
    reduce_equations(&mut graph, &smooth).kept.is_empty()
}

/// A node that is equal to this one on the box.
fn branch(graph: &mut Graph, node: Id, sides: &[Interval]) -> Option<Id> {
    let Node::Apply(op, [x, y, z]) = graph.node(node) else { return None };
    let negated = graph.neg(x);
    let (lead, if_not_negative, if_not_positive) = match op {
        Op::Abs => (x, x, negated),
        Op::Max => (graph.sub(x, y), x, y),
        Op::Min => (graph.sub(x, y), y, x),
        Op::Chi => {
            let condition = range_of(graph, x, sides)?;
            return if condition.positive() { Some(z) } else { (condition.hi <= 0.0).then_some(y) };
        }
        Op::Floor | Op::Sign | Op::Slope => {
            let steps = range_of(graph, node, sides)?;
            return (steps.lo == steps.hi).then(|| graph.double(steps.lo));
        }
        _ => return None,
    };
    let lead = range_of(graph, lead, sides)?;
    if lead.lo >= 0.0 { Some(if_not_negative) } else { (lead.hi <= 0.0).then_some(if_not_positive) }
}
