//! Expressions as sums of products, the form in which they are simplified.

use rustc_hash::FxHashMap;

use crate::budget;
use crate::interval::{Interval, Op};
use crate::model::{Graph, Id};

/// A place in the net. A part's arguments all come before it.
pub type Key = u32;

/// `coefficient * part`. Coefficients are constants of the graph, so that equal ones cancel exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub part: Key,
    pub coefficient: Id,
}

impl Term {
    /// With a coefficient of one.
    pub fn unit(part: Key) -> Self {
        Self { part, coefficient: Graph::ONE }
    }
}

/// `base ^ power`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Factor {
    pub base: Key,
    pub power: u32,
}

/// The sum of the terms and a constant of the graph.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<Term>,
    pub offset: Id,
}

impl Linear {
    /// The part alone.
    pub fn of(part: Key) -> Self {
        Self { terms: vec![Term::unit(part)], offset: Graph::ZERO }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Variable(u32),
    Constant(Id),
    Sum(Linear),
    /// Two or more distinct bases in order, or one with a power above one.
    Product(Vec<Factor>),
    Apply(Op, [Key; 3]),
}

impl Part {
    pub fn arguments(&self) -> Vec<Key> {
        match self {
            Self::Variable(_) | Self::Constant(_) => Vec::new(),
            Self::Sum(linear) => linear.terms.iter().map(|term| term.part).collect(),
            Self::Product(factors) => factors.iter().map(|factor| factor.base).collect(),
            Self::Apply(op, keys) => keys[..op.arity()].to_vec(),
        }
    }
}

/// Parts, each stored once.
pub struct Net {
    pub graph: Graph,
    pub parts: Vec<Part>,
    /// For each part, whether it may be undefined somewhere.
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
        let mut terms = Vec::new();
        let mut guards = Vec::new();
        for like in linear.terms.chunk_by(|a, b| a.part == b.part) {
            budget::step();
            let part = like[0].part;
            let mut coefficient = Graph::ZERO;
            for term in like {
                coefficient = self.graph.add(coefficient, term.coefficient);
            }
            if coefficient != Graph::ZERO {
                terms.push(Term { part, coefficient });
            } else if self.partial[part as usize] {
                guards.push(Term::unit(self.apply(Op::Defined, part, None)));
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
            [Term { part, coefficient: Graph::ONE }] if linear.offset == Graph::ZERO => part,
            _ => self.intern(Part::Sum(linear)),
        }
    }

    /// `base + shift`.
    pub fn shifted(&mut self, base: Key, shift: Id) -> Key {
        self.sum(Linear { terms: vec![Term::unit(base)], offset: shift })
    }

    pub fn factors(&self, key: Key) -> Vec<Factor> {
        budget::step();
        match self.part(key) {
            Part::Product(factors) => factors.clone(),
            _ => vec![Factor { base: key, power: 1 }],
        }
    }

    /// `None` for the empty product.
    pub fn product(&mut self, mut factors: Vec<Factor>) -> Option<Key> {
        factors.retain(|factor| factor.power > 0);
        factors.sort_unstable();
        factors.dedup_by(|next, kept| {
            if next.base == kept.base
                && let Some(power) = next.power.checked_add(kept.power)
            {
                kept.power = power;
                return true;
            }
            false
        });
        match factors[..] {
            [] => None,
            [Factor { base, power: 1 }] => Some(base),
            _ => Some(self.intern(Part::Product(factors))),
        }
    }

    /// Adds `coefficient * part`, or the coefficient alone.
    pub fn push(&mut self, linear: &mut Linear, part: Option<Key>, coefficient: Id) {
        match part {
            Some(part) => linear.terms.push(Term { part, coefficient }),
            None => linear.offset = self.graph.add(linear.offset, coefficient),
        }
    }
}
