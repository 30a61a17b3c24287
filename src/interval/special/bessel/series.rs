//! Power series about the origin. Those of `J` and `I`, and of `Y` and `K`, differ in the sign of `x^2`.

use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;
use crate::interval::special::constants::{EULER, HALF, ONE, number};

const LOGARITHMIC_TERMS: u32 = 14;
/// The terms after those sum to less than this: the first of them is at most `3.4 / 15!^2`.
const LOGARITHMIC_REST: f64 = 1e-23;

#[derive(Clone, Copy)]
pub enum Family {
    /// `J` and `Y`. Their terms alternate, so only a small argument gives a tight sum.
    Ordinary,
    /// `I` and `K`.
    Modified,
}

impl Family {
    fn quarter_square(self, x: f64) -> Interval {
        let size = (HALF * number(x)).sqr();
        match self {
            Self::Ordinary => -size,
            Self::Modified => size,
        }
    }

    /// `J` or `I`: `(x/2)^n / n!` times the sum of `q^k n! / (k! (n + k)!)` (10.2.2, 10.25.2). Where that is cut off,
    /// each further term is less than a quarter of the one before.
    pub fn regular(self, n: u16, x: f64) -> Interval {
        let q = self.quarter_square(x);
        let mut sum = Interval::new(0.5, 1.5);
        for k in (1..=16 + x as u32).rev() {
            sum = ONE + q / (number(k) * number(k + u32::from(n))) * sum;
        }
        let leading = (1..=n).fold(ONE, |product, k| product * (HALF * number(x) / number(k)));
        leading * sum
    }

    /// `-pi/2 Y` or `K` of order zero, for `x <= 2`: the sum of `(H(k) - ln(x/2) - euler) q^k / k!^2`, where `H(k)` is
    /// a harmonic number (10.8.2, 10.31.2).
    pub fn logarithmic(self, x: f64) -> Interval {
        let q = self.quarter_square(x);
        let mut term = ONE;
        let mut harmonic = Interval::ZERO;
        let mut sum = Interval::ZERO.inflate(LOGARITHMIC_REST);
        for k in 1..=LOGARITHMIC_TERMS {
            term = term * q / number(k * k);
            harmonic = harmonic + ONE / number(k);
            sum = sum + harmonic * term;
        }
        sum - (number(x).ln() - number(2).ln() + EULER) * self.regular(0, x)
    }
}
