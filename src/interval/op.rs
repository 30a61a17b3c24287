//! The nonlinear operations of the language.

use super::special::Special;

/// An operation on one, two or three reals. Sums are apart: see `Weight`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Mul,
    Div,
    Sqr,
    /// An integer power of at least three.
    Powi(u32),
    /// `x^3 + b x`, to which a shift and a factor reduce every cubic. `b` is meant to be a constant.
    Cubic,
    /// Defined for a positive base, and for a zero base with a positive exponent.
    Pow,
    Sqrt,
    /// The real cube root, which is defined everywhere, but steep at zero.
    Cbrt,
    Exp,
    Ln,
    /// `x ln x`, whose range stays finite down to zero. It is defined where the logarithm is.
    XLnX,
    /// The same, and zero at zero.
    XLnXOrZero,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    /// Of `y`, then `x`. In `(-pi, pi]`, and undefined at the origin.
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    Min,
    Max,
    Sign,
    /// The derivative of `abs`. At zero it is some value in `[-1, 1]`, or none: no such point is
    /// discarded for being undefined, and none is proved.
    Slope,
    Floor,
    /// The distance above the nearest integer, in `[-1/2, 1/2)`.
    Saw,
    /// The second argument where the first is not positive, else the third.
    Chi,
    /// Zero wherever its argument is defined: what remains of a term that has cancelled.
    Defined,
    Special(Special),
}

impl Op {
    #[inline(always)]
    pub fn arity(self) -> usize {
        match self {
            Self::Chi => 3,
            Self::Mul | Self::Div | Self::Cubic | Self::Pow | Self::Atan2 | Self::Min | Self::Max => 2,
            _ => 1,
        }
    }

    /// Whether there are arguments at which it is undefined.
    #[inline(always)]
    pub fn is_partial(self) -> bool {
        use Op::*;
        match self {
            Div | Pow | Sqrt | Ln | XLnX | XLnXOrZero | Tan | Asin | Acos | Atan2 | Acosh | Atanh | Slope => true,
            Special(function) => function.is_partial(),
            _ => false,
        }
    }

    /// Whether it is analytic on the whole space.
    #[inline(always)]
    pub fn is_entire(self) -> bool {
        !self.is_partial() && !self.has_branches() && self != Self::Cbrt
    }

    /// Whether it is defined everywhere, but has a kink or a jump.
    #[inline(always)]
    pub fn has_branches(self) -> bool {
        use Op::*;
        matches!(self, Abs | Min | Max | Sign | Floor | Saw | Chi)
    }

    /// Roughly the time that an enclosure takes, in multiplications.
    pub fn cost(self) -> u32 {
        use Op::*;
        match self {
            Mul | Sqr | Abs | Min | Max | Sign | Slope | Floor | Saw | Chi | Defined => 1,
            Div | Sqrt => 2,
            Powi(_) => 4,
            Exp | Ln | Atan | Cubic => 6,
            Sin | Cos => 10,
            Special(_) => 200,
            _ => 20,
        }
    }
}
