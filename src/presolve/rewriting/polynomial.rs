//! Completes squares and cubes, so that a polynomial names its base once.

use std::collections::{BTreeMap, BTreeSet};

use super::net::{Factor, Key, Linear, Net, Part, Term};
use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id};

/// A quotient with more powers than this in one sum is left to Horner's scheme, which squares would break up.
const MOST_GATHERED_POWERS: usize = 3;

/// Shifting a polynomial by more than this would cost too many digits near the origin.
const LARGEST_SHIFT: f64 = 1e3;

/// The coefficients of a base's first three powers.
type Cubic = [Id; 3];

/// Of degree three at most, with no constant term.
struct Polynomial {
    base: Key,
    cubic: Cubic,
}

/// The terms of a sum that are polynomials in one base.
#[derive(Default)]
struct Group {
    terms: Vec<Term>,
    sum: Cubic,
}

/// A polynomial as `term + offset`.
struct Centred {
    term: Term,
    offset: Id,
}

impl Net {
    /// Writes the powers of one base with that base named once: `a (x + s)^2` or `a cubic(x + s)`.
    pub(super) fn gather_polynomials(&mut self, linear: Linear) -> Linear {
        let mut result = Linear { terms: Vec::new(), offset: linear.offset };
        let mut groups = BTreeMap::<Key, Group>::new();
        for term in linear.terms {
            let Some(Polynomial { base, cubic }) = self.as_polynomial(term.part, 0) else {
                result.terms.push(term);
                continue;
            };
            let group = groups.entry(base).or_default();
            group.terms.push(term);
            for (sum, coefficient) in group.sum.iter_mut().zip(cubic) {
                self.graph.add_product(sum, term.coefficient, coefficient);
            }
        }
        for (base, group) in groups {
            match self.centred(base, group.sum) {
                Some(Centred { term, offset }) => {
                    result.terms.push(term);
                    result.offset = self.graph.add(result.offset, offset);
                }
                None => result.terms.extend(group.terms),
            }
        }
        self.collect(result)
    }

    /// Writes `a q^(2k) + b q^k`, for a quotient `q`, as one square. Next to a pole that stays bounded below, whereas its
    /// two terms would be infinite with opposite signs.
    pub(super) fn gather_powers_of_quotients(&mut self, mut linear: Linear) -> Linear {
        let mut places = BTreeMap::<Factor, usize>::new();
        for (place, term) in linear.terms.iter().enumerate() {
            if let [factor] = self.factors(term.part)[..]
                && matches!(self.part(factor.base), Part::Apply(Op::Div, _))
            {
                places.insert(factor, place);
            }
        }
        let mut counts = BTreeMap::<Key, usize>::new();
        for factor in places.keys() {
            *counts.entry(factor.base).or_default() += 1;
        }
        places.retain(|factor, _| counts[&factor.base] <= MOST_GATHERED_POWERS);

        let mut merged = BTreeSet::new();
        for (&Factor { base, power }, &lower) in places.iter().filter(|(factor, _)| factor.power > 1) {
            let Some(&higher) = places.get(&Factor { base, power: power.saturating_mul(2) }) else { continue };
            let cubic = [linear.terms[lower].coefficient, linear.terms[higher].coefficient, Graph::ZERO];
            if lower != higher
                && !merged.contains(&lower)
                && let Some(Centred { term, offset }) = self.centred(linear.terms[lower].part, cubic)
            {
                linear.terms[lower] = term;
                linear.offset = self.graph.add(linear.offset, offset);
                merged.insert(higher);
            }
        }
        for place in merged.into_iter().rev() {
            linear.terms.swap_remove(place);
        }
        self.collect(linear)
    }

    /// Recognises a power, or a power times a sum of such polynomials and a constant.
    fn as_polynomial(&mut self, key: Key, depth: u32) -> Option<Polynomial> {
        let mut cubic = [Graph::ZERO; 3];
        let (base, power, cofactor) = match self.factors(key)[..] {
            [Factor { base, power: power @ ..=3 }] => {
                cubic[power as usize - 1] = Graph::ONE;
                return Some(Polynomial { base, cubic });
            }
            [Factor { base, power: power @ ..=2 }, Factor { base: cofactor, power: 1 }] if depth < 2 => {
                (base, power as usize, cofactor)
            }
            _ => return None,
        };
        let cofactor = match self.part(cofactor) {
            Part::Sum(sum) if sum.terms.len() <= 2 => sum.clone(),
            _ => return None,
        };
        cubic[power - 1] = cofactor.offset;
        for term in cofactor.terms {
            let inner = self.as_polynomial(term.part, depth + 1).filter(|inner| inner.base == base)?;
            for (k, coefficient) in inner.cubic.into_iter().enumerate() {
                if coefficient != Graph::ZERO {
                    let scaled = self.graph.mul(term.coefficient, coefficient);
                    let sum = cubic.get_mut(k + power)?;
                    *sum = self.graph.add(*sum, scaled);
                }
            }
        }
        Some(Polynomial { base, cubic })
    }

    /// Only for a polynomial of two or more terms.
    fn centred(&mut self, base: Key, cubic: Cubic) -> Option<Centred> {
        let [c1, c2, c3] = cubic;
        let is_quadratic = c3 == Graph::ZERO;
        let (leading, next, degree) = if is_quadratic { (c2, c1, 2.0) } else { (c3, c2, 3.0) };
        let is_thick = cubic.iter().any(|&c| self.graph.is_thick(c));
        let terms = cubic.iter().filter(|&&c| c != Graph::ZERO).count();
        if terms < 2 || !self.value(leading).nonzero() || is_thick {
            return None;
        }

        let graph = &mut self.graph;
        let ratio = graph.div(next, leading);
        let degree = graph.double(degree);
        let shift = graph.div(ratio, degree);
        let square = graph.powi(shift, 2);
        // (x + s)^3 + b (x + s) has the linear coefficient 3 s^2 + b, and the constant s (s^2 + b).
        let linear = graph.div(c1, leading);
        let thrice = graph.mul(degree, square);
        let b = graph.sub(linear, thrice);
        let inner = graph.add(square, b);
        let constant = if is_quadratic { square } else { graph.mul(shift, inner) };
        let excess = graph.mul(leading, constant);
        let offset = graph.neg(excess);
        if self.value(shift).magnitude() > LARGEST_SHIFT
            || !self.value(offset).is_bounded()
            || !self.value(b).is_bounded()
        {
            return None;
        }

        let shifted = self.shifted(base, shift);
        let part = if is_quadratic {
            self.product(vec![Factor { base: shifted, power: 2 }])?
        } else {
            let b = self.intern(Part::Constant(b));
            self.apply(Op::Cubic, shifted, Some(b))
        };
        Some(Centred { term: Term { part, coefficient: leading }, offset })
    }
}
