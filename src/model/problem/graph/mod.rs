//! Expressions as one graph, in which equal subexpressions are one node.
//!
//! Equal nodes are equal reals. Two constants that merely have the same enclosure are two nodes.

mod cone;
mod constants;

use constants::ExactConstants;
use rustc_hash::FxHashMap;

use crate::budget;
use crate::interval::decimal::Decimal;
use crate::interval::{Arithmetic, Interval, Op, rules};

/// A node's place in the graph. Its arguments all come before it.
pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The double with these bits.
    Double(u64),
    /// A fixed real that is known only by an enclosure, with a number to tell it from others.
    Enclosed(u32),
    Variable(u32),
    Add(Id, Id),
    Neg(Id),
    /// Arguments that the operation lacks repeat the first.
    Apply(Op, [Id; 3]),
}

impl Node {
    pub fn arguments(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Self::Add(a, b) => ([a, b, a], 2),
            Self::Neg(a) => ([a; 3], 1),
            Self::Apply(op, ids) => (ids, op.arity()),
            _ => ([0; 3], 0),
        };
        ids.into_iter().take(count)
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: Node,
    /// For a constant that is certainly defined.
    value: Option<Interval>,
    partial: bool,
    thick: bool,
    varies: bool,
}

impl Entry {
    /// A constant or a variable that is defined everywhere, and not thick.
    fn leaf(node: Node, value: Option<Interval>) -> Self {
        Self { node, value, partial: false, thick: false, varies: matches!(node, Node::Variable(_)) }
    }
}

#[derive(Debug)]
pub struct Graph {
    entries: Vec<Entry>,
    known: FxHashMap<Node, Id>,
    decimals: FxHashMap<Decimal, Id>,
    /// `None` while the graph is being read.
    exact: Option<ExactConstants>,
}

impl Clone for Graph {
    fn clone(&self) -> Self {
        budget::reserve::<(Entry, Node, Id)>(self.known.capacity());
        Self {
            entries: self.entries.clone(),
            known: self.known.clone(),
            decimals: self.decimals.clone(),
            exact: self.exact.clone(),
        }
    }
}

impl Default for Graph {
    fn default() -> Self {
        Self { exact: Some(ExactConstants::of_pi()), ..Self::for_reading() }
    }
}

impl Graph {
    pub const ZERO: Id = 0;
    pub const ONE: Id = 1;
    pub const MINUS_ONE: Id = 2;
    pub const PI: Id = 3;

    /// One that computes with enclosures alone, until `start_folding`.
    pub fn for_reading() -> Self {
        let mut graph =
            Self { entries: Vec::new(), known: FxHashMap::default(), decimals: FxHashMap::default(), exact: None };
        for value in [0.0, 1.0, -1.0] {
            graph.double(value);
        }
        graph.thin(Interval::PI);
        graph
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, id: Id) -> Node {
        self.entries[id as usize].node
    }

    /// The enclosure of a constant.
    pub fn value(&self, id: Id) -> Option<Interval> {
        self.entries[id as usize].value
    }

    /// Whether it may be undefined somewhere.
    pub fn is_partial(&self, id: Id) -> bool {
        self.entries[id as usize].partial
    }

    /// Whether it depends on a constant that the user gave as an interval.
    pub fn is_thick(&self, id: Id) -> bool {
        self.entries[id as usize].thick
    }

    /// Whether it depends on a variable. A constant that may be undefined does not, but has no `value`.
    pub fn varies(&self, id: Id) -> bool {
        self.entries[id as usize].varies
    }

    fn intern(&mut self, entry: Entry) -> Id {
        budget::step();
        budget::reserve_growth(&self.known);
        *self.known.entry(entry.node).or_insert_with(|| {
            self.entries.push(entry);
            self.entries.len() as Id - 1
        })
    }

    fn compound(&mut self, node: Node, value: Option<Interval>) -> Id {
        if let Some(exact) = value.filter(|value| value.lo == value.hi) {
            return self.double(exact.lo);
        }
        if let Some(exact) = self.fold(node) {
            return self.exactly(exact);
        }
        let own = matches!(node, Node::Apply(op, _) if op.is_partial());
        let partial = value.is_none() && (own || node.arguments().any(|id| self.is_partial(id)));
        let thick = node.arguments().any(|id| self.is_thick(id));
        let varies = node.arguments().any(|id| self.varies(id));
        self.intern(Entry { node, value, partial, thick, varies })
    }

    pub fn variable(&mut self, index: usize) -> Id {
        self.intern(Entry::leaf(Node::Variable(index as u32), None))
    }

    /// One that stands for an expression which may be undefined, and so leaves a trace where it cancels.
    /// Its index must be that of no other variable.
    pub fn partial_variable(&mut self, index: usize) -> Id {
        self.intern(Entry { partial: true, ..Entry::leaf(Node::Variable(index as u32), None) })
    }

    pub fn neg(&mut self, a: Id) -> Id {
        match self.node(a) {
            Node::Neg(inner) => inner,
            _ => self.compound(Node::Neg(a), self.value(a).map(|value| -value)),
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = (a.min(b), a.max(b));
        if a == Self::ZERO {
            b
        } else if self.node(b) == Node::Neg(a) {
            self.vanished(a)
        } else {
            self.compound(Node::Add(a, b), self.value(a).zip(self.value(b)).map(|(a, b)| a + b))
        }
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        let negated = self.neg(b);
        self.add(a, negated)
    }

    /// Zero, but only where `a` is defined.
    pub fn vanished(&mut self, a: Id) -> Id {
        if self.is_partial(a) { self.compound(Node::Apply(Op::Defined, [a; 3]), None) } else { Self::ZERO }
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Self::ZERO => return self.vanished(b),
            Self::ONE => return b,
            Self::MINUS_ONE => return self.neg(b),
            _ => {}
        }
        if a == b {
            return self.apply(Op::Sqr, &[a]);
        }
        // Signs move outward, so that opposite products are seen to cancel.
        match (self.node(a), self.node(b)) {
            (Node::Neg(inner), _) => self.negated_product(inner, b),
            (_, Node::Neg(inner)) => self.negated_product(a, inner),
            _ => self.apply(Op::Mul, &[a, b]),
        }
    }

    fn negated_product(&mut self, a: Id, b: Id) -> Id {
        let product = self.mul(a, b);
        self.neg(product)
    }

    /// `sum += a b`.
    pub fn add_product(&mut self, sum: &mut Id, a: Id, b: Id) {
        let product = self.mul(a, b);
        *sum = self.add(*sum, product);
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        if b == Self::ONE { a } else { self.apply(Op::Div, &[a, b]) }
    }

    pub fn powi(&mut self, base: Id, exponent: i32) -> Id {
        let power = match exponent.unsigned_abs() {
            0 => {
                let zero = self.vanished(base);
                self.add(Self::ONE, zero)
            }
            1 => base,
            2 => self.apply(Op::Sqr, &[base]),
            n => self.apply(Op::Powi(n), &[base]),
        };
        if exponent < 0 { self.div(Self::ONE, power) } else { power }
    }

    pub fn ceil(&mut self, x: Id) -> Id {
        let negated = self.neg(x);
        let floor = self.apply(Op::Floor, &[negated]);
        self.neg(floor)
    }

    /// That of a whole power of the base is exact, so that it can be an index or a size.
    pub fn logarithm(&mut self, base: u8, x: Id) -> Id {
        let base = Interval::point(base.into());
        if let Some(value) = self.value(x).filter(|value| value.lo == value.hi) {
            let powers = std::iter::successors(Some(Interval::point(1.0)), |&power| Some(power * base));
            if let Some(exponent) = powers.take_while(|power| power.hi <= value.hi).position(|power| power == value) {
                return self.double(exponent as f64);
            }
        }
        let base = self.double(base.lo);
        let [top, bottom] = [x, base].map(|id| self.apply(Op::Ln, &[id]));
        if self.is_undefined(top) { top } else { self.div(top, bottom) }
    }

    pub fn apply(&mut self, op: Op, arguments: &[Id]) -> Id {
        let ids = [0, 1, 2].map(|i| *arguments.get(i).unwrap_or(&arguments[0]));
        let value = self.values(ids).filter(|&values| rules::regularity(op, values).defined);
        self.compound(Node::Apply(op, ids), value.map(|values| rules::forward(op, values)))
    }

    fn values(&self, [a, b, c]: [Id; 3]) -> Option<[Interval; 3]> {
        Some([self.value(a)?, self.value(b)?, self.value(c)?])
    }

    /// Whether this is an operation on constants at which it is certainly undefined.
    pub fn is_undefined(&self, id: Id) -> bool {
        let Node::Apply(op, ids) = self.node(id) else { return false };
        (op == Op::Div && ids[1] == Self::ZERO)
            || self.values(ids).is_some_and(|values| rules::forward(op, values).is_empty())
    }

    /// The same operation on other arguments. A leaf stays as it is.
    fn like(&mut self, node: Node, new: impl Fn(Id) -> Id) -> Id {
        match node {
            Node::Add(a, b) => self.add(new(a), new(b)),
            Node::Neg(a) => self.neg(new(a)),
            Node::Apply(Op::Mul, [a, b, _]) => self.mul(new(a), new(b)),
            Node::Apply(op, ids) => self.apply(op, &ids.map(new)),
            leaf => self.intern(Entry::leaf(leaf, None)),
        }
    }

    /// Builds `roots` again. `replace` sees each node's old and new number, arguments first, and
    /// says what is to stand in its place.
    pub fn rebuild(&mut self, roots: &[Id], mut replace: impl FnMut(&mut Self, Id, Id) -> Id) -> Vec<Id> {
        let mut new = FxHashMap::<Id, Id>::default();
        for id in self.cone(roots) {
            let built = if self.value(id).is_some() { id } else { self.like(self.node(id), |id| new[&id]) };
            new.insert(id, replace(self, id, built));
        }
        roots.iter().map(|root| new[root]).collect()
    }

    /// A graph of `roots` alone, and their numbers in it.
    pub fn excerpt(&self, roots: &[Id]) -> (Self, Vec<Id>) {
        let mut graph = Self::default();
        let mut new = FxHashMap::<Id, Id>::default();
        for id in self.cone(roots) {
            let copy = match (self.exact(id), self.value(id)) {
                (Some(exact), _) => graph.exactly(exact),
                (None, Some(value)) => graph.enclosed(value, self.is_thick(id)),
                (None, None) => graph.like(self.node(id), |id| new[&id]),
            };
            new.insert(id, copy);
        }
        (graph, roots.iter().map(|root| new[root]).collect())
    }
}
