//! Takes the repeated factors out of a polynomial in one symbol: `p / gcd(p, p')` has each root of `p` once.

use super::effort::Effort;
use super::monomial::Monomial;
use super::polynomial::{Polynomial, Term};
use crate::interval::rational::Rational;

/// `None` if it has other symbols or no repeated factor, or the effort does not suffice.
pub fn square_free(polynomial: &Polynomial, effort: &mut Effort) -> Option<Polynomial> {
    let [symbol] = polynomial.symbols()[..] else { return None };
    let slope = |term: &Term| Term {
        monomial: Monomial::power(symbol, term.monomial.degree().saturating_sub(1)),
        coefficient: &term.coefficient * Rational::from(term.monomial.degree()),
    };
    let mut divisor = polynomial.clone();
    let mut remainder = Polynomial::new(polynomial.terms().iter().map(slope).collect());
    while !remainder.is_zero() {
        let monic =
            Polynomial::constant(Rational::ONE / &remainder.terms()[0].coefficient).times(&remainder, effort)?;
        remainder = divide(&divisor, &monic, effort)?.remainder;
        divisor = monic;
    }
    if divisor.degree() == 0 {
        return None;
    }
    Some(divide(polynomial, &divisor, effort)?.quotient)
}

struct Division {
    quotient: Polynomial,
    remainder: Polynomial,
}

/// By a divisor whose leading coefficient is one.
fn divide(dividend: &Polynomial, monic: &Polynomial, effort: &mut Effort) -> Option<Division> {
    let mut quotient = Vec::new();
    let mut remainder = dividend.clone();
    while !remainder.is_zero() && remainder.degree() >= monic.degree() {
        let leading = &remainder.terms()[0];
        let monomial = leading.monomial.over(&monic.terms()[0].monomial);
        let factor = Term { monomial, coefficient: leading.coefficient.clone() };
        remainder = remainder.minus(&factor, monic, effort)?;
        quotient.push(factor);
    }
    Some(Division { quotient: Polynomial::new(quotient), remainder })
}
