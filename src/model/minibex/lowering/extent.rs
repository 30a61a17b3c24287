//! How far a computed range certainly reaches.
//!
//! The graph holds an enclosure of each constant. For a range we also need points that are certainly
//! in it. An operation's values at members of its operands are members of its result, and a range is
//! an interval, so all that lies between two members is in it.

use super::cardinal::Cardinal;
use crate::interval::{Arithmetic, Interval, Op, rules};
use crate::model::problem::Range;
use crate::model::problem::{Graph, Id, Node};

#[derive(Clone, Copy)]
pub struct Extent {
    /// Enclosures of the least and the greatest member that is known.
    pub members: [Interval; 2],
    /// Whether it has no lower end, and no upper.
    pub endless: [bool; 2],
    /// If so, it has those members only unless it is empty.
    pub may_be_empty: bool,
}

fn outermost(mut values: Vec<Interval>) -> [Interval; 2] {
    values.retain(|value| !value.is_empty());
    let low = values.iter().copied().min_by(|a, b| a.hi.total_cmp(&b.hi));
    let high = values.iter().copied().max_by(|a, b| a.lo.total_cmp(&b.lo));
    [low, high].map(|member| member.unwrap_or(Interval::ENTIRE))
}

impl Extent {
    pub fn point(value: Interval) -> Self {
        Self { members: [value; 2], endless: [false; 2], may_be_empty: false }
    }

    /// From one end to the other; `None` is an infinite end.
    pub fn between(from: Option<Interval>, to: Option<Interval>) -> Self {
        Self {
            members: [from.unwrap_or(Interval::ENTIRE.lower()), to.unwrap_or(Interval::ENTIRE.upper())],
            endless: [from.is_none(), to.is_none()],
            may_be_empty: from.zip(to).is_some_and(|(from, to)| from.hi > to.lo),
        }
    }

    fn inner(self) -> Interval {
        let lo = if self.endless[0] { f64::NEG_INFINITY } else { self.members[0].hi };
        let hi = if self.endless[1] { f64::INFINITY } else { self.members[1].lo };
        let holds_a_real = lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY;
        if holds_a_real && !self.may_be_empty { Interval::new(lo, hi) } else { Interval::EMPTY }
    }

    pub fn range(self, outer: Interval) -> Range {
        Range { outer, inner: self.inner(), may_be_empty: self.may_be_empty, is_strict: false }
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
        turns.extend(self.members);
        turns
    }

    fn negated(self) -> Self {
        let [low, high] = self.members;
        let [downward, upward] = self.endless;
        Self { members: [-high, -low], endless: [upward, downward], ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            members: [0, 1].map(|end| self.members[end] + other.members[end]),
            endless: [0, 1].map(|end| self.endless[end] || other.endless[end]),
            may_be_empty: self.may_be_empty || other.may_be_empty,
        }
    }

    /// Whether it still has no such end when it is multiplied or divided by `factor`.
    fn stays_endless(self, factor: Self, end: usize) -> bool {
        (self.endless[end] && factor.members[1].positive()) || (self.endless[1 - end] && factor.members[0].negative())
    }

    /// `op` must be defined throughout.
    fn applied(op: Op, operands: [Self; 3]) -> Self {
        let choices = |place: usize| {
            if place < op.arity() { operands[place].candidates(op) } else { vec![operands[0].members[0]] }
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
            endless: [0, 1].map(is_endless),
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
        Self { members: outermost(values), endless: [false; 2], ..self }
    }

    /// That of a constant of the graph, from those of its operands that are ranges. `None` if none is.
    pub fn of(graph: &Graph, id: Id, cardinal: Option<&Cardinal>, known: impl Fn(Id) -> Option<Self>) -> Option<Self> {
        let node = graph.node(id);
        if graph.value(id).is_none() || node.arguments().all(|argument| known(argument).is_none()) {
            return None;
        }
        if let Some(&cardinal) = cardinal {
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
