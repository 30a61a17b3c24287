//! Bessel's functions of any order, at a positive point.
//!
//! `J` and `Y` both satisfy `f(k + 1) = 2k/x f(k) - f(k - 1)` (10.6.1). Run in intervals, that would more than double the
//! width at each step. So below the order `x` it is run on points, with a bound on what their errors come to; and above,
//! on the ratios of neighbours, in the direction in which errors die out.

use super::integrals::{self, LEAST_FOR_CYLINDERS, LEAST_FOR_MODIFIED};
use super::series::Family;
use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;
use crate::interval::special::constants::{ONE, number};
use crate::interval::special::memo::{self, Quantity};

/// `I` of every order overflows before this argument.
const OVERFLOW: f64 = 1300.0;

pub struct Cylinder {
    pub j: Interval,
    pub y: Interval,
}

/// The values of one function at an order and at the one before.
#[derive(Clone, Copy)]
struct Neighbours {
    order: u16,
    own: Interval,
    previous: Interval,
}

/// `2k/x`.
fn factor(k: impl Into<f64>, x: f64) -> Interval {
    number(2.0 * k.into()) / number(x)
}

impl Neighbours {
    fn next(self, x: f64) -> Self {
        Self { order: self.order + 1, own: factor(self.order, x) * self.own - self.previous, previous: self.own }
    }
}

pub fn cylinder(n: u16, x: f64) -> Cylinder {
    let [j, y] = if n <= 1 { first_orders(n, x) } else { memo::pair(Quantity::Cylinder(n), x, || higher_order(n, x)) };
    Cylinder { j, y }
}

/// `[J, Y]` of the order zero or one.
fn first_orders(n: u16, x: f64) -> [Interval; 2] {
    memo::pair(Quantity::FirstCylinders(n), x, || {
        if x >= LEAST_FOR_CYLINDERS {
            return integrals::cylinders(n, x);
        }
        let j = Family::Ordinary.regular(n, x);
        if n == 0 {
            return [j, -Family::Ordinary.logarithmic(x) / Interval::HALF_PI];
        }
        // The Wronskian, 10.5.2.
        let [j0, y0] = first_orders(0, x);
        [j, (j * y0 - ONE / Interval::HALF_PI / number(x)) / j0]
    })
}

fn higher_order(n: u16, x: f64) -> [Interval; 2] {
    let [zeroth, first] = [0, 1].map(|order| first_orders(order, x));
    let [j, y] = [0, 1].map(|kind| Neighbours { order: 1, own: first[kind], previous: zeroth[kind] });
    if x < LEAST_FOR_CYLINDERS {
        return [Family::Ordinary.regular(n, x), growing(y, n, x)];
    }
    let last_wave = (x - 1.0).min(n.into()) as u16;
    let [j, y] = [j, y].map(|start| oscillating(start, last_wave, x));
    if last_wave == n {
        return [j.own, y.own];
    }
    // At the order `floor(x)`, neither function is near a zero.
    [decaying(j.next(x), n, x), growing(y.next(x), n, x)]
}

/// From the order one to `n <= x - 1`. An error `e` made at any step has become `e pi x/2 (J(k) Y(n) - J(n) Y(k))` by the
/// end, for a `k` next to that step. That is at most `e x / sqrt(x^2 - n^2)`, by the bound in `modulus`.
fn oscillating(mut values: Neighbours, n: u16, x: f64) -> Neighbours {
    let mut errors = Interval::ZERO;
    let mut rounded = |value: Interval| {
        errors = errors + (value - value.middle()).abs();
        value.middle()
    };
    values.previous = rounded(values.previous);
    values.own = rounded(values.own);
    while values.order < n {
        values = values.next(x);
        values.own = rounded(values.own);
    }
    let error = (errors / (ONE - (number(n) / number(x)).sqr()).sqrt()).hi;
    Neighbours { order: n, own: values.own.inflate(error), previous: values.previous.inflate(error) }
}

/// `Y` of the order `n`, from an order above `x - 1`.
fn growing(start: Neighbours, n: u16, x: f64) -> Interval {
    let mut value = start.own;
    let mut inverse = start.previous / start.own;
    for k in start.order..n {
        let ratio = factor(k, x) - inverse;
        inverse = ONE / ratio;
        value = value * ratio;
    }
    value
}

/// `J` of the order `n`, from an order above `x - 1`. From that on, each `J(k + 1) / J(k)` is between zero and one (10.10.1).
fn decaying(start: Neighbours, n: u16, x: f64) -> Interval {
    let last = u32::from(n) + 20 + (8.0 * x.cbrt()) as u32;
    let mut value = start.own;
    let mut ratio = Interval::new(0.0, 1.0);
    for k in (u32::from(start.order)..last).rev() {
        ratio = ONE / (factor(k + 1, x) - ratio);
        if k < u32::from(n) {
            value = value * ratio;
        }
    }
    value
}

pub fn modified_i(n: u16, x: f64) -> Interval {
    if x > OVERFLOW {
        return Interval::new(modified_i(n, OVERFLOW).lo, f64::INFINITY);
    }
    memo::single(Quantity::BesselI(n), x, || Family::Modified.regular(n, x))
}

/// By `K(k + 1) = 2k/x K(k) + K(k - 1)` (10.29.1), in which all terms are positive.
pub fn modified_k(n: u16, x: f64) -> Interval {
    memo::single(Quantity::BesselK(n), x, || {
        // `exp(-x)` is applied in two halves, as it underflows before a high order does.
        let half_decay = if x < LEAST_FOR_MODIFIED { ONE } else { (number(x) * number(-0.5)).exp() };
        let [mut own, mut next] = if x < LEAST_FOR_MODIFIED {
            let zeroth = Family::Modified.logarithmic(x);
            // The Wronskian, 10.28.2.
            [zeroth, (ONE / number(x) - modified_i(1, x) * zeroth) / modified_i(0, x)]
        } else {
            integrals::scaled_modified(x).map(|scaled| scaled * half_decay)
        };
        for k in 1..=n {
            (own, next) = (next, factor(k, x) * next + own);
        }
        own * half_decay
    })
}
