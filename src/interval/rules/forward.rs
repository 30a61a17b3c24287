//! Ranges of the operations, and where each is defined, continuous and Lipschitz.

use crate::interval::op::Op;
use crate::interval::scalar::Interval;
use crate::interval::{Arithmetic, Mask, Special, derived};

/// Encloses the values taken where `op` is defined. May be empty if it is defined nowhere.
#[inline(always)]
pub fn forward<A: Arithmetic>(op: Op, [x, y, z]: [A; 3]) -> A {
    match op {
        Op::Mul => x * y,
        Op::Div => x / y,
        Op::Sqr => x.sqr(),
        Op::Powi(n) => derived::powi(x, n),
        Op::Cubic => derived::cubic(x, y),
        Op::Pow => derived::pow(x, y),
        Op::Sqrt => x.sqrt(),
        Op::Cbrt => derived::cbrt(x),
        Op::Exp => x.exp(),
        Op::Ln => x.ln(),
        Op::XLnX => derived::x_ln_x(x),
        Op::XLnXOrZero => derived::x_ln_x_or_zero(x),
        Op::Sin => x.sin(),
        Op::Cos => x.cos(),
        Op::Tan => derived::tan(x),
        Op::Asin => derived::asin(x),
        Op::Acos => derived::acos(x),
        Op::Atan => x.atan(),
        Op::Atan2 => derived::atan2(x, y),
        Op::Sinh => derived::sinh(x),
        Op::Cosh => derived::cosh(x),
        Op::Tanh => derived::tanh(x),
        Op::Asinh => derived::asinh(x),
        Op::Acosh => derived::acosh(x),
        Op::Atanh => derived::atanh(x),
        Op::Abs => x.abs(),
        Op::Min => x.min(y),
        Op::Max => x.max(y),
        Op::Sign => derived::sign(x),
        Op::Slope => derived::slope(x),
        Op::Floor => x.floor(),
        Op::Saw => derived::saw(x),
        Op::Chi => A::select(x.positive(), z, A::select(x.upper().positive(), y.hull(z), y)),
        Op::Defined => A::point(0.0),
        Op::Special(function) => x.lane_by_lane(x, function, |function, x, _| function.range(x)),
    }
}

/// What is known of a function on a whole box, as in IEEE 1788's decorations. Each implies those
/// before it.
#[derive(Clone, Copy, Debug)]
pub struct Regularity<M> {
    pub defined: M,
    pub continuous: M,
    /// Enough for mean-value forms and Newton steps: `partials` encloses every slope.
    pub lipschitz: M,
}

impl<M: Mask> Regularity<M> {
    #[inline(always)]
    pub fn all(holds: M) -> Self {
        Self { defined: holds, continuous: holds, lipschitz: holds }
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            defined: self.defined & other.defined,
            continuous: self.continuous & other.continuous,
            lipschitz: self.lipschitz & other.lipschitz,
        }
    }
}

#[inline(always)]
pub fn regularity<A: Arithmetic>(op: Op, [x, y, _]: [A; 3]) -> Regularity<A::Mask> {
    let zero = A::point(0.0);
    let one = A::point(1.0);
    let always = A::Mask::splat(true);
    let steep_at_edge = |closed, open| Regularity { defined: closed, continuous: closed, lipschitz: open };
    let jumping = |defined, steady| Regularity { defined, continuous: steady, lipschitz: steady };
    match op {
        Op::Div => Regularity::all(y.nonzero()),
        Op::Slope => Regularity::all(x.nonzero()),
        Op::Ln | Op::XLnX => Regularity::all(x.positive()),
        Op::Tan => Regularity::all(x.cos().nonzero()),
        Op::Atanh => Regularity::all(x.abs().below(one)),
        Op::Sqrt | Op::XLnXOrZero => steep_at_edge(zero.at_most(x), x.positive()),
        Op::Cbrt => steep_at_edge(always, x.nonzero()),
        Op::Pow => steep_at_edge(x.positive() | (zero.at_most(x) & y.positive()), x.positive()),
        Op::Asin | Op::Acos => steep_at_edge(x.within(A::constant(Interval::UNIT)), x.abs().below(one)),
        Op::Acosh => steep_at_edge(one.at_most(x), one.below(x)),
        Op::Atan2 => jumping(x.nonzero() | y.nonzero(), x.nonzero() | y.positive() | (y.nonzero() & zero.at_most(x))),
        Op::Sign => jumping(always, derived::is_thin(derived::sign(x))),
        Op::Floor => jumping(always, derived::is_thin(x.floor())),
        Op::Saw => jumping(always, derived::is_thin(derived::round(x))),
        Op::Chi => jumping(always, x.positive() | x.at_most(zero)),
        Op::Special(function) => {
            let one_if_defined = |function: Special, x, _| Interval::point(function.is_defined_on(x).into());
            Regularity::all(x.lane_by_lane(x, function, one_if_defined).positive())
        }
        _ => Regularity::all(always),
    }
}
