//! Recognises functions of several arguments that are convex or concave as a whole, though their steps are not.
//!
//! Each lies on one side of its tangent planes. The rules are those of Boyd and Vandenberghe (2004, chapter 3):
//!
//! - the root of a sum of squares of affine functions, a norm, is convex;
//! - so is the logarithm of a sum of their exponentials;
//! - a product of powers of arguments that are not negative is convex if all its exponents are negative, and concave if
//!   all are positive and add up to one at most.

use super::curve::Side;
use crate::interval::{Arithmetic, Interval, Op};
use crate::tape::{Step, Tape};

/// A function of more arguments would have too long a cut.
const MOST_ARGUMENTS: usize = 200;

pub struct Convexity {
    /// That on which its tangents lie.
    pub side: Side,
    /// The registers that it is a function of, in order.
    pub arguments: Vec<usize>,
    /// Whether it holds only where none of those is negative.
    pub needs_the_orthant: bool,
}

/// `is_argument` says at which registers to stop.
pub fn of(tape: &Tape, register: usize, is_argument: &dyn Fn(usize) -> bool) -> Option<Convexity> {
    let rules = Rules { tape, is_argument };
    let mut arguments = Vec::new();
    let (side, needs_the_orthant) = match *tape.step(register) {
        Step::Apply(outer @ (Op::Sqrt | Op::Ln), [sum, ..]) => {
            let inner = if outer == Op::Sqrt { Op::Sqr } else { Op::Exp };
            rules.sum_of(inner, sum as usize, &mut arguments)?;
            (Side::Below, false)
        }
        Step::Apply(Op::Mul | Op::Div | Op::Pow, _) => (rules.monomial(register, &mut arguments)?, true),
        _ => return None,
    };
    arguments.sort_unstable();
    arguments.dedup();
    (2..=MOST_ARGUMENTS).contains(&arguments.len()).then_some(Convexity { side, arguments, needs_the_orthant })
}

struct Rules<'r> {
    tape: &'r Tape,
    is_argument: &'r dyn Fn(usize) -> bool,
}

impl Rules<'_> {
    fn step(&self, register: usize) -> Option<&Step> {
        (register >= self.tape.variables).then(|| self.tape.step(register))
    }

    /// If the register is a sum, with no negative coefficient, of that operation on affine functions: adds their arguments.
    fn sum_of(&self, op: Op, register: usize, arguments: &mut Vec<usize>) -> Option<()> {
        let Step::Sum { terms, offset } = self.step(register)? else { return None };
        for term in &self.tape.terms[terms.clone()] {
            match *self.step(term.register)? {
                Step::Apply(own, [inside, ..]) if own == op && term.weight.value.lo >= 0.0 => {
                    arguments.push(self.affine(inside as usize)?)
                }
                _ => return None,
            }
        }
        (offset.value.lo >= 0.0).then_some(())
    }

    /// The argument of which the register is an affine function.
    fn affine(&self, register: usize) -> Option<usize> {
        if (self.is_argument)(register) {
            return Some(register);
        }
        let Step::Sum { terms, .. } = self.step(register)? else { return None };
        let [term] = &self.tape.terms[terms.clone()] else { return None };
        self.affine(term.register)
    }

    /// If the register is a product of powers with a known convexity: that side. Adds the bases to the arguments.
    fn monomial(&self, register: usize, arguments: &mut Vec<usize>) -> Option<Side> {
        let mut powers: Vec<(usize, Interval)> = Vec::new();
        let mut waiting = vec![(register, Interval::point(1.0))];
        for _ in 0..4 * MOST_ARGUMENTS {
            let Some((own, power)) = waiting.pop() else { break };
            let times = |factor: u32, exponent: Interval| (factor as usize, power * exponent);
            let number = Interval::point;
            match self.step(own) {
                Some(&Step::Constant(value)) if value.positive() => {}
                Some(&Step::Apply(Op::Mul, [x, y, _])) => {
                    waiting.extend([times(x, number(1.0)), times(y, number(1.0))])
                }
                Some(&Step::Apply(Op::Div, [x, y, _])) => {
                    waiting.extend([times(x, number(1.0)), times(y, number(-1.0))])
                }
                Some(&Step::Apply(Op::Sqrt, [x, ..])) => waiting.push(times(x, number(0.5))),
                Some(&Step::Apply(Op::Sqr, [x, ..])) => waiting.push(times(x, number(2.0))),
                Some(&Step::Apply(Op::Powi(n), [x, ..])) => waiting.push(times(x, number(f64::from(n)))),
                Some(&Step::Apply(Op::Pow, [x, y, _])) => {
                    let Step::Constant(exponent) = *self.step(y as usize)? else { return None };
                    waiting.push(times(x, exponent));
                }
                _ if (self.is_argument)(own) => powers.push((own, power)),
                _ => return None,
            }
        }
        arguments.extend(powers.iter().map(|&(base, _)| base));
        let total = powers.iter().fold(Interval::ZERO, |total, &(_, power)| total + power);
        let positive = powers.iter().filter(|(_, power)| !power.negative()).count();
        // With one positive exponent it is convex too, if they add up to one at least: `x^2 / y` is.
        let is_convex = positive == 0 || (positive == 1 && total.lo >= 1.0);
        let is_concave = powers.iter().all(|(_, power)| power.positive()) && total.hi <= 1.0;
        (waiting.is_empty() && (is_convex || is_concave)).then_some(if is_convex { Side::Below } else { Side::Above })
    }
}
