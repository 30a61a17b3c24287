//! Polynomials with exact coefficients.

use super::effort::{self, Effort};
use super::monomial::Monomial;
use crate::interval::rational::{self, Rational};
use crate::model::Id;

/// No product is formed whose degree would be higher.
const HIGHEST_DEGREE: u32 = 1000;
/// To add fractions of no more bits takes no longer than it took to make their terms, and so costs no effort.
const SHORT_BITS: usize = 256;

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

impl<C> Polynomial<C> {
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
    /// Of terms in any order, with different monomials where their coefficients are not zero.
    pub fn new(mut terms: Vec<Term>) -> Self {
        terms.retain(|term| !term.coefficient.is_zero());
        terms.sort_by(|a, b| b.monomial.cmp(&a.monomial));
        debug_assert!(terms.windows(2).all(|pair| pair[0].monomial != pair[1].monomial));
        Self { terms }
    }

    /// Of any terms. Like ones with many denominators make ever longer coefficients, which take effort.
    pub fn sum(mut terms: Vec<Term>, effort: &mut Effort) -> Option<Self> {
        terms.sort_by(|a, b| b.monomial.cmp(&a.monomial));
        let mut sums: Vec<Term> = Vec::with_capacity(terms.len());
        for term in terms {
            let Some(like) = sums.last_mut().filter(|last| last.monomial == term.monomial) else {
                sums.push(term);
                continue;
            };
            let bits = rational::bits(&like.coefficient).max(rational::bits(&term.coefficient));
            if bits > SHORT_BITS {
                effort.spend(effort::of_fractions(bits))?;
            }
            like.coefficient += term.coefficient;
        }
        sums.retain(|term| !term.coefficient.is_zero());
        Some(Self { terms: sums })
    }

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
        let multiples = other.terms.iter().map(|term| term.times(&negated));
        Self::sum(self.terms.iter().cloned().chain(multiples).collect(), effort)
    }

    pub fn times(&self, other: &Self, effort: &mut Effort) -> Option<Self> {
        if self.degree() + other.degree() > HIGHEST_DEGREE {
            return None;
        }
        effort.spend(self.terms.len() * other.terms.len() * effort::of_fractions(self.bits() + other.bits()))?;
        let products = self.terms.iter().flat_map(|own| other.terms.iter().map(|term| own.times(term)));
        Self::sum(products.collect(), effort)
    }
}

impl Term {
    fn times(&self, other: &Self) -> Self {
        Self { monomial: self.monomial.times(&other.monomial), coefficient: &self.coefficient * &other.coefficient }
    }
}
