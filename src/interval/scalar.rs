//! One interval at a time, with the tightest bounds for `+ - * /` and the square root.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Arithmetic;

/// A closed interval. It is empty if `lo > hi`; neither bound is ever NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

/// Below this size the rounding error of a product or quotient may itself underflow.
const ERROR_UNDERFLOWS: f64 = 1e-290;

/// The least float not below the exact result, given the nearest and the sign of `exact - nearest`.
#[inline]
fn round_up(nearest: f64, error: f64) -> f64 {
    if error <= 0.0 { nearest.max(f64::MIN) } else { nearest.next_up() }
}

#[inline]
fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.is_infinite() {
        return sum.max(f64::MIN);
    }
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    round_up(sum, small - (sum - large))
}

#[inline]
fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    if product.is_infinite() {
        product.max(f64::MIN)
    } else if product.abs() < ERROR_UNDERFLOWS {
        tiny_up(product)
    } else {
        round_up(product, a.mul_add(b, -product))
    }
}

/// Steps up without crossing zero: the sign of a rounded product or quotient is exact.
fn tiny_up(nearest: f64) -> f64 {
    if nearest == 0.0 && nearest.is_sign_negative() { 0.0 } else { nearest.next_up() }
}

/// For a divisor that is positive or `+0`.
fn div_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || (b.is_infinite() && a.is_finite()) {
        return 0.0;
    }
    let quotient = a / b;
    if quotient.is_infinite() {
        quotient.max(f64::MIN)
    } else if a.abs().min(quotient.abs()) < ERROR_UNDERFLOWS {
        tiny_up(quotient)
    } else {
        round_up(quotient, (-quotient).mul_add(b, a))
    }
}

/// The floats on either side of the square root.
fn root_bounds(x: f64) -> (f64, f64) {
    let root = x.sqrt();
    if x == 0.0 || x.is_infinite() {
        return (root, root);
    }
    let excess = if x < ERROR_UNDERFLOWS { f64::NAN } else { root.mul_add(root, -x) };
    (-round_up(-root, excess), round_up(root, -excess))
}

impl Interval {
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const ZERO: Self = Self::point(0.0);
    pub const UNIT: Self = Self::new(-1.0, 1.0);
    pub const PI: Self = Self::new(std::f64::consts::PI, std::f64::consts::PI.next_up());
    pub const HALF_PI: Self = Self::new(Self::PI.lo / 2.0, Self::PI.hi / 2.0);
    pub const TWO_PI: Self = Self::new(Self::PI.lo * 2.0, Self::PI.hi * 2.0);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// `hi - lo`, rounded to nearest.
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo)
    }

    pub fn mignitude(self) -> f64 {
        self.lo.max(-self.hi).max(0.0)
    }

    /// A finite member near the middle.
    pub fn mid(self) -> f64 {
        let (lo, hi) = (self.lo.max(f64::MIN), self.hi.min(f64::MAX));
        (0.5 * lo + 0.5 * hi).max(lo).min(hi)
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn intersects(self, other: Self) -> bool {
        !self.meet(other).is_empty()
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude().is_finite()
    }

    /// Whether `other` has room to spare on both sides.
    pub fn is_interior_to(self, other: Self) -> bool {
        other.lo < self.lo && self.hi < other.hi
    }

    /// The hull of the whole numbers in it.
    pub fn whole_part(self) -> Self {
        Self::new(self.lo.ceil() + 0.0, self.hi.floor() + 0.0)
    }

    pub fn inflate(self, margin: f64) -> Self {
        self + Self::new(-margin, margin)
    }

    #[inline]
    pub(super) fn square(self) -> Self {
        let (least, most) = (self.mignitude(), self.magnitude());
        Self::new(-mul_up(-least, least), mul_up(most, most))
    }

    #[inline]
    pub(super) fn square_root(self) -> Self {
        if self.hi < 0.0 {
            return Self::EMPTY;
        }
        Self::new(root_bounds(self.lo.max(0.0)).0, root_bounds(self.hi).1)
    }
}

impl Add for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(-add_up(-self.lo, -other.lo), add_up(self.hi, other.hi))
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Sub for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        // For a fixed first factor, its sign tells which end of the second gives the greatest product.
        let greatest = |a: f64, b: Self| mul_up(a, if a < 0.0 { b.lo } else { b.hi });
        let upper = |b: Self| greatest(self.lo, b).max(greatest(self.hi, b));
        Self::new(-upper(-other), upper(other))
    }
}

impl Div for Interval {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if other.lo == 0.0 && other.hi == 0.0 {
            return Self::EMPTY;
        }
        if other.lo < 0.0 && other.hi > 0.0 {
            return if self == Self::ZERO { self } else { Self::ENTIRE };
        }
        let top = if other.hi > 0.0 { self } else { -self };
        let bottom = other.abs();
        let upper = |a: f64| div_up(a, if a < 0.0 { bottom.hi } else { bottom.lo.abs() });
        Self::new(-upper(-top.lo), upper(top.hi))
    }
}
