//! Outward-rounded interval arithmetics, and the rules of each operation, written once for all.
//!
//! This file has the traits. `tight` implements them for one `scalar` interval at a time, `lanes` for eight in `simd`
//! vectors, and `gpu::recording` for shaders. The `rules` of each `op`, and the `derived` functions, need only the traits.
//! The `special` functions are computed for one interval at a time.

pub mod decimal;
mod derived;
mod lanes;
mod op;
#[cfg(test)]
pub mod oracle;
pub mod rational;
pub mod rules;
mod scalar;
pub mod simd;
pub mod special;
#[cfg(test)]
mod tests;
mod tight;
mod weight;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub use lanes::{Pack, broadcast, lane_of, set_lane};
pub use op::Op;
pub use scalar::Interval;
pub use simd::{LaneSet, Lanes};
pub use special::Special;
pub use tight::{Precise, Tight};
pub use weight::Weight;

pub type SpecialRule = fn(Special, Interval, Interval) -> Interval;

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn splat(value: bool) -> Self;
    /// False only if no lane is set. Code may use it to skip work, never to decide a result:
    /// a recording arithmetic cannot know, and always answers true.
    fn maybe(self) -> bool;
}

impl Mask for bool {
    fn splat(value: bool) -> Self {
        value
    }
    fn maybe(self) -> bool {
        self
    }
}

/// Floating-point numbers without directed rounding, for code that bounds its errors beforehand.
pub trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    type Mask: Mask;
    /// Bounds the relative error of `+`, `-` and `*`. Division errs by at most four times this.
    const UNIT: f64;
    /// A product of two numbers up to this size does not overflow.
    const LIMIT: f64;
    /// Exceeds what underflow can take from a long sum of products, each times `LIMIT`.
    const FLOOR: f64;
    /// A number may grow by this factor once for each row of a dense matrix, and stay finite.
    const GROWTH: f64;
    /// A sloping enclosure is preferred to a level one even if it is wider by this share of its size. Propagation often
    /// leaves a step's value thin, and a level enclosure then hides all that the step is computed from.
    const BLUR: f64 = 0.0;

    fn splat(value: f64) -> Self;
    fn abs(self) -> Self;
    /// `self` if it is less, else `other`: a NaN in `self` is ignored.
    fn min(self, other: Self) -> Self;
    /// `self` if it is greater, else `other`: a NaN in `self` is ignored.
    fn max(self, other: Self) -> Self;
    /// `self * factor + term`, fused or not.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, set: Self, clear: Self) -> Self;

    #[inline(always)]
    fn clamp(self, size: f64) -> Self {
        self.min(Self::splat(size)).max(Self::splat(-size))
    }
}

/// Closed intervals of reals. Each operation encloses its range over the part of its arguments
/// where it is defined. What comes of an empty argument is unspecified, unless stated.
pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    type Mask: Mask;

    fn constant(value: Interval) -> Self;
    /// The lower bound as an interval; for an infinite bound, the reals beyond the last float.
    fn lower(self) -> Self;
    fn upper(self) -> Self;
    /// From the lower bound of `from` to the upper bound of `to`.
    fn span(from: Self, to: Self) -> Self;
    /// A finite point of the interval, near its middle.
    fn middle(self) -> Self;
    fn hull(self, other: Self) -> Self;
    /// The intersection. It is empty if either argument is.
    fn meet(self, other: Self) -> Self;
    fn is_empty(self) -> Self::Mask;
    /// Whether every member is less than every member of `other`.
    fn below(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn within(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, set: Self, clear: Self) -> Self;

    fn sqr(self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn max(self, other: Self) -> Self;
    fn floor(self) -> Self;
    fn exp(self) -> Self;
    fn exp_m1(self) -> Self;
    fn ln(self) -> Self;
    /// `ln(1 + self)`, for an argument that is not negative.
    fn ln_1p(self) -> Self;
    fn sin(self) -> Self;
    fn cos(self) -> Self;
    fn atan(self) -> Self;

    /// Applies a rule of a special function to each lane of `self` and `other`. An arithmetic that cannot, as a GPU's,
    /// answers with the whole line.
    fn lane_by_lane(self, other: Self, function: Special, rule: SpecialRule) -> Self;

    /// The members `x` of `self` for which `x * factor` can lie in `product`.
    #[inline(always)]
    fn solve_product(self, factor: Self, product: Self) -> Self {
        derived::solve_product(self, factor, product)
    }

    /// A term of a sum. Terms may be combined by `accumulate` alone.
    #[inline(always)]
    fn weigh(self, weight: &Weight) -> Self {
        self * Self::constant(weight.value)
    }
    /// The constant term of a sum.
    #[inline(always)]
    fn offset(weight: &Weight) -> Self {
        Self::constant(weight.value)
    }
    /// Adds terms. It need not round: `weigh` and `offset` have allowed for that.
    #[inline(always)]
    fn accumulate(self, terms: Self) -> Self {
        self + terms
    }
    /// The members `x` of `self` for which `weight * x + rest` can lie in `total`.
    #[inline(always)]
    fn solve_term(self, total: Self, rest: Self, weight: &Weight) -> Self {
        // With a weight of zero any `x` will do, whereas zero times an unbounded inverse would be zero alone.
        if weight.may_be_zero { self } else { self.meet(Self::unweigh(total, rest, weight)) }
    }
    /// `(total - rest) / weight`, for `solve_term` alone: the weight must not hold zero.
    #[inline(always)]
    fn unweigh(total: Self, rest: Self, weight: &Weight) -> Self {
        (total - rest) * Self::constant(weight.inverse)
    }

    /// Runs a long computation out of line, with the instruction set that this arithmetic needs.
    /// Inlined, the rules make functions so large that they take most of the time of a build.
    #[inline(never)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn point(value: f64) -> Self {
        Self::constant(Interval::point(value))
    }
    #[inline(always)]
    fn between(lo: f64, hi: f64) -> Self {
        Self::constant(Interval::new(lo, hi))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }
    /// The hull of two intervals, either of which may be empty.
    #[inline(always)]
    fn union(self, other: Self) -> Self {
        Self::select(self.is_empty(), other, Self::select(other.is_empty(), self, self.hull(other)))
    }
    #[inline(always)]
    fn positive(self) -> Self::Mask {
        Self::point(0.0).below(self)
    }
    #[inline(always)]
    fn negative(self) -> Self::Mask {
        self.below(Self::point(0.0))
    }
    #[inline(always)]
    fn nonzero(self) -> Self::Mask {
        self.positive() | self.negative()
    }
    #[inline(always)]
    fn nonnegative_part(self) -> Self {
        self.meet(Self::between(0.0, f64::INFINITY))
    }
    #[inline(always)]
    fn nonpositive_part(self) -> Self {
        self.meet(Self::between(f64::NEG_INFINITY, 0.0))
    }
}

/// An arithmetic whose bounds can be read as floats: what the search computes in.
pub trait Bounds: Arithmetic {
    type Real: Real<Mask = Self::Mask>;

    /// An infinite bound reads as some value whose size is at least `Real::LIMIT`.
    fn lo(self) -> Self::Real;
    fn hi(self) -> Self::Real;
    /// The finite `value`, exactly or enclosed.
    fn thin(value: Self::Real) -> Self;

    /// A centre, and a radius that reaches both bounds. Both are cut off at `Real::LIMIT`.
    #[inline(always)]
    fn centre_radius(self) -> (Self::Real, Self::Real) {
        let limit = Self::Real::LIMIT;
        let centre = self.middle().lo().clamp(limit);
        let reach = (self - Self::thin(centre)).abs().hi();
        (centre, reach.min(Self::Real::splat(limit)))
    }
    #[inline(always)]
    fn magnitude(self) -> Self::Real {
        self.hi().max(-self.lo())
    }
    /// Roughly `hi - lo`, with both cut off at `Real::LIMIT`.
    #[inline(always)]
    fn extent(self) -> Self::Real {
        self.hi().clamp(Self::Real::LIMIT) - self.lo().clamp(Self::Real::LIMIT)
    }
}

/// Whether each side of the box `inner` is within that of `outer`.
pub fn is_within(inner: &[Interval], outer: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner.within(*outer))
}
