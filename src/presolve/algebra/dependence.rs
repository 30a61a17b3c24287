//! Finds the equations that are linear combinations of earlier ones, with each monomial as an unknown.
//!
//! Rows are eliminated at their rarest monomials. So one that has a monomial of its own costs nothing more, and a band
//! stays a band. Nearly all systems have no such equation, which an elimination modulo a prime shows quickly. Only
//! the one in rationals is believed when it finds some.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::effort::{self, Effort};
use super::monomial::Monomial;
use super::polynomial::Polynomial;
use crate::budget;
use crate::interval::rational::{self, Integer, Rational};

/// The effort of each elimination: at least, and more for each term.
const LEAST_EFFORT: usize = 400_000;
const EFFORT_PER_TERM: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependence {
    /// None was found.
    None,
    /// It vanishes wherever the earlier ones do.
    Consequence,
    /// It is a constant other than zero there.
    Contradiction,
}

/// For each of the polynomials.
pub fn dependences(polynomials: &[Polynomial]) -> Vec<Dependence> {
    let columns = Columns::new(polynomials);
    let guesses = eliminate::<Residue>(polynomials, &columns);
    match guesses.iter().rposition(|&guess| guess != Dependence::None) {
        Some(last) => [eliminate::<Rational>(&polynomials[..=last], &columns), guesses[last + 1..].to_vec()].concat(),
        None => guesses,
    }
}

/// A number for each monomial, in the order in which they are eliminated.
struct Columns<'p> {
    numbers: FxHashMap<&'p Monomial, usize>,
    /// That of the constant, which is the last.
    constant: usize,
}

impl<'p> Columns<'p> {
    fn new(polynomials: &'p [Polynomial]) -> Self {
        let mut numbers = FxHashMap::<&Monomial, usize>::default();
        let mut counts = Vec::<u32>::new();
        let terms = polynomials.iter().flat_map(Polynomial::terms);
        for term in terms.filter(|term| term.monomial.degree() > 0) {
            budget::step();
            let number = *numbers.entry(&term.monomial).or_insert(counts.len());
            counts.resize(counts.len().max(number + 1), 0);
            counts[number] += 1;
        }
        // Counts that are much alike leave the monomials in the order in which they first occur.
        let rarity = |count: u32| if count == 1 { 0 } else { 1 + count.ilog2() / 3 } as usize;
        for number in numbers.values_mut() {
            *number += rarity(counts[*number]) * counts.len();
        }
        Self { constant: usize::MAX, numbers }
    }

    fn of(&self, monomial: &Monomial) -> usize {
        self.numbers.get(monomial).copied().unwrap_or(self.constant)
    }
}

trait Field: Clone + Default + PartialEq {
    fn of(value: &Rational) -> Self;
    fn over(&self, divisor: &Self) -> Self;
    /// `self - a * b`.
    fn minus(&self, a: &Self, b: &Self) -> Self;
    /// The effort of that for one row, in which this is a typical factor.
    fn effort(&self, length: usize) -> usize;
}

struct Entry<F> {
    column: usize,
    value: F,
}

/// Once the effort is spent, no more dependences are found.
fn eliminate<F: Field>(polynomials: &[Polynomial], columns: &Columns<'_>) -> Vec<Dependence> {
    let terms: usize = polynomials.iter().map(|polynomial| polynomial.terms().len()).sum();
    let mut effort = Effort::new(LEAST_EFFORT + EFFORT_PER_TERM * terms);
    let mut pivots = FxHashMap::<usize, Vec<Entry<F>>>::default();
    let mut dependence_of = |polynomial: &Polynomial| {
        let entries = polynomial.terms().iter();
        let entries = entries.map(|term| Entry { column: columns.of(&term.monomial), value: F::of(&term.coefficient) });
        let mut row: Vec<Entry<F>> = entries.filter(|entry| entry.value != F::default()).collect();
        row.sort_unstable_by_key(|entry| entry.column);
        while let Some(first) = row.first() {
            if first.column == columns.constant {
                return Some(Dependence::Contradiction);
            }
            let Some(pivot) = pivots.get(&first.column) else {
                pivots.insert(first.column, row);
                return None;
            };
            let factor = first.value.over(&pivot[0].value);
            effort.spend(factor.effort(row.len() + pivot.len()))?;
            row = subtract(&row[1..], &factor, &pivot[1..]);
        }
        Some(Dependence::Consequence)
    };
    polynomials.iter().map(|polynomial| dependence_of(polynomial).unwrap_or(Dependence::None)).collect()
}

/// `row - factor * other`.
fn subtract<F: Field>(mut row: &[Entry<F>], factor: &F, mut other: &[Entry<F>]) -> Vec<Entry<F>> {
    let mut difference = Vec::with_capacity(row.len() + other.len());
    loop {
        let order = match (row.first(), other.first()) {
            (Some(a), Some(b)) => a.column.cmp(&b.column),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => return difference,
        };
        let entry = match order {
            Ordering::Less => Entry { column: row[0].column, value: row[0].value.clone() },
            Ordering::Equal => Entry { column: row[0].column, value: row[0].value.minus(factor, &other[0].value) },
            Ordering::Greater => Entry { column: other[0].column, value: F::default().minus(factor, &other[0].value) },
        };
        row = &row[usize::from(order.is_le())..];
        other = &other[usize::from(order.is_ge())..];
        if entry.value != F::default() {
            difference.push(entry);
        }
    }
}

impl Field for Rational {
    fn of(value: &Rational) -> Self {
        value.clone()
    }

    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn minus(&self, a: &Self, b: &Self) -> Self {
        self - a * b
    }

    fn effort(&self, length: usize) -> usize {
        length * effort::of_fractions(2 * rational::bits(self))
    }
}

/// Modulo `PRIME`.
#[derive(Clone, Copy, Default, PartialEq)]
struct Residue(u64);

const PRIME: u64 = (1 << 31) - 1;

impl Residue {
    fn of_integer(value: &Integer) -> Self {
        let remainder = i64::try_from(value % Integer::from(PRIME)).unwrap_or(0);
        Self(remainder.rem_euclid(PRIME as i64) as u64)
    }
}

impl Field for Residue {
    fn of(value: &Rational) -> Self {
        Self::of_integer(value.numerator()).over(&Self::of_integer(&value.denominator().clone().into()))
    }

    /// By Fermat's little theorem.
    fn over(&self, divisor: &Self) -> Self {
        let mut quotient = self.0;
        let mut square = divisor.0;
        let mut exponent = PRIME - 2;
        while exponent > 0 && square != 1 {
            if exponent % 2 == 1 {
                quotient = quotient * square % PRIME;
            }
            square = square * square % PRIME;
            exponent /= 2;
        }
        Self(quotient)
    }

    fn minus(&self, a: &Self, b: &Self) -> Self {
        Self((self.0 + (PRIME - a.0) * b.0) % PRIME)
    }

    fn effort(&self, length: usize) -> usize {
        2 + length / 16
    }
}
