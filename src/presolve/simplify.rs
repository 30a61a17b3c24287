//! Rewrites that name a variable less often, so that its interval is not counted twice.
//!
//! Each is an identity of real functions with the same domain: every part that may be undefined
//! is still evaluated.

use std::collections::BTreeMap;

use super::net::{Key, Linear, Net, Part};
use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id};

/// Shifting a polynomial by more than this would cost too many digits near the origin.
const LARGEST_SHIFT: f64 = 1e3;
/// Factoring is quadratic in the length of a sum, and recurses.
const LONGEST_FACTORED: usize = 200;
const DEEPEST_FACTORING: u32 = 200;
const SHORTEST_COMMON_SUM: usize = 3;

/// The coefficients of a base's first three powers.
type Cubic = [Id; 3];

impl Net {
    pub fn simplify(&mut self, linear: Linear) -> Linear {
        let linear = self.gather_reciprocals(linear);
        self.simplified(linear, 0)
    }

    /// Writes quotients `c / x^k` of one base as `c (1 / x)^k`, which can be factored. Near the
    /// pole they would otherwise overflow, with opposite signs.
    fn gather_reciprocals(&mut self, mut linear: Linear) -> Linear {
        let mut groups = BTreeMap::<Key, Vec<(usize, Id, u32)>>::new();
        for (place, &(key, _)) in linear.terms.iter().enumerate() {
            if let Part::Apply(Op::Div, [top, bottom, _]) = *self.part(key)
                && let Part::Constant(top) = *self.part(top)
                && let [(base, power)] = self.factors(bottom)[..]
            {
                groups.entry(base).or_default().push((place, top, power));
            }
        }
        for (base, quotients) in groups.into_iter().filter(|(_, quotients)| quotients.len() > 1) {
            let one = self.intern(Part::Constant(Graph::ONE));
            let reciprocal = self.apply(Op::Div, one, Some(base));
            for (place, top, power) in quotients {
                let key = self.product(vec![(reciprocal, power)]).unwrap_or(one);
                linear.terms[place] = (key, self.graph.mul(linear.terms[place].1, top));
            }
        }
        self.collect(linear)
    }

    fn simplified(&mut self, mut linear: Linear, depth: u32) -> Linear {
        linear = self.gather_polynomials(linear);
        linear = self.gather_waves(linear);
        if linear.terms.len() <= LONGEST_FACTORED && depth < DEEPEST_FACTORING {
            linear = self.factor(linear, depth);
        }
        linear
    }

    /// A part that is a polynomial of degree three at most in one base, with no constant term:
    /// a power, or a power times such a polynomial plus a constant.
    fn as_polynomial(&mut self, key: Key, depth: u32) -> Option<(Key, Cubic)> {
        let mut cubic = [Graph::ZERO; 3];
        let (base, power, inner) = match self.factors(key)[..] {
            [(base, power @ ..=3)] => {
                cubic[power as usize - 1] = Graph::ONE;
                return Some((base, cubic));
            }
            [(base, power @ ..=2), (inner, 1)] if depth < 2 => (base, power as usize, inner),
            _ => return None,
        };
        let inner = match self.part(inner) {
            Part::Sum(inner) if inner.terms.len() <= 2 => inner.clone(),
            _ => return None,
        };
        cubic[power - 1] = inner.offset;
        for (term, weight) in inner.terms {
            let (_, part) = self.as_polynomial(term, depth + 1).filter(|(found, _)| *found == base)?;
            for (k, &coefficient) in part.iter().enumerate().filter(|(_, c)| **c != Graph::ZERO) {
                let scaled = self.graph.mul(weight, coefficient);
                *cubic.get_mut(k + power)? = self.graph.add(*cubic.get(k + power)?, scaled);
            }
        }
        Some((base, cubic))
    }

    /// Writes the powers of one base with that base named once: `a (x + s)^2` or `a cubic(x + s)`.
    fn gather_polynomials(&mut self, linear: Linear) -> Linear {
        let mut result = Linear { terms: Vec::new(), offset: linear.offset };
        let mut groups = BTreeMap::<Key, (Cubic, Vec<(Key, Id)>)>::new();
        for (key, weight) in linear.terms {
            let Some((base, part)) = self.as_polynomial(key, 0) else {
                result.terms.push((key, weight));
                continue;
            };
            let (cubic, terms) = groups.entry(base).or_default();
            terms.push((key, weight));
            for k in 0..3 {
                let scaled = self.graph.mul(weight, part[k]);
                cubic[k] = self.graph.add(cubic[k], scaled);
            }
        }
        for (base, (cubic, terms)) in groups {
            match self.centred(base, cubic) {
                Some((key, weight, offset)) => {
                    self.push(&mut result, Some(key), weight);
                    self.push(&mut result, None, offset);
                }
                None => result.terms.extend(terms),
            }
        }
        self.collect(result)
    }

    /// A polynomial of two or more terms as `weight * part + offset`.
    fn centred(&mut self, base: Key, cubic: Cubic) -> Option<(Key, Id, Id)> {
        let [c1, c2, c3] = cubic;
        let (leading, next, degree) = if c3 == Graph::ZERO { (c2, c1, 2.0) } else { (c3, c2, 3.0) };
        let thick = cubic.iter().any(|&c| self.graph.is_thick(c));
        if cubic.iter().filter(|&&c| c != Graph::ZERO).count() < 2 || !self.value(leading).nonzero() || thick {
            return None;
        }
        let graph = &mut self.graph;
        let (ratio, count) = (graph.div(next, leading), graph.double(degree));
        let shift = graph.div(ratio, count);
        let square = graph.powi(shift, 2);
        // (x + s)^3 + b (x + s) has the linear coefficient 3 s^2 + b, and the constant s (s^2 + b).
        let (linear, thrice) = (graph.div(c1, leading), graph.mul(count, square));
        let b = graph.sub(linear, thrice);
        let inner = graph.add(square, b);
        let constant = if c3 == Graph::ZERO { square } else { graph.mul(shift, inner) };
        let offset = graph.mul(leading, constant);
        let offset = graph.neg(offset);
        if self.value(shift).magnitude() > LARGEST_SHIFT
            || !self.value(offset).is_bounded()
            || !self.value(b).is_bounded()
        {
            return None;
        }
        let shifted = self.sum(Linear { terms: vec![(base, Graph::ONE)], offset: shift });
        let key = if c3 == Graph::ZERO {
            self.product(vec![(shifted, 2)])?
        } else {
            let b = self.intern(Part::Constant(b));
            self.apply(Op::Cubic, shifted, Some(b))
        };
        Some((key, leading, offset))
    }

    /// `a cos x + b sin x = r cos(x - atan2(b, a))`, where `r^2 = a^2 + b^2`.
    fn gather_waves(&mut self, mut linear: Linear) -> Linear {
        let mut waves = BTreeMap::<Key, [Option<usize>; 2]>::new();
        for (place, &(key, _)) in linear.terms.iter().enumerate() {
            if let Part::Apply(op @ (Op::Cos | Op::Sin), [angle, ..]) = *self.part(key) {
                waves.entry(angle).or_default()[usize::from(op == Op::Sin)] = Some(place);
            }
        }
        let mut merged = Vec::new();
        for (angle, places) in waves {
            let [Some(cosine), Some(sine)] = places else { continue };
            let (a, b, graph) = (linear.terms[cosine].1, linear.terms[sine].1, &mut self.graph);
            let (a_squared, b_squared) = (graph.powi(a, 2), graph.powi(b, 2));
            let (sum, phase) = (graph.add(a_squared, b_squared), graph.apply(Op::Atan2, &[b, a]));
            let (size, offset) = (graph.apply(Op::Sqrt, &[sum]), graph.neg(phase));
            if !graph.is_thick(size)
                && self.value(offset).width() < 1e-14
                && self.value(size).width() < 1e-14 * self.value(size).lo
            {
                let shifted = self.sum(Linear { terms: vec![(angle, Graph::ONE)], offset });
                linear.terms[cosine] = (self.apply(Op::Cos, shifted, None), size);
                merged.push(sine);
            }
        }
        for place in merged.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().rev() {
            linear.terms.swap_remove(place);
        }
        self.collect(linear)
    }

    /// Takes out the factor that most terms share, again and again: `x a + x b = x (a + b)`.
    fn factor(&mut self, mut linear: Linear, depth: u32) -> Linear {
        let mut done = Vec::new();
        loop {
            let mut counts = BTreeMap::<Key, (usize, u32)>::new();
            for (base, power) in linear.terms.iter().flat_map(|term| self.factors(term.0)) {
                let (count, least) = counts.entry(base).or_insert((0, power));
                (*count, *least) = (*count + 1, power.min(*least));
            }
            let Some((base, (2.., power))) = counts.into_iter().max_by_key(|&(base, (count, _))| (count, base)) else {
                break;
            };
            let (mut inner, mut rest) = (Linear::default(), Vec::new());
            for (key, weight) in linear.terms {
                let mut factors = self.factors(key);
                let Some(shared) = factors.iter_mut().find(|factor| factor.0 == base && factor.1 >= power) else {
                    rest.push((key, weight));
                    continue;
                };
                shared.1 -= power;
                let cofactor = self.product(factors);
                self.push(&mut inner, cofactor, weight);
            }
            let inner = self.collect(inner);
            let inner = self.simplified(inner, depth + 1);
            let inner = self.sum(inner);
            done.extend(self.product(vec![(base, power), (inner, 1)]).map(|key| (key, Graph::ONE)));
            linear.terms = rest;
        }
        linear.terms.extend(done);
        self.collect(linear)
    }

    /// Finds the sum that most rows nearly contain, and makes it one part that they share.
    pub fn share_common_sum(&mut self, rows: &mut [Linear]) {
        let mut counts = BTreeMap::<(Key, Id), usize>::new();
        rows.iter().flat_map(|row| &row.terms).for_each(|&term| *counts.entry(term).or_default() += 1);
        let common: Vec<(Key, Id)> = counts
            .into_iter()
            .filter(|&(_, count)| count >= 3 && 2 * count > rows.len())
            .map(|(term, _)| term)
            .collect();
        if common.len() < SHORTEST_COMMON_SUM {
            return;
        }
        let shared = self.sum(Linear { terms: common.clone(), offset: Graph::ZERO });
        let negated: Vec<(Key, Id)> = common.iter().map(|&(key, weight)| (key, self.graph.neg(weight))).collect();
        for row in rows {
            // The shared sum must be defined wherever the row is.
            let complete = common.iter().all(|term| row.terms.binary_search_by_key(&term.0, |own| own.0).is_ok());
            if complete {
                let terms = row.terms.iter().chain(&negated).copied().chain([(shared, Graph::ONE)]).collect();
                let rest = self.collect(Linear { terms, offset: row.offset });
                if rest.terms.len() < row.terms.len() {
                    *row = rest;
                }
            }
        }
    }
}
