//! Products of powers of symbols, in the graded reverse lexicographic order.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::model::Id;

/// The symbol is a node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Power {
    pub symbol: Id,
    pub exponent: u32,
}

/// The default is one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial {
    degree: u32,
    /// By rising symbol. No exponent is zero.
    powers: SmallVec<[Power; 4]>,
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree.cmp(&other.degree).then_with(|| other.powers.iter().rev().cmp(self.powers.iter().rev()))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub fn power(symbol: Id, exponent: u32) -> Self {
        Self { degree: exponent, powers: (exponent > 0).then_some(Power { symbol, exponent }).into_iter().collect() }
    }

    pub fn degree(&self) -> u32 {
        self.degree
    }

    pub fn powers(&self) -> &[Power] {
        &self.powers
    }

    pub fn times(&self, other: &Self) -> Self {
        self.merged(other, |a, b| a + b)
    }

    /// For a `divisor` that divides it.
    pub fn over(&self, divisor: &Self) -> Self {
        self.merged(divisor, |a, b| a - b)
    }

    pub fn least_common_multiple(&self, other: &Self) -> Self {
        self.merged(other, u32::max)
    }

    pub fn divides(&self, multiple: &Self) -> bool {
        let mut theirs = multiple.powers.iter();
        self.degree <= multiple.degree
            && self.powers.iter().all(|own| {
                let other = theirs.find(|other| other.symbol >= own.symbol);
                other.is_some_and(|other| other.symbol == own.symbol && other.exponent >= own.exponent)
            })
    }

    /// With each symbol's exponent made of the two that it has.
    #[inline]
    fn merged(&self, other: &Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        let mut merged = Self::default();
        let mut first = self.powers.iter().peekable();
        let mut second = other.powers.iter().peekable();
        while let Some(symbol) = first.peek().into_iter().chain(second.peek()).map(|power| power.symbol).min() {
            let a = first.next_if(|power| power.symbol == symbol).map_or(0, |power| power.exponent);
            let b = second.next_if(|power| power.symbol == symbol).map_or(0, |power| power.exponent);
            let exponent = combine(a, b);
            if exponent > 0 {
                merged.degree += exponent;
                merged.powers.push(Power { symbol, exponent });
            }
        }
        merged
    }
}
