//! Elementary functions for one interval, as Taylor series summed in interval arithmetic.
//!
//! Each series ends in an enclosure of its remainder, so there is no rounding analysis to trust.
//! inari's own elementary functions need MPFR, which users would have to build.

use std::f64::consts::{FRAC_2_PI, LOG2_E, SQRT_2};

use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;

/// A scalar arithmetic whose basic operations are as tight as doubles allow.
pub trait Tight: Arithmetic<Mask = bool> {
    const NAME: &str;

    fn bounds(self) -> Interval;
}

/// The elementary functions of `Arithmetic`, for an implementation that is `Tight` and imports this module.
macro_rules! elementary_functions {
    () => {
        series::elementary_functions!(exp exp_m1 ln ln_1p sin cos atan);
    };
    ($($name:ident)+) => {$(
        fn $name(self) -> Self {
            series::$name(self)
        }
    )+};
}
pub(super) use elementary_functions;

/// ln 2 as a 32-bit head and an enclosure of the rest.
const LN_2: (f64, Interval) = (0.693_147_180_601_954_5, around(-4.200_915_072_681_084_6e-11));
/// pi/2 as two 26-bit parts and an enclosure of the rest.
const HALF_PI: (f64, f64, Interval) =
    (1.570_796_340_703_964_2, -1.390_906_767_539_945_6e-8, around(6.123_233_995_736_766e-17));

const fn around(nearest: f64) -> Interval {
    Interval::new(nearest.next_down(), nearest.next_up())
}

/// The range of an increasing function, from its enclosures at finite points and its limits.
fn increasing<A: Tight>(x: A, limits: Interval, at: impl Fn(f64) -> A) -> A {
    let Interval { lo, hi } = x.bounds();
    if lo == hi && lo.is_finite() {
        return at(lo);
    }
    let end = |bound: f64| if bound.is_finite() { at(bound) } else { A::constant(limits) };
    if lo <= hi { A::span(end(lo), end(hi)) } else { A::constant(Interval::EMPTY) }
}

/// `1 + x/d(1) * (1 + x/d(2) * (... tail))`.
fn nested<A: Tight>(x: A, terms: u32, divisor: impl Fn(f64) -> f64, tail: A) -> A {
    (1..=terms).rev().fold(tail, |inner, k| A::point(1.0) + x / A::point(divisor(f64::from(k))) * inner)
}

/// `e^r - 1` for `|r| <= 1/2`. The innermost factor is `e^t` for some such `t`.
fn small_exp_m1<A: Tight>(r: A) -> A {
    r * nested(r, 16, |k| k + 1.0, A::between(0.5, 2.0))
}

fn exp_at<A: Tight>(x: f64) -> A {
    if x.abs() > 750.0 {
        return if x > 0.0 { A::between(f64::MAX, f64::INFINITY) } else { A::between(0.0, 0f64.next_up()) };
    }
    let k = (x * LOG2_E).round();
    let r = A::point(x) - A::point(k) * A::point(LN_2.0) - A::point(k) * A::constant(LN_2.1);
    let half = (k / 2.0).floor();
    (A::point(1.0) + small_exp_m1(r)) * power_of_two(half) * power_of_two(k - half)
}

/// For an integer `k` with `|k| <= 1022`.
fn power_of_two<A: Tight>(k: f64) -> A {
    A::point(f64::from_bits(((k + 1023.0) as u64) << 52))
}

pub fn exp<A: Tight>(x: A) -> A {
    increasing(x, Interval::new(0.0, f64::INFINITY), exp_at)
}

pub fn exp_m1<A: Tight>(x: A) -> A {
    let at = |x: f64| if x.abs() <= 0.5 { small_exp_m1(A::point(x)) } else { exp_at::<A>(x) - A::point(1.0) };
    increasing(x, Interval::new(-1.0, f64::INFINITY), at)
}

/// `s * (1 + q/3 + q^2/5 + ...)` for `|q| <= 1/5`: atanh if `q = s^2`, atan if `q = -s^2`.
fn odd_series<A: Tight>(s: A, q: A, terms: u32) -> A {
    // The terms left out sum to between 0 and 1, before the factor q^terms.
    let tail = A::between(0.0, 1.0);
    s + s * q * (1..terms).rev().fold(tail, |inner, k| A::point(1.0) / A::point(f64::from(2 * k + 1)) + q * inner)
}

fn ln_at<A: Tight>(x: f64) -> A {
    if x == 0.0 {
        return A::between(f64::NEG_INFINITY, f64::MIN);
    }
    let (normal, shift) = if x < 1.0 { (x * (1u64 << 54) as f64, -54.0) } else { (x, 0.0) };
    let mut exponent = (normal.to_bits() >> 52) as f64 - 1023.0 + shift;
    let mut mantissa = f64::from_bits((normal.to_bits() & ((1 << 52) - 1)) | 1f64.to_bits());
    if mantissa > SQRT_2 {
        mantissa /= 2.0;
        exponent += 1.0;
    }
    let m = A::point(mantissa);
    let e = A::point(exponent);
    let one = A::point(1.0);
    let s = (m - one) / (m + one);
    e * A::point(LN_2.0) + (e * A::constant(LN_2.1) + A::point(2.0) * odd_series(s, s.sqr(), 12))
}

pub fn ln<A: Tight>(x: A) -> A {
    if x.bounds().hi <= 0.0 {
        return A::constant(Interval::EMPTY);
    }
    increasing(x.nonnegative_part(), Interval::ENTIRE, ln_at)
}

pub fn ln_1p<A: Tight>(x: A) -> A {
    let at = |x: f64| {
        let s = A::point(x) / (A::point(2.0) + A::point(x));
        if x.abs() < 0.4 { A::point(2.0) * odd_series(s, s.sqr(), 12) } else { ln(A::point(1.0) + A::point(x)) }
    };
    increasing(x.nonnegative_part(), Interval::ENTIRE, at)
}

fn atan_at<A: Tight>(x: f64) -> A {
    let t = A::point(x.abs());
    let one = A::point(1.0);
    let (base, s) = match x.abs() {
        ..0.42 => (A::point(0.0), t),
        ..2.4 => (A::constant(Interval::HALF_PI) * A::point(0.5), (t - one) / (t + one)),
        _ => (A::constant(Interval::HALF_PI), -one / t),
    };
    let angle = base + odd_series(s, -s.sqr(), 23);
    if x < 0.0 { -angle } else { angle }
}

pub fn atan<A: Tight>(x: A) -> A {
    increasing(x, Interval::new(-Interval::HALF_PI.hi, Interval::HALF_PI.hi), atan_at)
}

/// `sin(x + quarters * pi/2)` at a point. The innermost factor is a cosine's value.
fn sine_at<A: Tight>(x: f64, quarters: f64) -> A {
    let turns = (x * FRAC_2_PI).round();
    let k = A::point(turns);
    let r = A::point(x) - k * A::point(HALF_PI.0) - k * A::point(HALF_PI.1) - k * A::constant(HALF_PI.2);
    let quadrant = (turns + quarters).rem_euclid(4.0);
    let q = -r.sqr();
    let tail = A::constant(Interval::UNIT);
    let terms = if q.bounds().magnitude() < 1e-12 { 2 } else { 10 };
    let value = if quadrant % 2.0 == 0.0 {
        r * nested(q, terms, |k| 2.0 * k * (2.0 * k + 1.0), tail)
    } else {
        nested(q, terms, |k| 2.0 * k * (2.0 * k - 1.0), tail)
    };
    if quadrant < 2.0 { value } else { -value }
}

fn shifted_sine<A: Tight>(x: A, quarters: f64) -> A {
    let bounds = x.bounds();
    let unit = A::constant(Interval::UNIT);
    if bounds.is_empty() || bounds.magnitude() > 1e15 {
        return unit;
    }
    let mut range = sine_at::<A>(bounds.lo, quarters);
    if bounds.lo < bounds.hi {
        range = range.hull(sine_at(bounds.hi, quarters));
        // The extreme value `s` is taken where x / (pi/2) + quarters = s, modulo 4.
        for extreme in [1.0, -1.0] {
            let turns = ((x / A::constant(Interval::HALF_PI) + A::point(quarters - extreme)) / A::point(4.0)).bounds();
            if turns.lo.ceil() <= turns.hi {
                range = range.hull(A::point(extreme));
            }
        }
    }
    range.meet(unit)
}

pub fn sin<A: Tight>(x: A) -> A {
    shifted_sine(x, 0.0)
}

pub fn cos<A: Tight>(x: A) -> A {
    shifted_sine(x, 1.0)
}
