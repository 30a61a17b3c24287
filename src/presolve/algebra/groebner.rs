//! Steps towards a Groebner basis: Buchberger's algorithm, with the criteria of Gebauer and Moeller.
//!
//! Every polynomial here is a sum of multiples of those that were added, so it vanishes wherever they all do. That is
//! all that soundness needs: the steps may stop at any time, and any pair may be left out.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use super::effort::{self, Effort};
use super::monomial::Monomial;
use super::polynomial::{Polynomial, Term};
use crate::interval::rational::{Integer, Natural, Rational};

/// Fractions would have to be brought to lowest terms at every step.
type Whole = Polynomial<Integer>;

/// A reduction takes the common factor out of its coefficients once they have grown by this many bits, and doubled.
const SPARE_BITS: usize = 128;

struct Member {
    polynomial: Whole,
    /// False once a later member's leading monomial divides its own. It may still be the shorter divisor.
    is_needed: bool,
}

impl Member {
    fn leading(&self) -> &Monomial {
        &self.polynomial.terms[0].monomial
    }
}

/// Two members whose leading terms are still to be cancelled against each other.
struct Pair {
    members: [usize; 2],
    multiple: Monomial,
}

#[derive(Default)]
pub struct Basis {
    members: Vec<Member>,
    pairs: Vec<Pair>,
}

impl Basis {
    /// Returns whether the polynomial was shown to vanish wherever the earlier ones do.
    pub fn add(&mut self, polynomial: &Polynomial, effort: &mut Effort) -> Option<bool> {
        let remainder = self.remainder(whole_multiple(polynomial, effort)?, 0, effort)?;
        let is_consequence = remainder.is_zero();
        self.insert(remainder, effort);
        Some(is_consequence)
    }

    /// Cancels leading terms until the basis is complete. After `None`, it can go on with more effort.
    pub fn complete(&mut self, effort: &mut Effort) -> Option<()> {
        while let Some(next) = (0..self.pairs.len()).min_by_key(|&place| &self.pairs[place].multiple) {
            effort.spend(1 + self.pairs.len() / 8)?;
            let Pair { members, multiple } = &self.pairs[next];
            let [first, second] = members.map(|member| &self.members[member]);
            let mut difference = first.polynomial.clone();
            let shift = multiple.over(first.leading());
            for term in &mut difference.terms {
                term.monomial = term.monomial.times(&shift);
            }
            cancel(&mut difference, 0, &second.polynomial, effort)?;
            let remainder = self.remainder(difference, 0, effort)?;
            self.pairs.swap_remove(next);
            self.insert(remainder, effort);
        }
        Some(())
    }

    /// Whether the polynomials have no common zero, real or complex.
    pub fn is_contradictory(&self) -> bool {
        self.members.last().is_some_and(|member| member.polynomial.degree() == 0)
    }

    /// The members that are needed, each with a leading coefficient of one, and simplified by the others.
    pub fn polynomials(&self, effort: &mut Effort) -> Vec<Polynomial> {
        let monic = |member: &Member| {
            let simpler = self.remainder(member.polynomial.clone(), 1, effort);
            let terms = &simpler.as_ref().unwrap_or(&member.polynomial).terms;
            let scaled = |term: &Term<Integer>| Term {
                monomial: term.monomial.clone(),
                coefficient: Rational::from_parts_signed(term.coefficient.clone(), terms[0].coefficient.clone()),
            };
            Polynomial { terms: terms.iter().map(scaled).collect() }
        };
        self.members.iter().filter(|member| member.is_needed).map(monic).collect()
    }

    /// Cancels every term from `place` on that some member can.
    fn remainder(&self, mut polynomial: Whole, mut place: usize, effort: &mut Effort) -> Option<Whole> {
        let mut most_bits = 2 * bits(&polynomial) + SPARE_BITS;
        while let Some(term) = polynomial.terms.get(place) {
            effort.spend(1 + self.members.len() / 16)?;
            let divisors = self.members.iter().filter(|member| member.leading().divides(&term.monomial));
            let Some(divisor) =
                divisors.min_by_key(|member| member.polynomial.terms.len() * (64 + bits(&member.polynomial)))
            else {
                place += 1;
                continue;
            };
            cancel(&mut polynomial, place, &divisor.polynomial, effort)?;
            if bits(&polynomial) > most_bits {
                make_primitive(&mut polynomial, effort)?;
                most_bits = 2 * bits(&polynomial) + SPARE_BITS;
            }
        }
        make_primitive(&mut polynomial, effort)?;
        Some(polynomial)
    }

    /// Of a remainder. It is done in full, even if it takes the last of the effort.
    fn insert(&mut self, polynomial: Whole, effort: &mut Effort) {
        if polynomial.is_zero() {
            return;
        }
        let new = Member { polynomial, is_needed: true };
        let fresh = self.pairs_with(&new, effort);
        effort.charge(self.pairs.len() / 8);
        let members = &self.members;
        let is_covered = |pair: &Pair| {
            let differs =
                |member: usize| members[member].leading().least_common_multiple(new.leading()) != pair.multiple;
            new.leading().divides(&pair.multiple) && pair.members.into_iter().all(differs)
        };
        self.pairs.retain(|pair| !is_covered(pair));
        self.pairs.extend(fresh);
        for member in &mut self.members {
            member.is_needed &= !new.leading().divides(member.leading());
        }
        self.members.push(new);
    }

    /// Of the pairs whose multiples divide each other only one is needed, and none if one has no common symbol.
    fn pairs_with(&self, new: &Member, effort: &mut Effort) -> Vec<Pair> {
        let last = self.members.len();
        let pair = |(place, member): (usize, &Member)| Pair {
            members: [place, last],
            multiple: member.leading().least_common_multiple(new.leading()),
        };
        let is_coprime = |pair: &Pair| {
            pair.multiple.degree() == self.members[pair.members[0]].leading().degree() + new.leading().degree()
        };
        let mut all: Vec<Pair> =
            self.members.iter().enumerate().filter(|(_, member)| member.is_needed).map(pair).collect();
        all.sort_by_key(|pair| (pair.multiple.degree(), !is_coprime(pair)));
        let mut least: Vec<Pair> = Vec::new();
        for pair in all {
            effort.charge(1 + least.len() / 8);
            if !least.iter().any(|other| other.multiple.divides(&pair.multiple)) {
                least.push(pair);
            }
        }
        least.retain(|pair| !is_coprime(pair));
        least
    }
}

fn whole_multiple(polynomial: &Polynomial, effort: &mut Effort) -> Option<Whole> {
    let mut common = Natural::ONE;
    for own in polynomial.terms.iter().map(|term| term.coefficient.denominator()) {
        effort.spend(effort::of_product(common.bit_len(), own.bit_len()))?;
        common = own / (&common).gcd(own) * common;
    }
    effort.spend(polynomial.terms.len() * (common.bit_len() / 256))?;
    let scaled = |term: &Term| Term {
        monomial: term.monomial.clone(),
        coefficient: term.coefficient.numerator() * (&common / term.coefficient.denominator()),
    };
    Some(Polynomial { terms: polynomial.terms.iter().map(scaled).collect() })
}

fn bits(polynomial: &Whole) -> usize {
    polynomial.terms.first().map_or(0, |term| term.coefficient.bit_len())
}

/// Scales the polynomial, and takes off the multiple of `divisor` that cancels its term at `place`.
fn cancel(polynomial: &mut Whole, place: usize, divisor: &Whole, effort: &mut Effort) -> Option<()> {
    let (own, other) = (&polynomial.terms[place], &divisor.terms[0]);
    let length = polynomial.terms.len() + divisor.terms.len();
    effort.spend((length + 8) * effort::of_product(own.coefficient.bit_len(), other.coefficient.bit_len()))?;
    let common = (&own.coefficient).gcd(&other.coefficient);
    let scale = &other.coefficient / &common;
    let factor = -(&own.coefficient / &common);
    let shift = own.monomial.over(&other.monomial);

    let multiple =
        |term: &Term<Integer>| Term { monomial: term.monomial.times(&shift), coefficient: &term.coefficient * &factor };
    let mut multiples = divisor.terms.iter().map(multiple).peekable();
    let mut terms = Vec::with_capacity(length);
    for mut term in std::mem::take(&mut polynomial.terms) {
        term.coefficient *= &scale;
        while let Some(higher) = multiples.next_if(|multiple| multiple.monomial > term.monomial) {
            terms.push(higher);
        }
        if let Some(like) = multiples.next_if(|multiple| multiple.monomial == term.monomial) {
            term.coefficient += like.coefficient;
        }
        if !term.coefficient.is_zero() {
            terms.push(term);
        }
    }
    terms.extend(multiples);
    polynomial.terms = terms;
    Some(())
}

/// Divides by the greatest common divisor of the coefficients.
fn make_primitive(polynomial: &mut Whole, effort: &mut Effort) -> Option<()> {
    let size = bits(polynomial);
    effort.spend((2 * polynomial.terms.len() + 8) * effort::of_product(size, size))?;
    let Some(first) = polynomial.terms.first() else { return Some(()) };
    let mut common = first.coefficient.clone().unsigned_abs();
    for term in &polynomial.terms {
        common = (&common).gcd(&term.coefficient);
        if common.is_one() {
            return Some(());
        }
    }
    for term in &mut polynomial.terms {
        term.coefficient /= &common;
    }
    Some(())
}
