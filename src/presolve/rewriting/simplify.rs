//! Rewrites of one sum that name a variable less often, so that its interval is not counted twice.
//!
//! Each is an identity of real functions with the same domain: every part that may be undefined
//! is still evaluated.

use std::collections::{BTreeMap, BTreeSet};

use super::net::{Factor, Key, Linear, Net, Part, Term};
use crate::interval::Op;
use crate::model::{Graph, Id};

/// Factoring is quadratic in the length of a sum, and recurses.
const LONGEST_FACTORED: usize = 200;
const DEEPEST_FACTORING: u32 = 200;
/// A cosine and a sine are merged only if the phase is known this well, and the amplitude relative to its size.
const SINUSOID_ACCURACY: f64 = 1e-14;

/// The term at `place` in a sum, whose part is `numerator / base^power`.
struct Quotient {
    place: usize,
    numerator: Id,
    power: u32,
}

/// The places in a sum of the cosine and the sine of one angle.
#[derive(Default)]
struct Sinusoids {
    cosine: Option<usize>,
    sine: Option<usize>,
}

/// Of one base among the factors of a sum's terms.
struct Occurrences {
    count: usize,
    least_power: u32,
}

impl Net {
    pub fn simplify(&mut self, linear: Linear) -> Linear {
        let linear = self.gather_reciprocals(linear);
        let linear = self.gather_powers_of_quotients(linear);
        self.gather_and_factor(linear, 0)
    }

    fn gather_and_factor(&mut self, mut linear: Linear, depth: u32) -> Linear {
        linear = self.gather_polynomials(linear);
        linear = self.gather_sinusoids(linear);
        if linear.terms.len() <= LONGEST_FACTORED && depth < DEEPEST_FACTORING {
            linear = self.factor(linear, depth);
        }
        linear
    }

    /// Writes quotients `c / x^k` of one base as `c (1 / x)^k`, which can be factored. Near the
    /// pole they would otherwise overflow, with opposite signs.
    fn gather_reciprocals(&mut self, mut linear: Linear) -> Linear {
        let mut groups = BTreeMap::<Key, Vec<Quotient>>::new();
        for (place, term) in linear.terms.iter().enumerate() {
            if let Part::Apply(Op::Div, [top, bottom, _]) = *self.part(term.part)
                && let Part::Constant(numerator) = *self.part(top)
                && let [Factor { base, power }] = self.factors(bottom)[..]
            {
                groups.entry(base).or_default().push(Quotient { place, numerator, power });
            }
        }
        for (base, quotients) in groups.into_iter().filter(|(_, quotients)| quotients.len() > 1) {
            let one = self.intern(Part::Constant(Graph::ONE));
            let reciprocal = self.apply(Op::Div, one, Some(base));
            for Quotient { place, numerator, power } in quotients {
                let term = &mut linear.terms[place];
                term.part = self.product(vec![Factor { base: reciprocal, power }]).unwrap_or(one);
                term.coefficient = self.graph.mul(term.coefficient, numerator);
            }
        }
        self.collect(linear)
    }

    /// Merges the cosine and the sine of each angle.
    fn gather_sinusoids(&mut self, mut linear: Linear) -> Linear {
        let mut angles = BTreeMap::<Key, Sinusoids>::new();
        for (place, term) in linear.terms.iter().enumerate() {
            match *self.part(term.part) {
                Part::Apply(Op::Cos, [angle, ..]) => angles.entry(angle).or_default().cosine = Some(place),
                Part::Apply(Op::Sin, [angle, ..]) => angles.entry(angle).or_default().sine = Some(place),
                _ => {}
            }
        }
        let mut merged_sines = BTreeSet::new();
        for (angle, places) in angles {
            let Sinusoids { cosine: Some(cosine), sine: Some(sine) } = places else { continue };
            if let Some(term) =
                self.shifted_cosine(angle, linear.terms[cosine].coefficient, linear.terms[sine].coefficient)
            {
                linear.terms[cosine] = term;
                merged_sines.insert(sine);
            }
        }
        for place in merged_sines.into_iter().rev() {
            linear.terms.swap_remove(place);
        }
        self.collect(linear)
    }

    /// `a cos x + b sin x = r cos(x - atan2(b, a))`, where `r^2 = a^2 + b^2`.
    fn shifted_cosine(&mut self, x: Key, a: Id, b: Id) -> Option<Term> {
        let graph = &mut self.graph;
        let a_squared = graph.powi(a, 2);
        let b_squared = graph.powi(b, 2);
        let r_squared = graph.add(a_squared, b_squared);
        let phase = graph.apply(Op::Atan2, &[b, a]);
        let r = graph.apply(Op::Sqrt, &[r_squared]);
        let shift = graph.neg(phase);
        let is_accurate = !graph.is_thick(r)
            && self.value(shift).width() < SINUSOID_ACCURACY
            && self.value(r).width() < SINUSOID_ACCURACY * self.value(r).lo;
        if !is_accurate {
            return None;
        }
        let shifted = self.shifted(x, shift);
        Some(Term { part: self.apply(Op::Cos, shifted, None), coefficient: r })
    }

    /// Takes out the factor that most terms share, again and again: `x a + x b = x (a + b)`.
    fn factor(&mut self, mut linear: Linear, depth: u32) -> Linear {
        let mut factored = Vec::new();
        while let Some(shared) = self.most_shared_factor(&linear.terms) {
            let cofactor = self.take_multiples(&mut linear.terms, shared);
            let cofactor = self.gather_and_factor(cofactor, depth + 1);
            let cofactor = Factor { base: self.sum(cofactor), power: 1 };
            factored.extend(self.product(vec![shared, cofactor]).map(Term::unit));
        }
        linear.terms.extend(factored);
        self.collect(linear)
    }

    /// `None` unless some base occurs twice.
    fn most_shared_factor(&self, terms: &[Term]) -> Option<Factor> {
        let mut bases = BTreeMap::<Key, Occurrences>::new();
        for Factor { base, power } in terms.iter().flat_map(|term| self.factors(term.part)) {
            let seen = bases.entry(base).or_insert(Occurrences { count: 0, least_power: power });
            seen.count += 1;
            seen.least_power = seen.least_power.min(power);
        }
        let (base, seen) = bases.into_iter().max_by_key(|(base, seen)| (seen.count, *base))?;
        (seen.count >= 2).then_some(Factor { base, power: seen.least_power })
    }

    /// Removes the terms that `divisor` divides, and returns the sum of their quotients.
    fn take_multiples(&mut self, terms: &mut Vec<Term>, divisor: Factor) -> Linear {
        let mut quotients = Linear::default();
        for term in std::mem::take(terms) {
            let mut factors = self.factors(term.part);
            let Some(shared) =
                factors.iter_mut().find(|factor| factor.base == divisor.base && factor.power >= divisor.power)
            else {
                terms.push(term);
                continue;
            };
            shared.power -= divisor.power;
            let quotient = self.product(factors);
            self.push(&mut quotients, quotient, term.coefficient);
        }
        self.collect(quotients)
    }
}
