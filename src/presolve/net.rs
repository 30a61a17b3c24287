//! Expressions as sums of products, the form in which they are simplified.

use rustc_hash::FxHashMap;

use crate::budget;
use crate::interval::{Interval, Op};
use crate::model::{Graph, Id};

/// A place in the net. A part's arguments all come before it.
pub type Key = u32;

/// `offset + sum(coefficient * part)`. Coefficients are constants of the graph, so that equal ones
/// cancel exactly.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(Key, Id)>,
    pub offset: Id,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Variable(u32),
    Constant(Id),
    Sum(Linear),
    /// Two or more distinct bases in order, or one with a power above one.
    Product(Vec<(Key, u32)>),
    Apply(Op, [Key; 3]),
}

impl Part {
    pub fn arguments(&self) -> Vec<Key> {
        match self {
            Self::Variable(_) | Self::Constant(_) => Vec::new(),
            Self::Sum(linear) => linear.terms.iter().map(|term| term.0).collect(),
            Self::Product(factors) => factors.iter().map(|factor| factor.0).collect(),
            Self::Apply(op, keys) => keys[..op.arity()].to_vec(),
        }
    }
}

pub struct Net {
    pub graph: Graph,
    pub parts: Vec<Part>,
    partial: Vec<bool>,
    known: FxHashMap<Part, Key>,
}

impl Net {
    /// The variables take the first keys.
    pub fn new(graph: Graph, variables: usize) -> Self {
        let mut net = Self { graph, parts: Vec::new(), partial: Vec::new(), known: FxHashMap::default() };
        for index in 0..variables {
            net.intern(Part::Variable(index as u32));
        }
        net
    }

    pub fn part(&self, key: Key) -> &Part {
        &self.parts[key as usize]
    }

    pub fn value(&self, coefficient: Id) -> Interval {
        self.graph.value(coefficient).unwrap_or(Interval::ENTIRE)
    }

    pub fn intern(&mut self, part: Part) -> Key {
        budget::step();
        if let Some(&key) = self.known.get(&part) {
            return key;
        }
        budget::reserve_growth(&self.known);
        let own = matches!(part, Part::Apply(op, _) if op.is_partial());
        self.partial.push(own || part.arguments().iter().any(|&key| self.partial[key as usize]));
        self.parts.push(part.clone());
        *self.known.entry(part).or_insert(self.parts.len() as Key - 1)
    }

    pub fn apply(&mut self, op: Op, first: Key, second: Option<Key>) -> Key {
        self.intern(Part::Apply(op, [first, second.unwrap_or(first), first]))
    }

    /// Orders the terms and adds like ones. A term that cancels still says where it is defined.
    pub fn collect(&mut self, mut linear: Linear) -> Linear {
        linear.terms.sort_unstable();
        let (mut terms, mut guards) = (Vec::new(), Vec::new());
        for like in linear.terms.chunk_by(|a, b| a.0 == b.0) {
            budget::step();
            let (key, coefficient) =
                (like[0].0, like.iter().fold(Graph::ZERO, |sum, term| self.graph.add(sum, term.1)));
            if coefficient != Graph::ZERO {
                terms.push((key, coefficient));
            } else if self.partial[key as usize] {
                guards.push((self.apply(Op::Defined, key, None), Graph::ONE));
            }
        }
        terms.extend(guards);
        terms.sort_unstable();
        Linear { terms, offset: linear.offset }
    }

    /// A part with the value of `linear`.
    pub fn sum(&mut self, linear: Linear) -> Key {
        match linear.terms[..] {
            [] => self.intern(Part::Constant(linear.offset)),
            [(key, Graph::ONE)] if linear.offset == Graph::ZERO => key,
            _ => self.intern(Part::Sum(linear)),
        }
    }

    pub fn factors(&self, key: Key) -> Vec<(Key, u32)> {
        budget::step();
        if let Part::Product(factors) = self.part(key) { factors.clone() } else { vec![(key, 1)] }
    }

    /// `None` for the empty product.
    pub fn product(&mut self, mut factors: Vec<(Key, u32)>) -> Option<Key> {
        factors.retain(|factor| factor.1 > 0);
        factors.sort_unstable();
        factors.dedup_by(|next, kept| {
            let merged = next.1.checked_add(kept.1).filter(|_| next.0 == kept.0);
            merged.inspect(|&power| kept.1 = power).is_some()
        });
        match factors[..] {
            [] => None,
            [(key, 1)] => Some(key),
            _ => Some(self.intern(Part::Product(factors))),
        }
    }

    /// Adds `coefficient * key`, or the coefficient alone.
    pub fn push(&mut self, linear: &mut Linear, key: Option<Key>, coefficient: Id) {
        match key {
            Some(key) => linear.terms.push((key, coefficient)),
            None => linear.offset = self.graph.add(linear.offset, coefficient),
        }
    }
}
