//! Hurwitz's zeta function, the sum of `(x + k)^-s` over `k >= 0`, and through it the polygamma functions.
//!
//! At `s = 1`, where that sum diverges, it stands here for minus the digamma function, which has the same recurrence.

use super::constants::{HALF, HUGE, ONE, bernoulli_numbers, number};
use super::memo::{self, Quantity};
use super::poles::Piece;
use crate::interval::Arithmetic;
use crate::interval::derived::powi;
use crate::interval::scalar::Interval;

/// The asymptotic series is used from `s` plus this on.
const FAR: f64 = 12.0;

/// `(-1)^(n+1) n! zeta(n + 1, x)` (25.11.12).
pub fn polygamma(n: u16, Piece { span, pole }: Piece) -> Interval {
    let s = u32::from(n) + 1;
    let signed = |value: Interval| if s.is_multiple_of(2) { value } else { -value };
    let sum = if pole == 0.0 {
        zeta(s, span)
    } else {
        // The terms with a negative base are, but for their sign, the first few of another such sum.
        let negative_terms = zeta(s, number(pole + 1.0) - span) - zeta(s, ONE - span);
        zeta(s, span - number(pole)) + signed(negative_terms)
    };
    let factorial = (2..=n).fold(ONE, |product, k| product * number(k));
    signed(factorial * sum)
}

/// On the positive part of `x`, where it falls.
pub fn zeta(s: u32, x: Interval) -> Interval {
    let at = |x: f64| match x {
        ..=0.0 => HUGE,
        f64::INFINITY if s == 1 => -HUGE,
        f64::INFINITY => Interval::ZERO,
        _ => memo::single(Quantity::Zeta(s), x, || zeta_at(s, x)),
    };
    Interval::span(at(x.hi), at(x.lo))
}

fn zeta_at(s: u32, x: f64) -> Interval {
    let terms = (FAR + f64::from(s) - x).ceil().max(0.0) as u32;
    let mut sum = euler_maclaurin(s, number(x) + number(terms));
    for k in (0..terms).rev() {
        sum = sum + powi(ONE / (number(x) + number(k)), s);
    }
    sum
}

/// 25.11.43, and 5.11.2 for `s = 1`. Each even derivative of `t^-s` is positive, so the remainder lies between zero and
/// the first term that is left out (2.10(i)).
fn euler_maclaurin(s: u32, y: Interval) -> Interval {
    let inverse = ONE / y;
    // `s (s + 1) ... (s + 2j - 2) / (2j)! / y^(2j - 1)`.
    let mut factor = HALF * number(s) * inverse;
    let mut corrections = HALF;
    for (index, bernoulli) in bernoulli_numbers() {
        corrections = corrections + bernoulli * factor;
        let rising = number(s + index - 1) * number(s + index);
        factor = factor * rising / number((index + 1) * (index + 2)) * inverse.sqr();
    }
    let integral = if s == 1 { -y.ln() } else { powi(inverse, s - 1) / number(s - 1) };
    integral + corrections * powi(inverse, s)
}
