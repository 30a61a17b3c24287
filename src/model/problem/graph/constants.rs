//! The graph's constants: their enclosures, and their exact values where those are known.

use rustc_hash::FxHashMap;

use super::{Entry, Graph, Id, Node};
use crate::budget;
use crate::interval::decimal::Decimal;
use crate::interval::{Interval, rational};
use crate::model::problem::exact::Exact;

/// A constant that was computed to within this share of its size is as good as one that was folded.
const NEARLY_TIGHT: f64 = 16.0 * f64::EPSILON;

/// The constants that are known exactly, and are no doubles.
#[derive(Clone, Debug, Default)]
pub struct ExactConstants {
    values: FxHashMap<Id, Exact>,
    nodes: FxHashMap<Exact, Id>,
}

impl ExactConstants {
    pub fn of_pi() -> Self {
        let mut constants = Self::default();
        constants.insert(Graph::PI, Exact::PI);
        constants
    }

    fn insert(&mut self, id: Id, value: Exact) {
        budget::reserve_growth(&self.nodes);
        self.values.insert(id, value.clone());
        self.nodes.insert(value, id);
    }
}

impl Graph {
    pub fn double(&mut self, value: f64) -> Id {
        // Adding zero turns -0 into 0, so that both are one node.
        let value = value + 0.0;
        self.intern(Entry::leaf(Node::Double(value.to_bits()), Some(Interval::point(value))))
    }

    /// A new constant, equal to no other unless it is a double.
    pub fn enclosed(&mut self, value: Interval, thick: bool) -> Id {
        if value.lo == value.hi {
            return self.double(value.lo);
        }
        let node = Node::Enclosed(self.entries.len() as u32);
        self.intern(Entry { thick, ..Entry::leaf(node, Some(value)) })
    }

    /// A new constant that is one real, which `value` encloses.
    pub fn thin(&mut self, value: Interval) -> Id {
        self.enclosed(value, false)
    }

    /// A new constant that may be any real in `value`.
    pub fn thick(&mut self, value: Interval) -> Id {
        self.enclosed(value, true)
    }

    /// For a reader: its exact value is known from `start_folding` on.
    pub fn decimal(&mut self, decimal: &Decimal) -> Id {
        if let Some(&id) = self.decimals.get(decimal) {
            return id;
        }
        let id = self.thin(decimal.enclose());
        self.decimals.insert(decimal.clone(), id);
        id
    }

    pub fn exactly(&mut self, value: Exact) -> Id {
        if let Some(&id) = self.exact.as_ref().and_then(|exact| exact.nodes.get(&value)) {
            return id;
        }
        let enclosure = value.enclosure();
        if enclosure.lo == enclosure.hi {
            return self.double(enclosure.lo);
        }
        // The sign stays a node of its own, so that it can move out of a product.
        let id = if value.is_negative() {
            let size = self.exactly(value.negated());
            self.intern(Entry::leaf(Node::Neg(size), Some(enclosure)))
        } else {
            self.thin(enclosure)
        };
        if let Some(exact) = &mut self.exact {
            exact.insert(id, value);
        }
        id
    }

    pub fn is_exact(&self, id: Id) -> bool {
        let is_listed = || self.exact.as_ref().is_some_and(|exact| exact.values.contains_key(&id));
        matches!(self.node(id), Node::Double(_)) || (!self.varies(id) && is_listed())
    }

    /// The value of a constant that is known exactly.
    pub fn exact(&self, id: Id) -> Option<Exact> {
        match self.node(id) {
            Node::Double(bits) => rational::of_double(f64::from_bits(bits)).map(Exact::from),
            _ if self.varies(id) => None,
            _ => self.exact.as_ref()?.values.get(&id).cloned(),
        }
    }

    /// The value of an operation on such constants, if the graph folds them.
    pub(super) fn fold(&self, node: Node) -> Option<Exact> {
        if self.exact.is_none() || node.arguments().any(|id| self.varies(id) || self.is_thick(id)) {
            return None;
        }
        match node {
            Node::Add(a, b) => self.exact(a)?.sum(&self.exact(b)?),
            Node::Neg(a) => Some(self.exact(a)?.negated()),
            Node::Apply(op, [a, b, c]) => Exact::apply(op, [&self.exact(a)?, &self.exact(b)?, &self.exact(c)?]),
            Node::Double(_) | Node::Enclosed(_) | Node::Variable(_) => None,
        }
    }

    /// Makes a reader's graph fold its constants. Returns, for each node so far, the equal one that is to replace it.
    pub fn start_folding(&mut self) -> Vec<Id> {
        let mut exact = ExactConstants::of_pi();
        for (decimal, id) in std::mem::take(&mut self.decimals) {
            budget::step();
            if let (Node::Enclosed(_), Some(value)) = (self.node(id), decimal.exact()) {
                exact.insert(id, value.into());
            }
        }
        self.exact = Some(exact);

        let mut folded = Vec::<Id>::with_capacity(self.size());
        for id in 0..self.size() as Id {
            budget::step();
            let node = self.node(id);
            let is_changed = node.arguments().any(|argument| folded[argument as usize] != argument);
            folded.push(if is_changed {
                self.like(node, |argument| folded[argument as usize])
            } else {
                self.fold(node).map_or(id, |value| self.standing_for(id, value))
            });
        }
        folded
    }

    /// The node for the exact value of `id`. If that can be `id` itself, nothing that uses it need be built again.
    fn standing_for(&mut self, id: Id, value: Exact) -> Id {
        let enclosure = value.enclosure();
        let is_tight = self.value(id).is_some_and(|own| own.width() <= NEARLY_TIGHT * own.mignitude());
        match &mut self.exact {
            Some(exact) if is_tight && enclosure.lo < enclosure.hi && !exact.nodes.contains_key(&value) => {
                exact.insert(id, value);
                self.entries[id as usize].value = Some(enclosure);
                id
            }
            _ => self.exactly(value),
        }
    }
}
