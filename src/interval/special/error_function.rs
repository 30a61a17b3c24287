//! `erf`, which rises, and `erfc = 1 - erf`.

use super::constants::{HALF, ONE, ROOT_OF_PI, number};
use super::memo::{self, Quantity};
use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;

/// `erf` is summed up to this argument, and `erfc` from the next on. Elsewhere each is one less the other.
const END_OF_SERIES: f64 = 2.0;
const START_OF_FRACTION: f64 = 1.0;
const SERIES_TERMS: u32 = 32;
/// Beyond this, `erfc` is less than any positive double.
const UNDERFLOW: f64 = 28.0;

pub fn erf(x: Interval) -> Interval {
    Interval::span(erf_at(x.lo), erf_at(x.hi)).meet(Interval::UNIT)
}

pub fn erfc(x: Interval) -> Interval {
    Interval::span(erfc_at(x.hi), erfc_at(x.lo)).meet(Interval::new(0.0, 2.0))
}

/// Of `erf`.
pub fn slope(x: Interval) -> Interval {
    number(2) * (-x.sqr()).exp() / ROOT_OF_PI
}

fn erf_at(x: f64) -> Interval {
    if x < 0.0 {
        -erf_at(-x)
    } else if x <= END_OF_SERIES {
        memo::single(Quantity::Erf, x, || series(number(x)))
    } else {
        ONE - erfc_at(x)
    }
}

fn erfc_at(x: f64) -> Interval {
    if x < START_OF_FRACTION {
        ONE - erf_at(x)
    } else if x <= UNDERFLOW {
        memo::single(Quantity::Erfc, x, || continued_fraction(x))
    } else {
        Interval::new(0.0, 0f64.next_up())
    }
}

/// `erf x = x erf'(x) (1 + q/3 (1 + q/5 (...)))` with `q = 2 x^2` (7.6.2). Where it is cut off, each further term is less
/// than half of the one before.
fn series(x: Interval) -> Interval {
    let q = number(2) * x.sqr();
    let mut sum = Interval::new(1.0, 2.0);
    for k in (1..=SERIES_TERMS).rev() {
        sum = ONE + q / number(2 * k + 1) * sum;
    }
    x * (slope(x) * sum)
}

/// `erfc x = erf'(x)/2 / (x + (1/2)/(x + (2/2)/(x + (3/2)/(...))))` (7.9.1). All its tails are positive, so it holds
/// whatever the number of terms, which is chosen to reach the precision of doubles.
fn continued_fraction(x: f64) -> Interval {
    let terms = (14.0 + 220.0 / (x * x)) as u32;
    let x = number(x);
    let mut tail = Interval::new(0.0, f64::INFINITY);
    for k in (1..=terms).rev() {
        tail = HALF * number(k) / (x + tail);
    }
    HALF * slope(x) / (x + tail)
}
