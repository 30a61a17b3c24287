//! Ranges far from zero, where the terms of a polynomial overflow or swamp each other, but its leading one decides.

use super::operations;
use crate::interval::{Arithmetic, Op, Precise};

/// Higher powers are taken as they are.
const HIGHEST_DEGREE: u32 = 1000;

/// A member of `factor`, times `t` to the power `degree`, where `t` is one variable's size and at least one.
#[derive(Clone, Copy)]
pub struct Asymptote {
    pub degree: u32,
    pub factor: Precise,
}

impl From<Precise> for Asymptote {
    fn from(factor: Precise) -> Self {
        Self { degree: 0, factor }
    }
}

impl Asymptote {
    /// The factor that it has with that power of `t`.
    pub fn factor_at(self, degree: u32, t: Precise) -> Precise {
        if degree <= self.degree {
            self.factor * operations::power(t, self.degree - degree)
        } else {
            self.factor * operations::power(Precise::point(1.0) / t, degree - self.degree)
        }
    }

    pub fn plus(self, other: Self, t: Precise) -> Self {
        let degree = self.degree.max(other.degree);
        Self { degree, factor: self.factor_at(degree, t) + other.factor_at(degree, t) }
    }

    /// The operand that `min` or `max` certainly returns. At the other's degree its factor might underflow.
    fn chosen(op: Op, x: Self, y: Self, t: Precise) -> Option<Self> {
        if !matches!(op, Op::Min | Op::Max) {
            return None;
        }
        let degree = x.degree.max(y.degree);
        let is_at_most = |a: Self, b: Self| a.factor_at(degree, t).at_most(b.factor_at(degree, t));
        if is_at_most(x, y) {
            Some(if op == Op::Min { x } else { y })
        } else if is_at_most(y, x) {
            Some(if op == Op::Min { y } else { x })
        } else {
            None
        }
    }

    /// `None` if it may be undefined.
    pub fn apply(op: Op, [x, y, z]: [Self; 3], t: Precise) -> Option<Self> {
        if let Some(chosen) = Self::chosen(op, x, y, t) {
            return Some(chosen);
        }
        let degrees = Degrees::of(op, x.degree, y.degree);
        let factors = [x.factor_at(degrees.x, t), y.factor_at(degrees.y, t), z.factor_at(0, t)];
        Some(Self { degree: degrees.result, factor: operations::image(op, factors)?.range })
    }
}

/// The powers of `t` that are taken out of an operation's first two operands, and the power that its result then has.
struct Degrees {
    x: u32,
    y: u32,
    result: u32,
}

impl Degrees {
    const NONE: Self = Self { x: 0, y: 0, result: 0 };

    /// For operands of the degrees `x` and `y`.
    fn of(op: Op, x: u32, y: u32) -> Self {
        let higher = x.max(y);
        // For these operations, positive powers of `t` can be taken out of the operands.
        let degrees = match op {
            Op::Mul => Self { x, y, result: x + y },
            Op::Div => Self { x: higher, y, result: x.saturating_sub(y) },
            Op::Sqr => Self { x, y: x, result: 2 * x },
            Op::Powi(n) => Self { x, y: x, result: n.saturating_mul(x) },
            Op::Sqrt => Self { x: x / 2 * 2, y: x, result: x / 2 },
            Op::Abs | Op::Min | Op::Max => Self { x: higher, y: higher, result: higher },
            _ => Self::NONE,
        };
        if degrees.result <= HIGHEST_DEGREE { degrees } else { Self::NONE }
    }
}
