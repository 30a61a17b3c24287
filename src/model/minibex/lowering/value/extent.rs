//! How far a computed range certainly reaches.
//!
//! The graph holds an enclosure of each constant. For a range we also need points that are certainly
//! in it. An operation's values at members of its operands are members of its result, and a range is
//! an interval, so all that lies between two members is in it.

use super::ends::{End, Ends};
use crate::interval::{Arithmetic, Interval, Op, rules};
use crate::model::minibex::lowering::composite::cardinal::Cardinal;
use crate::model::minibex::lowering::composite::{Composite, Composites};
use crate::model::problem::{Graph, Id, Node, Range};

#[derive(Clone, Copy)]
pub struct Extent {
    /// Enclosures of the least and the greatest member that is known.
    pub members: Ends<Interval>,
    /// Whether it has no lower end, and no upper.
    pub endless: Ends<bool>,
    /// If so, it has those members only unless it is empty.
    pub may_be_empty: bool,
}

fn outermost(mut values: Vec<Interval>) -> Ends<Interval> {
    values.retain(|value| !value.is_empty());
    let low = values.iter().copied().min_by(|a, b| a.hi.total_cmp(&b.hi));
    let high = values.iter().copied().max_by(|a, b| a.lo.total_cmp(&b.lo));
    Ends { lower: low.unwrap_or(Interval::ENTIRE), upper: high.unwrap_or(Interval::ENTIRE) }
}

impl Extent {
    pub fn point(value: Interval) -> Self {
        Self { members: Ends::both(value), endless: Ends::both(false), may_be_empty: false }
    }

    /// From one end to the other; `None` is an infinite end.
    pub fn between(Ends { lower, upper }: Ends<Option<Interval>>) -> Self {
        Self {
            members: Ends {
                lower: lower.unwrap_or(Interval::ENTIRE.lower()),
                upper: upper.unwrap_or(Interval::ENTIRE.upper()),
            },
            endless: Ends { lower: lower.is_none(), upper: upper.is_none() },
            may_be_empty: lower.zip(upper).is_some_and(|(lower, upper)| lower.hi > upper.lo),
        }
    }

    fn inner(self) -> Interval {
        let lo = if self.endless.lower { f64::NEG_INFINITY } else { self.members.lower.hi };
        let hi = if self.endless.upper { f64::INFINITY } else { self.members.upper.lo };
        let holds_a_real = lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY;
        if holds_a_real && !self.may_be_empty { Interval::new(lo, hi) } else { Interval::EMPTY }
    }

    pub fn range(self, outer: Interval) -> Range {
        Range { inner: self.inner(), may_be_empty: self.may_be_empty, ..Range::exactly(outer) }
    }

    /// Members at which `op` may be least or greatest.
    fn candidates(self, op: Op) -> Vec<Interval> {
        let inner = self.inner();
        let mut turns = vec![Interval::ZERO];
        if matches!(op, Op::Sin | Op::Cos) && !inner.is_empty() {
            let nearest = (0f64.clamp(inner.lo, inner.hi) / Interval::HALF_PI.lo).round();
            turns.extend((-4..=4).map(|step| Interval::point(nearest + f64::from(step)) * Interval::HALF_PI));
        }
        turns.retain(|turn| turn.within(inner));
        turns.extend([self.members.lower, self.members.upper]);
        turns
    }

    fn negated(self) -> Self {
        Self {
            members: Ends::from_fn(|end| -self.members[end.opposite()]),
            endless: Ends::from_fn(|end| self.endless[end.opposite()]),
            ..self
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            members: Ends::from_fn(|end| self.members[end] + other.members[end]),
            endless: Ends::from_fn(|end| self.endless[end] || other.endless[end]),
            may_be_empty: self.may_be_empty || other.may_be_empty,
        }
    }

    /// Whether it still has no such end when it is multiplied or divided by `factor`.
    fn stays_endless(self, factor: Self, end: End) -> bool {
        (self.endless[end] && factor.members.upper.positive())
            || (self.endless[end.opposite()] && factor.members.lower.negative())
    }

    /// `op` must be defined throughout.
    fn applied(op: Op, operands: [Self; 3]) -> Self {
        let choices = |place: usize| {
            if place < op.arity() { operands[place].candidates(op) } else { vec![operands[0].members.lower] }
        };
        let mut values = Vec::new();
        for x in choices(0) {
            for y in choices(1) {
                values.extend(choices(2).into_iter().map(|z| rules::forward(op, [x, y, z])));
            }
        }
        let [x, y, _] = operands;
        let is_endless = |end| match op {
            Op::Mul => x.stays_endless(y, end) || y.stays_endless(x, end),
            Op::Div => x.stays_endless(y, end),
            _ => false,
        };
        Self {
            members: outermost(values),
            endless: Ends::from_fn(is_endless),
            may_be_empty: operands.iter().any(|operand| operand.may_be_empty),
        }
    }

    /// A cardinal function's formula names its argument twice, so it is applied whole to each member.
    fn through(self, cardinal: Cardinal) -> Self {
        let value = |member: Interval| {
            let mut graph = Graph::default();
            let argument = graph.thin(member);
            let id = Cardinal { argument, ..cardinal }.build(&mut graph, 0);
            graph.value(id).unwrap_or(Interval::ENTIRE)
        };
        let values = self.candidates(Op::Abs).into_iter().map(value).collect();
        Self { members: outermost(values), endless: Ends::both(false), ..self }
    }

    /// That of a constant of the graph, from those of its operands that are ranges. `None` if none is.
    pub fn of(graph: &Graph, id: Id, composites: &Composites, known: impl Fn(Id) -> Option<Self>) -> Option<Self> {
        let node = graph.node(id);
        if graph.value(id).is_none() || node.arguments().all(|argument| known(argument).is_none()) {
            return None;
        }
        if let Some(&Composite::Cardinal(cardinal)) = composites.get(&id) {
            return Some(known(cardinal.argument)?.through(cardinal));
        }
        let operand = |id| known(id).unwrap_or(Self::point(graph.value(id).unwrap_or(Interval::ENTIRE)));
        match node {
            Node::Add(a, b) => Some(operand(a).plus(operand(b))),
            Node::Neg(a) => Some(operand(a).negated()),
            Node::Apply(op, ids) => Some(Self::applied(op, ids.map(operand))),
            _ => None,
        }
    }
}
