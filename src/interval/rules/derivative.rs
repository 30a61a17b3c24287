//! Enclosures of first and second derivatives.

use crate::interval::op::Op;
use crate::interval::{Arithmetic, derived};

/// Encloses the slopes in each argument, on a box where `op` is Lipschitz and has its range in
/// `value`. At a kink these are Clarke's generalised derivatives.
#[inline(always)]
pub fn partials<A: Arithmetic>(op: Op, value: A, [x, y, _]: [A; 3]) -> [A; 3] {
    let (zero, one) = (A::point(0.0), A::point(1.0));
    let only = match op {
        Op::Mul => return [y, x, zero],
        Op::Div => return [one / y, -(value / y), zero],
        Op::Cubic => return [A::point(3.0) * x.sqr() + y, x, zero],
        Op::Pow => return [y * derived::pow(x, y - one), value * x.ln(), zero],
        Op::Atan2 => {
            let square = x.sqr() + y.sqr();
            return [y / square, -(x / square), zero];
        }
        Op::Max => return [share(x, y), share(y, x), zero],
        Op::Min => return [share(y, x), share(x, y), zero],
        Op::Chi => return [zero, A::select(x.positive(), zero, one), A::select(x.positive(), one, zero)],
        Op::Sqr => x + x,
        Op::Powi(n) => A::point(f64::from(n)) * derived::powi(x, n - 1),
        Op::Sqrt => A::point(0.5) * steep(x),
        Op::Cbrt => steep(value.sqr()).sqr() / A::point(3.0),
        Op::Exp => value,
        Op::Ln => one / x,
        Op::XLnX | Op::XLnXOrZero => one + x.ln(),
        Op::Sin => x.cos(),
        Op::Cos => -x.sin(),
        Op::Tan => one + value.sqr(),
        Op::Asin => steep(one - x.sqr()),
        Op::Acos => -steep(one - x.sqr()),
        Op::Atan => one / (one + x.sqr()),
        Op::Sinh => derived::cosh(x),
        Op::Cosh => derived::sinh(x),
        Op::Tanh => one - value.sqr(),
        Op::Asinh => one / (one + x.sqr()).sqrt(),
        Op::Acosh => steep(x.sqr() - one),
        Op::Atanh => steep(one - x.sqr()).sqr(),
        Op::Abs => derived::slope(x),
        Op::Saw => one,
        Op::Sign | Op::Slope | Op::Floor | Op::Defined => zero,
        Op::Special(function) => x.lane_by_lane(x, function, |function, x, _| function.slope(x)),
    };
    [only, zero, zero]
}

/// `1 / sqrt(x)`, for a positive quantity whose enclosure rounding may have taken to zero.
#[inline(always)]
fn steep<A: Arithmetic>(x: A) -> A {
    A::point(1.0) / x.hull(x.upper().max(A::point(f64::MIN_POSITIVE))).sqrt()
}

/// The slope of `max(x, other)` in `x`.
#[inline(always)]
fn share<A: Arithmetic>(x: A, other: A) -> A {
    A::select(other.below(x), A::point(1.0), A::select(x.below(other), A::point(0.0), A::between(0.0, 1.0)))
}

/// Encloses the second derivative in the first argument, for the operations that have a simple
/// one. `value` need only hold the range of `op`.
#[inline(always)]
pub fn curvature<A: Arithmetic>(op: Op, value: A, [x, y, _]: [A; 3]) -> Option<A> {
    let (one, two) = (A::point(1.0), A::point(2.0));
    Some(match op {
        Op::Powi(n) => A::point(f64::from(n)) * A::point(f64::from(n - 1)) * derived::powi(x, n - 2),
        Op::Pow => y * (y - one) * derived::pow(x, y - two),
        Op::Exp | Op::Sinh | Op::Cosh => value,
        Op::Sin | Op::Cos => -value,
        Op::Ln => -(one / x).sqr(),
        Op::XLnX | Op::XLnXOrZero => one / x,
        Op::Sqrt => A::point(-0.25) / (x * x.sqrt()),
        Op::Tan => two * value * (one + value.sqr()),
        Op::Tanh => -two * value * (one - value.sqr()),
        Op::Atan => -two * x / (one + x.sqr()).sqr(),
        Op::Special(function) => x.lane_by_lane(x, function, |function, x, _| function.bend(x)),
        _ => return None,
    })
}
