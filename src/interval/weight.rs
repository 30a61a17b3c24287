//! Coefficients of sums, widened in advance so that the additions need no rounding.

use super::scalar::Interval;
use super::{Arithmetic, Real};

/// A coefficient in a sum of known length.
///
/// Adding `k` floats in any order errs by less than `k * u` times the sum of their sizes. Each
/// term is therefore moved outward by that share of its own size, by widening its coefficient.
/// Any float sum of such terms' upper bounds is then an upper bound of the true sum.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    pub value: Interval,
    pub inverse: Interval,
    pub(super) may_be_zero: bool,
    middle: f64,
    radius: f64,
    /// The greater magnitude of the value and its inverse.
    size: f64,
    pub(super) wide: Interval,
    pub(super) wide_inverse: Interval,
}

impl Weight {
    /// `length` is the number of terms in the sum, its constant included.
    pub fn new(value: Interval, length: usize) -> Self {
        let inverse = if value.nonzero() { Interval::point(1.0) / value } else { Interval::ENTIRE };
        let unit = f64::EPSILON / 2.0;
        Self {
            value,
            inverse,
            may_be_zero: !value.nonzero(),
            size: value.magnitude().max(inverse.magnitude()),
            middle: value.mid(),
            radius: (value - value.middle()).magnitude(),
            wide: Self::widen(value, (length + 2) as f64 * unit),
            wide_inverse: Self::widen(inverse, 4.0 * unit),
        }
    }

    /// A float near the coefficient.
    #[inline(always)]
    pub fn middle(&self) -> f64 {
        self.middle
    }

    /// `value`, moved outward by `share` of its size.
    pub fn widen(value: Interval, share: f64) -> Interval {
        value * (Interval::point(1.0) + Interval::new(-share, share))
    }

    /// Whether the coefficient has one sign and it and its inverse are below `size`.
    #[inline(always)]
    pub fn is_plain(&self, size: f64) -> bool {
        self.size < size
    }

    /// A float near the coefficient, and how far off it may be, apart from being rounded to `R`.
    /// A doubt of `R::LIMIT` stands for any greater one.
    #[inline(always)]
    pub fn as_real<R: Real>(&self) -> (R, R) {
        let largest = R::LIMIT / 4096.0;
        if self.size < largest || (self.middle == 0.0 && self.radius < largest) {
            (R::splat(self.middle), R::splat(self.radius))
        } else {
            (R::splat(0.0), R::splat(self.value.magnitude().clamp(R::FLOOR, R::LIMIT)))
        }
    }
}
