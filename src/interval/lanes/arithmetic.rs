//! The arithmetic of `Lanes`. Results are rounded to nearest and then stepped outward.
//!
//! No lower bound is `+inf`, no upper bound is `-inf`, and none is NaN, except in a lane whose
//! argument was empty. Where a product or quotient of bounds is NaN, the other corners decide:
//! `Real::min` and `Real::max` ignore a NaN on their left.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::elementary;
use crate::interval::scalar::Interval;
use crate::interval::simd::{LANES, Lanes, Portable, Vector};
use crate::interval::weight::Weight;
use crate::interval::{Arithmetic, Bounds, Special, SpecialRule};

/// No coefficient beyond this size, or its inverse, takes the short way through `weigh`.
const PLAIN_WEIGHT: f64 = 1e100;
/// Sums of terms held to this size on their inner side cannot overflow inward.
const LARGEST_TERM: f64 = 1e298;

impl<V: Vector> Lanes<V> {
    /// Steps each bound out by `|x| * 2^-52`, which is at least one float, and by `floor`, which
    /// covers underflow. The bounds must be finite on their inner side.
    #[inline(always)]
    fn outward(lo: V, hi: V, floor: f64) -> Self {
        let step = V::splat(f64::EPSILON);
        let floor = V::splat(floor);
        Self { lo: lo - lo.abs().mul_add(step, floor), hi: hi + hi.abs().mul_add(step, floor) }
    }

    #[inline(always)]
    fn hull_of_corners(corners: [V; 4]) -> Self {
        let [a, b, c, d] = corners;
        let lo = d.min(c.min(b.min(a.min(V::splat(f64::MAX)))));
        let hi = d.max(c.max(b.max(a.max(V::splat(f64::MIN)))));
        Self { lo, hi }
    }

    #[inline(always)]
    fn rounded(self) -> Self {
        Self::outward(self.lo, self.hi, f64::MIN_POSITIVE)
    }

    /// The bounds, signed so that dividing by a zero among them gives the limit from inside.
    #[inline(always)]
    fn as_divisor(&self) -> (V, V) {
        let zero = V::splat(0.0);
        (self.lo + zero, -(zero - self.hi))
    }

    /// Times a plain coefficient, rounded to nearest and moved out by the least normal number.
    #[inline(always)]
    fn scaled(self, by: Interval, largest: f64) -> Self {
        let (lo, hi) = if by.lo > 0.0 { (self.lo, self.hi) } else { (self.hi, self.lo) };
        let (a, b) = (V::splat(by.lo), V::splat(by.hi));
        let (down, up) = (V::splat(-f64::MIN_POSITIVE), V::splat(f64::MIN_POSITIVE));
        Self {
            lo: lo.mul_add(a, down).min(lo.mul_add(b, down)).min(V::splat(largest)),
            hi: hi.mul_add(a, up).max(hi.mul_add(b, up)).max(V::splat(-largest)),
        }
    }

    #[inline(always)]
    fn as_term(&self) -> Self {
        Self { lo: self.lo.min(V::splat(LARGEST_TERM)), hi: self.hi.max(V::splat(-LARGEST_TERM)) }
    }
}

#[cold]
#[inline(never)]
fn each_lane(x: Lanes<Portable>, y: Lanes<Portable>, function: Special, rule: SpecialRule) -> Lanes<Portable> {
    let mut result = x;
    for lane in 0..LANES {
        result.set(lane, rule(function, x.get(lane), y.get(lane)));
    }
    result
}

impl<V: Vector> Add for Lanes<V> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let lo = (self.lo + other.lo).min(V::splat(f64::MAX));
        let hi = (self.hi + other.hi).max(V::splat(f64::MIN));
        // A sum that underflows is exact, so zero stays zero.
        Self { lo: lo.abs().mul_add(V::splat(-f64::EPSILON), lo), hi: hi.abs().mul_add(V::splat(f64::EPSILON), hi) }
    }
}

impl<V: Vector> Neg for Lanes<V> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl<V: Vector> Sub for Lanes<V> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<V: Vector> Mul for Lanes<V> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // In [0, 0] times the whole line every corner is NaN, so one of them is read as zero.
        let first = self.lo * other.lo;
        let first = V::select(first.eq(first), first, V::splat(0.0));
        Self::hull_of_corners([first, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi]).rounded()
    }
}

impl<V: Vector> Div for Lanes<V> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let (lo, hi) = other.as_divisor();
        let zero = V::splat(0.0);
        let quotient = Self::hull_of_corners([self.lo / lo, self.lo / hi, self.hi / lo, self.hi / hi]).rounded();
        let quotient = Self::select(lo.lt(zero) & zero.lt(hi), Self::constant(Interval::ENTIRE), quotient);
        Self::select(lo.eq(zero) & hi.eq(zero), Self::constant(Interval::EMPTY), quotient)
    }
}

impl<V: Vector> Arithmetic for Lanes<V> {
    type Mask = V::Mask;

    #[inline(always)]
    fn constant(value: Interval) -> Self {
        Self { lo: V::splat(value.lo), hi: V::splat(value.hi) }
    }
    #[inline(always)]
    fn lower(self) -> Self {
        Self { lo: self.lo, hi: self.lo.max(V::splat(f64::MIN)) }
    }
    #[inline(always)]
    fn upper(self) -> Self {
        Self { lo: self.hi.min(V::splat(f64::MAX)), hi: self.hi }
    }
    #[inline(always)]
    fn span(from: Self, to: Self) -> Self {
        Self { lo: from.lo, hi: to.hi }
    }
    #[inline(always)]
    fn middle(self) -> Self {
        let lo = self.lower().hi;
        let hi = self.upper().lo;
        let half = V::splat(0.5);
        Self::thin(lo.mul_add(half, hi * half).max(lo).min(hi))
    }
    #[inline(always)]
    fn hull(self, other: Self) -> Self {
        Self { lo: other.lo.min(self.lo), hi: other.hi.max(self.hi) }
    }
    #[inline(always)]
    fn meet(self, other: Self) -> Self {
        Self { lo: other.lo.max(self.lo), hi: other.hi.min(self.hi) }
    }
    #[inline(always)]
    fn is_empty(self) -> V::Mask {
        self.hi.lt(self.lo)
    }
    #[inline(always)]
    fn below(self, other: Self) -> V::Mask {
        self.hi.lt(other.lo)
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> V::Mask {
        self.hi.le(other.lo)
    }
    #[inline(always)]
    fn within(self, other: Self) -> V::Mask {
        other.lo.le(self.lo) & self.hi.le(other.hi)
    }
    #[inline(always)]
    fn select(mask: V::Mask, set: Self, clear: Self) -> Self {
        Self { lo: V::select(mask, set.lo, clear.lo), hi: V::select(mask, set.hi, clear.hi) }
    }

    #[inline(always)]
    fn sqr(self) -> Self {
        let Self { lo, hi } = self.abs();
        let square = Self { lo: (lo * lo).min(V::splat(f64::MAX)), hi: hi * hi }.rounded();
        Self { lo: square.lo.max(V::splat(0.0)), hi: square.hi }
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let zero = V::splat(0.0);
        let root = Self::outward(self.lo.max(zero).sqrt(), self.hi.sqrt(), 0.0);
        Self::select(self.hi.lt(zero), Self::constant(Interval::EMPTY), root)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self { lo: self.lo.max(-self.hi).max(V::splat(0.0)), hi: self.magnitude() }
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.max(other.hi) }
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self { lo: self.lo.floor(), hi: self.hi.floor() }
    }
    elementary::elementary_functions!(exp exp_m1 ln ln_1p sin cos atan);

    #[inline(always)]
    fn lane_by_lane(self, other: Self, function: Special, rule: SpecialRule) -> Self {
        bytemuck::cast(each_lane(bytemuck::cast(self), bytemuck::cast(other), function, rule))
    }

    #[inline(always)]
    fn solve_product(self, factor: Self, product: Self) -> Self {
        // If the factor holds zero, the product's mignitude over the factor's ends bounds a gap
        // around zero. Where the product holds zero too, that gap is empty.
        let gapped = !factor.nonzero();
        let least = product.lo.max(product.hi.min(V::splat(0.0)));
        let top = Self::select(gapped, Self::thin(least), product);
        let lo = V::select(gapped, -factor.lo.abs(), factor.lo);
        let hi = V::select(gapped, factor.hi.abs(), factor.hi);
        // The signs tell which two corners are the extreme ones. Neither is then infinity over infinity.
        let zero = V::splat(0.0);
        let is_positive = zero.lt(lo);
        let for_lower = V::select(is_positive, top.lo, top.hi);
        let for_upper = V::select(is_positive, top.hi, top.lo);
        let quotient = Self {
            lo: (for_lower / V::select(for_lower.lt(zero), lo, hi)).min(V::splat(f64::MAX)),
            hi: (for_upper / V::select(for_upper.lt(zero), hi, lo)).max(V::splat(f64::MIN)),
        }
        .rounded();
        // In a gapped lane `quotient` runs from the gap's upper end to its lower end.
        let open = gapped & product.nonzero();
        let raise = !gapped | (open & quotient.hi.lt(self.lo));
        let lower = !gapped | (open & self.hi.lt(quotient.lo));
        Self {
            lo: V::select(raise, quotient.lo.max(self.lo), self.lo),
            hi: V::select(lower, quotient.hi.min(self.hi), self.hi),
        }
    }

    #[inline(always)]
    fn weigh(self, weight: &Weight) -> Self {
        if weight.is_plain(PLAIN_WEIGHT) {
            self.scaled(weight.wide, LARGEST_TERM)
        } else {
            (self * Self::constant(weight.wide)).as_term()
        }
    }
    #[inline(always)]
    fn offset(weight: &Weight) -> Self {
        Self::constant(weight.wide).as_term()
    }
    #[inline(always)]
    fn accumulate(self, terms: Self) -> Self {
        Self { lo: self.lo + terms.lo, hi: self.hi + terms.hi }
    }
    #[inline(always)]
    fn unweigh(total: Self, rest: Self, weight: &Weight) -> Self {
        if weight.is_plain(PLAIN_WEIGHT) {
            total.as_term().accumulate(-rest).scaled(weight.wide_inverse, f64::MAX)
        } else {
            (total - rest) * Self::constant(weight.inverse)
        }
    }

    #[inline(always)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        V::enter(work)
    }
}

impl<V: Vector> Bounds for Lanes<V> {
    type Real = V;

    #[inline(always)]
    fn lo(self) -> V {
        self.lo
    }
    #[inline(always)]
    fn hi(self) -> V {
        self.hi
    }
    #[inline(always)]
    fn thin(value: V) -> Self {
        Self { lo: value, hi: value }
    }
}
