//! Takes `x ln x` whole. As a product, its range next to zero would be zero times infinity.

use super::net::{Factor, Key, Linear, Net, Part, Term};
use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id};

impl Net {
    /// Among the factors of a product with that coefficient, joins each logarithm to a factor that is its argument, or
    /// a multiple of that.
    pub(super) fn gather_logarithms(&mut self, factors: &mut Vec<Factor>, coefficient: &mut Id) {
        for place in 0..factors.len() {
            let Factor { base, power: 1 } = factors[place] else { continue };
            let Part::Apply(Op::Ln, [argument, ..]) = *self.part(base) else { continue };
            let Term { part, coefficient: scale } = self.as_multiple(argument);
            let Some(own) = factors.iter().position(|factor| factor.base == part && factor.power > 0) else {
                continue;
            };
            factors[own].power -= 1;
            factors[place].base = self.apply(Op::XLnX, argument, None);
            *coefficient = self.graph.div(*coefficient, scale);
        }
        factors.retain(|factor| factor.power > 0);
    }

    /// Of `x (a ln x + b)`, the two terms `a x ln x` and `x b`. `None` for any other product.
    pub(super) fn spread_over_logarithm(&mut self, factors: &[Factor], coefficient: Id) -> Option<Linear> {
        let [Factor { base: first, power: 1 }, Factor { base: second, power: 1 }] = *factors else { return None };
        let (x, mut rest, place) = [(first, second), (second, first)].into_iter().find_map(|(x, other)| {
            let Part::Sum(sum) = self.part(other) else { return None };
            let is_of_x = |term: &Term| {
                matches!(*self.part(term.part), Part::Apply(Op::Ln, [argument, ..]) if self.as_multiple(argument).part == x)
            };
            sum.terms.iter().position(is_of_x).map(|place| (x, sum.clone(), place))
        })?;
        let logarithm = rest.terms.remove(place);
        let mut weight = self.graph.mul(coefficient, logarithm.coefficient);
        let mut own = [x, logarithm.part].map(|base| Factor { base, power: 1 }).to_vec();
        self.gather_logarithms(&mut own, &mut weight);

        let mut spread = Linear::default();
        let whole = self.product(own);
        self.push(&mut spread, whole, weight);
        if rest.terms.is_empty() {
            let weight = self.graph.mul(coefficient, rest.offset);
            self.push(&mut spread, Some(x), weight);
        } else {
            let others = [x, self.sum(rest)].map(|base| Factor { base, power: 1 }).to_vec();
            let product = self.product(others);
            self.push(&mut spread, product, coefficient);
        }
        Some(spread)
    }

    /// `x^x`, which is defined for a positive `x` alone.
    pub(super) fn own_power(&mut self, x: Key) -> Key {
        let exponent = self.apply(Op::XLnX, x, None);
        self.apply(Op::Exp, exponent, None)
    }

    /// With a coefficient that is not zero.
    fn as_multiple(&self, key: Key) -> Term {
        match self.part(key) {
            Part::Sum(sum) if sum.offset == Graph::ZERO => match sum.terms[..] {
                [term] if self.value(term.coefficient).nonzero() => term,
                _ => Term::unit(key),
            },
            _ => Term::unit(key),
        }
    }
}
