//! Elementary functions in lanes: a reduction, a Taylor polynomial, and a bound on the error.
//!
//! Below, `u = 2^-53`. The bounds hold whether or not multiplications and additions are fused.
//! Horner's rule errs by at most `sum((2k + 2) * u * |a_k * x^k|)`, the coefficients' own
//! rounding included.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, SQRT_2};

use crate::interval::scalar::Interval;
use crate::interval::simd::{Lanes, Vector};
use crate::interval::{Arithmetic, Bounds};

macro_rules! elementary_functions {
    ($($name:ident)+) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            V::enter(#[inline(always)] move || elementary::$name(self))
        }
    )+};
}
pub(super) use elementary_functions;

const U: f64 = f64::EPSILON / 2.0;
/// Adding this to a small integer leaves that integer in the low bits.
const INTEGER_BITS: f64 = (1u64 << 52) as f64;
/// ln 2, with a 32-bit head. The rest is below 2e-27.
const LN_2: [f64; 2] = [0.693_147_180_601_954_5, -4.200_915_072_681_084_6e-11];
/// pi, with two parts of 26 bits. The rest is below 3e-33.
const PI: [f64; 3] = [3.141_592_681_407_928_5, -2.781_813_535_079_891e-8, 1.224_646_799_147_353_2e-16];

/// `1/first!, 1/(first + step)!, ...`. These factorials are exact doubles.
const fn inverse_factorials<const N: usize>(first: usize, step: usize) -> [f64; N] {
    let mut table = [0.0; N];
    let mut factorial = 1.0;
    let mut k = 1;
    while k <= first + step * (N - 1) {
        factorial *= k as f64;
        if k >= first && (k - first).is_multiple_of(step) {
            table[(k - first) / step] = 1.0 / factorial;
        }
        k += 1;
    }
    table
}

/// `1/3, 1/5, ...`.
const fn inverse_odds<const N: usize>() -> [f64; N] {
    let mut table = [0.0; N];
    let mut k = 0;
    while k < N {
        table[k] = 1.0 / (2 * k + 3) as f64;
        k += 1;
    }
    table
}

#[inline(always)]
fn horner<V: Vector, const N: usize>(x: V, coefficients: [f64; N]) -> V {
    let mut sum = V::splat(coefficients[N - 1]);
    for k in (0..N - 1).rev() {
        sum = sum.mul_add(x, V::splat(coefficients[k]));
    }
    sum
}

/// From approximations of both bounds whose relative error is below `(units - 2) * u`.
#[inline(always)]
fn enclose<V: Vector>(lo: V, hi: V, units: f64) -> Lanes<V> {
    let (lo, hi) = (lo.min(V::splat(f64::MAX)), hi.max(V::splat(f64::MIN)));
    let share = V::splat(units * U);
    let floor = V::splat(f64::MIN_POSITIVE);
    Lanes { lo: lo - lo.abs().mul_add(share, floor), hi: hi + hi.abs().mul_add(share, floor) }
}

#[inline(always)]
fn nearest_integer<V: Vector>(x: V) -> V {
    (x + V::splat(0.5)).floor()
}

#[inline(always)]
fn power_of_two<V: Vector>(k: V) -> V {
    (k + V::splat(INTEGER_BITS + 1023.0)).shift_up()
}

/// `e^r - 1` for `|r| < 0.35`. Rounding costs under `3u` and truncation `0.2u`, relatively.
#[inline(always)]
fn small_exp_m1<V: Vector>(r: V) -> V {
    (r * r).mul_add(horner(r, const { inverse_factorials::<12>(2, 1) }), r)
}

/// The reduction costs `0.4u`, the polynomial `1.5u` and the last sum `u`.
#[inline(always)]
fn exp_at<V: Vector>(x: V) -> V {
    let x = x.clamp(750.0);
    let k = nearest_integer(x * V::splat(LOG2_E));
    let r = k.mul_add(V::splat(-LN_2[1]), k.mul_add(V::splat(-LN_2[0]), x));
    let half = (k * V::splat(0.5)).floor();
    (V::splat(1.0) + small_exp_m1(r)) * power_of_two(half) * power_of_two(k - half)
}

#[inline(always)]
pub fn exp<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    enclose(exp_at(x.lo), exp_at(x.hi), 6.0).nonnegative_part()
}

/// Away from zero, subtracting one magnifies the error of `exp_at` by at most 3.4.
#[inline(always)]
fn exp_m1_at<V: Vector>(x: V) -> V {
    V::select(x.abs().lt(V::splat(0.35)), small_exp_m1(x.clamp(0.35)), exp_at(x) - V::splat(1.0))
}

#[inline(always)]
pub fn exp_m1<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    enclose(exp_m1_at(x.lo), exp_m1_at(x.hi), 14.0)
}

/// `ln(1 + f) = 2 atanh(f / (2 + f))` for `-0.3 < f < 0.42`, within `3.3u`.
#[inline(always)]
fn small_ln_1p<V: Vector>(f: V) -> V {
    let s = f / (V::splat(2.0) + f);
    let twice = s + s;
    let q = s * s;
    (twice * q).mul_add(horner(q, const { inverse_odds::<10>() }), twice)
}

/// The result is no smaller than the logarithm of the mantissa, so it is within `5.4u`.
#[inline(always)]
fn ln_at<V: Vector>(x: V) -> V {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let small = x.lt(one);
    let normal = V::select(small, x * V::splat(4.0 * INTEGER_BITS), x).abs();
    let biased = normal.shift_down().or_bits(V::splat(INTEGER_BITS)) - V::splat(INTEGER_BITS);
    let mantissa = normal.and_bits(V::splat(f64::from_bits((1 << 52) - 1))).or_bits(one);
    let high = V::splat(SQRT_2).lt(mantissa);
    let e = biased - V::select(small, V::splat(1077.0), V::splat(1023.0)) + V::select(high, one, zero);
    let tail = small_ln_1p(V::select(high, mantissa * V::splat(0.5), mantissa) - one);
    let value = e.mul_add(V::splat(LN_2[0]), e.mul_add(V::splat(LN_2[1]), tail));
    V::select(x.le(zero), V::splat(f64::NEG_INFINITY), V::select(x.eq(V::splat(f64::INFINITY)), x, value))
}

#[inline(always)]
pub fn ln<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    let value = enclose(ln_at(x.lo), ln_at(x.hi), 8.0);
    Lanes::select(x.hi.le(V::splat(0.0)), Lanes::constant(Interval::EMPTY), value)
}

/// From 0.4 on, rounding `1 + x` costs `3u` more.
#[inline(always)]
fn ln_1p_at<V: Vector>(x: V) -> V {
    V::select(x.lt(V::splat(0.4)), small_ln_1p(x.clamp(0.4)), ln_at(V::splat(1.0) + x))
}

#[inline(always)]
pub fn ln_1p<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    let x = x.nonnegative_part();
    enclose(ln_1p_at(x.lo), ln_1p_at(x.hi), 12.0)
}

/// The reduced argument is below 0.42 and within `3u`; the result is within `7u`.
#[inline(always)]
fn atan_at<V: Vector>(x: V) -> V {
    let t = x.abs();
    let one = V::splat(1.0);
    let (low, high) = (t.lt(V::splat(0.42)), V::splat(2.4).lt(t));
    let base = V::select(low, V::splat(0.0), V::select(high, V::splat(FRAC_PI_2), V::splat(FRAC_PI_4)));
    let s = V::select(low, t, V::select(high, -one, t - one)) / V::select(low, one, V::select(high, t, t + one));
    let q = -(s * s);
    (base + (s * q).mul_add(horner(q, const { inverse_odds::<20>() }), s)).or_bits(x.and_bits(V::splat(-0.0)))
}

#[inline(always)]
pub fn atan<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    enclose(atan_at(x.lo), atan_at(x.hi), 10.0)
}

/// Below this size, multiples of the first two parts of pi are exact.
const EXACT_REDUCTION: f64 = (1u64 << 26) as f64;
const LARGEST_ANGLE: f64 = (1u64 << 45) as f64;

/// The number `k` of the monotone piece that holds `x`, and `sin(x + shift * pi)` enclosed.
///
/// `r = x - (k - shift) * pi` is within `2u|r| + 2^-100 |x|`, and within `4u|x|` for a large `x`.
/// The sine of `r` adds `5u|r|`. Within `d = 4u|x|` of an extremum, `k` may be the neighbour's:
/// the value is then within `d^2 / 2` of that extremum, so the enclosure is made to reach it.
#[inline(always)]
fn sine_at<V: Vector>(x: V, shift: f64) -> (V, Lanes<V>) {
    let k = nearest_integer(x.mul_add(V::splat(FRAC_1_PI), V::splat(shift)));
    let turns = V::splat(shift) - k;
    let r = turns.mul_add(V::splat(PI[2]), turns.mul_add(V::splat(PI[1]), turns.mul_add(V::splat(PI[0]), x)));
    let q = -(r * r);
    let sine = (r * q).mul_add(horner(q, const { inverse_factorials::<10>(3, 2) }), r);
    let value = V::select(is_even(k), sine, -sine);
    let size = x.abs();
    let drift = V::select(
        size.lt(V::splat(EXACT_REDUCTION)),
        size.mul_add(V::splat(16.0 * U * U), V::splat(64.0 * U * U)),
        V::splat(8.0 * U),
    );
    let error = r.abs().mul_add(V::splat(9.0 * U), size.mul_add(drift, V::splat(f64::MIN_POSITIVE)));
    (k, Lanes { lo: value - error, hi: value + error })
}

#[inline(always)]
fn is_even<V: Vector>(k: V) -> V::Mask {
    let half = k * V::splat(0.5);
    half.floor().eq(half)
}

/// An even piece rises to a maximum, an odd one falls to a minimum.
#[inline(always)]
fn shifted_sine<V: Vector>(x: Lanes<V>, shift: f64) -> Lanes<V> {
    let (first, at_lo) = sine_at(x.lo.clamp(LARGEST_ANGLE), shift);
    let (last, at_hi) = sine_at(x.hi.clamp(LARGEST_ANGLE), shift);
    let ends = at_lo.hull(at_hi);
    let one = V::splat(1.0);
    let rising = is_even(first);
    let turns = first.lt(last);
    let both = one.lt(last - first) | V::splat(LARGEST_ANGLE).le(x.magnitude());
    Lanes {
        lo: V::select(both | (turns & !rising), -one, ends.lo.max(-one)),
        hi: V::select(both | (turns & rising), one, ends.hi.min(one)),
    }
}

#[inline(always)]
pub fn sin<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    shifted_sine(x, 0.0)
}

#[inline(always)]
pub fn cos<V: Vector>(x: Lanes<V>) -> Lanes<V> {
    shifted_sine(x, 0.5)
}
