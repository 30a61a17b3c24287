//! Constants that are known exactly: the rationals, and their multiples of pi.

use crate::interval::rational::{self, Integer, MOST_BITS, Natural, Rational};
use crate::interval::{Interval, Op, Special};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exact {
    pub ratio: Rational,
    /// Never so for zero.
    pub is_times_pi: bool,
}

impl From<Rational> for Exact {
    fn from(ratio: Rational) -> Self {
        Self { ratio, is_times_pi: false }
    }
}

impl Exact {
    pub const PI: Self = Self { ratio: Rational::ONE, is_times_pi: true };

    /// `None` if it has too many digits.
    pub fn new(ratio: Rational, is_times_pi: bool) -> Option<Self> {
        let is_times_pi = is_times_pi && !ratio.is_zero();
        (rational::bits(&ratio) <= MOST_BITS).then_some(Self { ratio, is_times_pi })
    }

    pub fn rational(&self) -> Option<&Rational> {
        (!self.is_times_pi).then_some(&self.ratio)
    }

    pub fn enclosure(&self) -> Interval {
        let ratio = rational::enclose(&self.ratio);
        if self.is_times_pi { ratio * Interval::PI } else { ratio }
    }

    pub fn is_negative(&self) -> bool {
        self.ratio < Rational::ZERO
    }

    pub fn negated(&self) -> Self {
        Self { ratio: -&self.ratio, is_times_pi: self.is_times_pi }
    }

    /// Here and below, `None` if the result is undefined, of neither kind, or too long.
    pub fn sum(&self, other: &Self) -> Option<Self> {
        if self.is_times_pi != other.is_times_pi {
            return None;
        }
        Self::new(&self.ratio + &other.ratio, self.is_times_pi)
    }

    /// Arguments that the operation lacks repeat the first.
    pub fn apply(op: Op, [x, y, z]: [&Self; 3]) -> Option<Self> {
        match op {
            Op::Mul if !(x.is_times_pi && y.is_times_pi) => {
                Self::new(&x.ratio * &y.ratio, x.is_times_pi || y.is_times_pi)
            }
            Op::Div if !y.ratio.is_zero() && (x.is_times_pi || !y.is_times_pi) => {
                Self::new(&x.ratio / &y.ratio, x.is_times_pi != y.is_times_pi)
            }
            Op::Abs => Some(if x.is_negative() { x.negated() } else { x.clone() }),
            Op::Sin | Op::Cos | Op::Tan if x.is_times_pi => of_half_turns(op, &x.ratio).map(Self::from),
            _ => Self::new(of_rationals(op, [x.rational()?, y.rational()?, z.rational()?])?, false),
        }
    }
}

fn half() -> Rational {
    Rational::from_parts(Integer::ONE, Natural::from(2u8))
}

/// An operation that is left out has an interval rule which is exact wherever its value is rational.
fn of_rationals(op: Op, [x, y, z]: [&Rational; 3]) -> Option<Rational> {
    match op {
        Op::Sqr => power(x, 2),
        Op::Powi(n) => power(x, n as usize),
        Op::Sqrt => root(x, 2),
        Op::Cbrt if *x < Rational::ZERO => root(&-x, 3).map(|size| -size),
        Op::Cbrt => root(x, 3),
        Op::Pow if *x > Rational::ZERO => fractional_power(x, y),
        Op::Min => Some(x.min(y).clone()),
        Op::Max => Some(x.max(y).clone()),
        Op::Floor => Some(x.floor().into()),
        Op::Saw => Some(x - Rational::from((x + half()).floor())),
        Op::Chi => Some(if *x <= Rational::ZERO { y.clone() } else { z.clone() }),
        Op::Sin | Op::Tan | Op::Asin | Op::Atan | Op::Sinh | Op::Tanh | Op::Asinh | Op::Atanh if x.is_zero() => {
            Some(Rational::ZERO)
        }
        Op::Exp | Op::Cos | Op::Cosh if x.is_zero() => Some(Rational::ONE),
        Op::Ln | Op::Acos | Op::Acosh if x.is_one() => Some(Rational::ZERO),
        Op::XLnXOrZero if x.is_zero() || x.is_one() => Some(Rational::ZERO),
        Op::Special(function) if x.is_int() => of_whole_number(function, u8::try_from(x.numerator()).ok()?),
        _ => None,
    }
}

fn of_whole_number(function: Special, x: u8) -> Option<Rational> {
    match (function, x) {
        (Special::Erfc | Special::BesselJ(0) | Special::BesselI(0), 0) => Some(Rational::ONE),
        (Special::Erf | Special::BesselJ(_) | Special::BesselI(_), 0) | (Special::LnGamma, 1 | 2) => {
            Some(Rational::ZERO)
        }
        (Special::Gamma, 1..) => Some((1..x).map(Natural::from).product::<Natural>().into()),
        _ => None,
    }
}

fn power(base: &Rational, exponent: usize) -> Option<Rational> {
    let fits = rational::bits(base).checked_mul(exponent)? <= 2 * MOST_BITS;
    fits.then(|| Rational::from_parts(base.numerator().pow(exponent), base.denominator().pow(exponent)))
}

fn root(radicand: &Rational, degree: usize) -> Option<Rational> {
    let of_natural = |number: &Natural| Some(number.nth_root(degree)).filter(|root| root.pow(degree) == *number);
    let numerator = Natural::try_from(radicand.numerator().clone()).ok()?;
    Some(Rational::from_parts(of_natural(&numerator)?.into(), of_natural(radicand.denominator())?))
}

/// Of a positive base.
fn fractional_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let degree = u8::try_from(exponent.denominator()).ok()?;
    let times = i16::try_from(exponent.numerator()).ok()?;
    let size = power(&root(base, degree.into())?, times.unsigned_abs().into())?;
    Some(if times < 0 { Rational::ONE / size } else { size })
}

/// The sine, cosine or tangent of `half_turns` times pi, where that is rational (Niven's theorem lists them all).
fn of_half_turns(op: Op, half_turns: &Rational) -> Option<Rational> {
    let twelfths = half_turns * Rational::from(12);
    if !twelfths.is_int() {
        return None;
    }
    let step = i32::try_from(twelfths.numerator() % Integer::from(24)).ok()?;
    let twice = match (op, (step + if op == Op::Cos { 6 } else { 0 }).rem_euclid(24)) {
        (_, 0 | 12) => 0,
        (Op::Tan, 3 | 15) | (Op::Sin | Op::Cos, 6) => 2,
        (Op::Tan, 9 | 21) | (Op::Sin | Op::Cos, 18) => -2,
        (Op::Sin | Op::Cos, 2 | 10) => 1,
        (Op::Sin | Op::Cos, 14 | 22) => -1,
        _ => return None,
    };
    Some(Rational::from(twice) * half())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::oracle::{Random, every_op};
    use crate::interval::rules;
    use crate::interval::special::tests::every_function;

    #[test]
    fn each_exact_value_is_in_the_range_of_its_operation() {
        let mut random = Random::new(4);
        let mut folded = 0;
        for _ in 0..4000 {
            let mut number = || {
                let denominator = Natural::from([1u8, 2, 3, 4, 6, 9, 12][random.below(7)]);
                let ratio = Rational::from_parts(Integer::from(random.below(55) as i64 - 27), denominator);
                Exact::new(ratio, random.below(3) == 0).unwrap()
            };
            let [x, y, z] = [number(), number(), number()];
            for op in every_op().into_iter().chain(every_function().into_iter().map(Op::Special)) {
                let arguments = [&x, if op.arity() > 1 { &y } else { &x }, if op.arity() > 2 { &z } else { &x }];
                let Some(value) = Exact::apply(op, arguments) else { continue };
                let range = rules::forward(op, arguments.map(Exact::enclosure));
                assert!(range.intersects(value.enclosure()), "{op:?} of {arguments:?} is not {value:?}");
                folded += 1;
            }
        }
        assert!(folded > 20_000);
    }
}
