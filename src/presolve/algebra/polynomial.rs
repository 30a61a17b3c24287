//! Polynomials with exact coefficients.

use std::ops::AddAssign;

use super::effort::{self, Effort};
use super::monomial::Monomial;
use crate::interval::rational::{self, Rational};
use crate::model::Id;

/// No product is formed whose degree would be higher.
const HIGHEST_DEGREE: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term<C = Rational> {
    pub monomial: Monomial,
    pub coefficient: C,
}

/// The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial<C = Rational> {
    /// By falling monomial. No coefficient is zero.
    pub(super) terms: Vec<Term<C>>,
}

impl<C: Default + PartialEq + AddAssign> Polynomial<C> {
    /// The sum of the terms, which may be in any order.
    pub fn new(mut terms: Vec<Term<C>>) -> Self {
        terms.sort_by(|a, b| b.monomial.cmp(&a.monomial));
        terms.dedup_by(|next, kept| {
            let is_like = next.monomial == kept.monomial;
            if is_like {
                kept.coefficient += std::mem::take(&mut next.coefficient);
            }
            is_like
        });
        terms.retain(|term| term.coefficient != C::default());
        Self { terms }
    }

    pub fn terms(&self) -> &[Term<C>] {
        &self.terms
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Zero for a constant.
    pub fn degree(&self) -> u32 {
        self.terms.first().map_or(0, |term| term.monomial.degree())
    }

    /// Each once, in order.
    pub fn symbols(&self) -> Vec<Id> {
        let powers = self.terms.iter().flat_map(|term| term.monomial.powers());
        let mut symbols: Vec<Id> = powers.map(|power| power.symbol).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }
}

impl Polynomial {
    pub fn constant(value: Rational) -> Self {
        Self::new(vec![Term { monomial: Monomial::default(), coefficient: value }])
    }

    pub fn symbol(symbol: Id) -> Self {
        Self { terms: vec![Term { monomial: Monomial::power(symbol, 1), coefficient: Rational::ONE }] }
    }

    /// Of its longest coefficient.
    pub fn bits(&self) -> usize {
        self.terms.iter().map(|term| rational::bits(&term.coefficient)).max().unwrap_or(0)
    }

    /// `self - factor * other`.
    pub fn minus(&self, factor: &Term, other: &Self, effort: &mut Effort) -> Option<Self> {
        let bits = self.bits() + other.bits() + rational::bits(&factor.coefficient);
        effort.spend(self.terms.len() + other.terms.len() * effort::of_fractions(bits))?;
        let negated = Term { monomial: factor.monomial.clone(), coefficient: -&factor.coefficient };
        Some(Self::new(self.terms.iter().cloned().chain(other.terms.iter().map(|term| term.times(&negated))).collect()))
    }

    pub fn times(&self, other: &Self, effort: &mut Effort) -> Option<Self> {
        if self.degree() + other.degree() > HIGHEST_DEGREE {
            return None;
        }
        effort.spend(self.terms.len() * other.terms.len() * effort::of_fractions(self.bits() + other.bits()))?;
        Some(Self::new(self.terms.iter().flat_map(|own| other.terms.iter().map(|term| own.times(term))).collect()))
    }
}

impl Term {
    fn times(&self, other: &Self) -> Self {
        Self { monomial: self.monomial.times(&other.monomial), coefficient: &self.coefficient * &other.coefficient }
    }
}
