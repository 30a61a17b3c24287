//! The gamma function, and the logarithm of its size. Between two poles, and beyond the last, that logarithm is convex.

use std::sync::LazyLock;

use super::constants::{EULER, HALF, HUGE, ONE, bernoulli_numbers, number};
use super::memo::{self, Quantity};
use super::poles::{Piece, is_pole};
use super::zeta::{polygamma, zeta};
use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;

/// From here on gamma overflows.
const OVERFLOW: f64 = 172.0;
const START_OF_STIRLING: f64 = 16.0;
const TAYLOR_DEGREE: u32 = 30;
/// The error of a minimum is about the square of that of its place.
const BISECTIONS: u32 = 27;

/// `(zeta(k) - 1) / k`, from `k = 2` on.
static TAYLOR_COEFFICIENTS: LazyLock<Vec<Interval>> =
    LazyLock::new(|| (2..=TAYLOR_DEGREE).map(|k| zeta(k, number(2)) / number(k)).collect());

pub fn gamma(piece: Piece) -> Interval {
    let ends = size_at(piece.span.lo).hull(size_at(piece.span.hi));
    let size = least_logarithm(piece).map_or(ends, |least| ends.hull(least.exp()));
    if piece.pole % 2.0 == 0.0 { size } else { -size }
}

pub fn ln_gamma(piece: Piece) -> Interval {
    let ends = logarithm_at(piece.span.lo).hull(logarithm_at(piece.span.hi));
    least_logarithm(piece).map_or(ends, |least| ends.hull(least))
}

/// A lower bound on the logarithm, if its minimum may lie inside the piece.
fn least_logarithm(Piece { span, pole }: Piece) -> Option<Interval> {
    if span.lo == span.hi {
        return None;
    }
    let [place, least] = memo::pair(Quantity::LeastOfGamma, pole, || minimum_after(pole));
    span.intersects(place).then_some(least)
}

/// Encloses the place of the minimum that follows the pole, and gives a lower bound on it: the least of a tangent there.
fn minimum_after(pole: f64) -> [Interval; 2] {
    let slope_at = |x: f64| polygamma(0, Piece { span: number(x), pole });
    let mut place = if pole == 0.0 { Interval::new(1.0, 2.0) } else { Interval::new(pole, pole + 1.0) };
    for _ in 0..BISECTIONS {
        let middle = place.mid();
        let slope = slope_at(middle);
        if slope.positive() {
            place.hi = middle;
        } else if slope.negative() {
            place.lo = middle;
        }
    }
    let middle = place.mid();
    let tangent = logarithm_at(middle) + slope_at(middle) * (place - number(middle));
    [place, tangent.lower()]
}

/// The size of gamma, or its limit.
fn size_at(x: f64) -> Interval {
    if is_pole(x) || x >= OVERFLOW {
        return HUGE;
    }
    memo::single(Quantity::Gamma, x, || {
        if x <= -0.5 {
            return reflection(x) / size_at(-x);
        }
        let near_two = logarithm_near_two(x - x.round()).exp();
        if x < 1.5 { near_two / steps_up_to_two(x) } else { near_two * steps_up_from_two(x) }
    })
}

fn logarithm_at(x: f64) -> Interval {
    if is_pole(x) || x == f64::INFINITY {
        return HUGE;
    }
    memo::single(Quantity::LnGamma, x, || match x {
        ..=-0.5 => reflection(x).ln() - logarithm_at(-x),
        ..1.5 => logarithm_near_two(x - x.round()) - steps_up_to_two(x).ln(),
        ..START_OF_STIRLING => logarithm_near_two(x - x.round()) + steps_up_from_two(x).ln(),
        _ => stirling(number(x)),
    })
}

/// `|gamma(x) gamma(-x)| = pi / |x sin(pi x)|` (5.5.3). A double less its nearest integer is a double.
fn reflection(x: f64) -> Interval {
    Interval::PI / (number(x) * (Interval::PI * number(x - x.round())).sin()).abs()
}

/// `gamma(2 + x - round(x)) / |gamma(x)|`, for `x` between -1/2 and 3/2.
fn steps_up_to_two(x: f64) -> Interval {
    if x.round() == 0.0 { number(x.abs()) * (ONE + number(x)) } else { number(x) }
}

/// `gamma(x) / gamma(2 + x - round(x))`, from 3/2 on.
fn steps_up_from_two(x: f64) -> Interval {
    let steps = x.round() as u32 - 2;
    (1..=steps).fold(ONE, |product, k| product * (number(x) - number(k)))
}

/// `ln gamma(2 + z)` for `|z| <= 1/2` (5.7.3). Each coefficient is less than half of the one before, so those from the
/// last on sum to between none and two of it.
fn logarithm_near_two(z: f64) -> Interval {
    let z = number(z);
    let (&last, others) = TAYLOR_COEFFICIENTS.split_last().expect("the degree is above two");
    let mut sum = last * Interval::new(0.0, 2.0);
    for &coefficient in others.iter().rev() {
        sum = coefficient - z * sum;
    }
    z * (ONE - EULER + z * sum)
}

/// 5.11.1, with the remainder of 5.11(ii).
fn stirling(x: Interval) -> Interval {
    let inverse = ONE / x;
    let mut power = inverse;
    let mut corrections = Interval::ZERO;
    for (index, bernoulli) in bernoulli_numbers() {
        corrections = corrections + bernoulli / number(index * (index - 1)) * power;
        power = power * inverse.sqr();
    }
    x * (x.ln() - ONE) + (HALF * (Interval::TWO_PI.ln() - x.ln()) + corrections)
}
