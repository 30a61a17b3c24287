//! Projections: which arguments can give a value in a known range.

use crate::interval::derived::{self, outlined, unless};
use crate::interval::op::Op;
use crate::interval::scalar::Interval;
use crate::interval::{Arithmetic, Mask, Special};

/// Narrows the arguments, keeping every point at which `op` is defined and its value is in `value`.
#[inline(always)]
pub fn backward<A: Arithmetic>(op: Op, value: A, [x, y, z]: [A; 3]) -> [A; 3] {
    let quarter = Interval::HALF_PI;
    let narrowed = match op {
        Op::Mul => {
            let x = x.solve_product(y, value);
            return [x, y.solve_product(x, value), z];
        }
        Op::Div => {
            let x = x.meet(value * y);
            return [x, y.solve_product(value, x), z];
        }
        Op::Pow => return [base(x, y, value), exponent(x, y, value), z],
        Op::Atan2 => {
            let radius = (x.sqr() + y.sqr()).sqrt();
            let sine = value.sin();
            let cosine = value.cos();
            let x = x.meet(radius * sine).solve_product(cosine, y * sine);
            return [x, y.meet(radius * cosine).solve_product(sine, x * cosine), z];
        }
        Op::Max => return [greater(x, y, value), greater(y, x, value), z],
        Op::Min => return [-greater(-x, -y, -value), -greater(-y, -x, -value), z],
        Op::Chi => {
            let first = !y.meet(value).is_empty() & !x.positive();
            let second = !z.meet(value).is_empty() & x.upper().positive();
            let x = unless(!first, x.nonpositive_part()).union(unless(!second, x.nonnegative_part()));
            return [x, A::select(second, y, y.meet(value)), A::select(first, z, z.meet(value))];
        }
        Op::Sqr => either_sign(x, value.sqrt()),
        Op::Powi(n) if n.is_multiple_of(2) => either_sign(x, derived::root(value.nonnegative_part(), n)),
        Op::Powi(n) => derived::odd_root(value, n),
        Op::Cubic => cubic(x, y, value),
        Op::Sqrt => value.nonnegative_part().sqr(),
        Op::Cbrt => derived::powi(value, 3),
        Op::Exp => value.ln(),
        Op::Ln => value.exp(),
        Op::XLnX => x_ln_x(x, value),
        Op::XLnXOrZero => x_ln_x(x, value).union(unless(value.nonzero(), x.meet(A::point(0.0)))),
        Op::Sin => {
            let angle = derived::asin(value);
            periodic(x, Interval::TWO_PI, 0.25, angle, A::constant(Interval::PI) - angle)
        }
        Op::Cos => {
            let angle = derived::acos(value);
            periodic(x, Interval::TWO_PI, 0.5, -angle, angle)
        }
        Op::Tan => {
            let angle = value.atan();
            periodic(x, Interval::PI, 0.5, angle, angle)
        }
        Op::Asin => value.sin(),
        Op::Acos => value.cos(),
        Op::Atan => arctangent(value.meet(A::between(-quarter.hi, quarter.hi))),
        Op::Sinh => derived::asinh(value),
        Op::Cosh => either_sign(x, derived::acosh(value)),
        Op::Tanh => derived::atanh(value),
        Op::Asinh => derived::sinh(value),
        Op::Acosh => derived::cosh(value),
        Op::Atanh => derived::tanh(value),
        Op::Abs => either_sign(x, value.nonnegative_part()),
        Op::Sign | Op::Slope => {
            let x = A::select(A::point(-1.0).below(value), x.nonnegative_part(), x);
            A::select(value.below(A::point(1.0)), x.nonpositive_part(), x)
        }
        Op::Floor => {
            let integers = A::span(-(-value).floor(), value.floor());
            unless(integers.is_empty(), integers + A::between(0.0, 1.0))
        }
        Op::Saw => periodic(x, Interval::point(1.0), 0.5, value, value),
        Op::Defined => x,
        Op::Special(function) => x.lane_by_lane(value, function, Special::preimage),
    };
    [x.meet(narrowed), y, z]
}

/// The members of `x` whose size is in `size`.
#[inline(always)]
fn either_sign<A: Arithmetic>(x: A, size: A) -> A {
    x.meet(size).union(x.meet(-size))
}

/// The members of `x` for which `max(x, other)` can be in `value`.
#[inline(always)]
fn greater<A: Arithmetic>(x: A, other: A, value: A) -> A {
    x.meet(A::select(other.below(value), value, A::span(x, value)))
}

/// A lower bound on the members of `x` that are, modulo `period`, in `first` or `second`.
/// Turn `k` runs from `(k - phase) * period` for one period, and holds `first`, then `second`.
#[inline(always)]
fn earliest<A: Arithmetic>(x: A, period: Interval, phase: f64, first: A, second: A) -> A {
    let period = A::constant(period);
    // On the border of two turns, take the earlier: `ceil(t) - 1`, not `floor(t)`.
    let turn = -(-(x.lower() / period + A::point(phase))).floor().upper() - A::point(1.0);
    let start = turn * period;
    let (first, second) = (start + first, start + second);
    A::select(first.below(x), A::select(second.below(x), first + period, second), first)
}

outlined! {
    fn periodic(x: A, period: Interval, phase: f64, first: A, second: A) {
        let from = earliest(x, period, phase, first, second);
        let to = -earliest(-x, period, 1.0 - phase, -second, -first);
        unless(first.is_empty(), A::span(from, to))
    }

    /// The tangents of the angles between the two poles. An end at a pole is unbounded.
    fn arctangent(angle: A) {
        let pole = A::point(Interval::HALF_PI.lo);
        let line = A::constant(Interval::ENTIRE);
        let inside = angle.min(pole.lower()).max(-pole.lower());
        let from = A::select((-pole).below(angle), derived::tan(inside.lower()), line);
        let to = A::select(angle.below(pole), derived::tan(inside.upper()), line);
        A::span(from, to)
    }

    /// A cube root brings far ends in; Newton steps from each end do the rest.
    fn cubic(x: A, b: A, value: A) {
        let mut x = x;
        if (b.abs() * A::point(4.0)).below(x.sqr().upper()).maybe() {
            x = x.meet(derived::odd_root(value - b * x, 3));
        }
        for _ in 0..2 {
            x = -from_below(-from_below(x, b, value), b, -value);
        }
        x
    }

    /// With `t = lo + d`, the cubic is `p(lo) + d (t^2 + t lo + lo^2 + b)`.
    fn from_below(x: A, b: A, value: A) {
        let lo = x.lower();
        let square = lo.sqr();
        let slope = (x + lo * A::point(0.5)).sqr() + square * A::point(0.75) + b;
        let step = (x - lo).nonnegative_part().solve_product(slope, value - lo * (square + b));
        unless(step.is_empty() | x.is_empty(), x.meet(lo + step))
    }

    /// The tangent at any `t > 0` says that `(1 + ln t) x - t` is at most the value.
    fn below_tangent(x: A, t: A, value: A) {
        let t = A::select(t.positive(), t, A::point(1.0));
        let product = A::span(A::constant(Interval::ENTIRE), value + t);
        unless(x.is_empty(), x.solve_product(A::point(1.0) + t.ln(), product))
    }

    fn x_ln_x(x: A, value: A) {
        let x = below_tangent(x.nonnegative_part(), A::point(1.0), value);
        let x = below_tangent(x, x.upper(), value);
        let x = below_tangent(x, x.lower(), value);
        unless(x.is_empty() | !x.upper().positive(), x.solve_product(x.ln(), value))
    }

    /// From `y ln x = ln value` for a positive base; a zero base gives the value zero.
    fn base(x: A, y: A, value: A) {
        let positive = x.upper().positive() & value.upper().positive();
        let logarithm = x.ln().solve_product(y, value.ln());
        let zero = unless(value.positive(), A::point(0.0));
        x.meet(unless(!positive | logarithm.is_empty(), logarithm.exp())).union(x.meet(zero))
    }

    fn exponent(x: A, y: A, value: A) {
        let positive = x.positive() | value.positive();
        A::select(positive & x.upper().positive() & value.upper().positive(), y.solve_product(x.ln(), value.ln()), y)
    }
}
