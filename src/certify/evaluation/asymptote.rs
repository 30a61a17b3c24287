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
        let degree = x.degree.max(y.degree);
        let is_at_most = |a: Self, b: Self| a.factor_at(degree, t).at_most(b.factor_at(degree, t));
        match op {
            Op::Min | Op::Max if is_at_most(x, y) => Some(if op == Op::Min { x } else { y }),
            Op::Min | Op::Max if is_at_most(y, x) => Some(if op == Op::Min { y } else { x }),
            _ => None,
        }
    }

    /// `None` if it may be undefined.
    pub fn apply(op: Op, operands: [Self; 3], t: Precise) -> Option<Self> {
        if let Some(chosen) = Self::chosen(op, operands[0], operands[1], t) {
            return Some(chosen);
        }
        let [x, y, _] = operands.map(|operand| operand.degree);
        // For these operations, positive powers of `t` can be taken out of the operands.
        let (degrees, degree) = match op {
            Op::Mul => ([x, y], x + y),
            Op::Div => ([x.max(y), y], x.saturating_sub(y)),
            Op::Sqr => ([x, x], 2 * x),
            Op::Powi(n) => ([x, x], n.saturating_mul(x)),
            Op::Sqrt => ([x / 2 * 2, x], x / 2),
            Op::Abs | Op::Min | Op::Max => ([x.max(y); 2], x.max(y)),
            _ => ([0, 0], 0),
        };
        let ([x, y], degree) = if degree <= HIGHEST_DEGREE { (degrees, degree) } else { ([0, 0], 0) };
        let factors = [operands[0].factor_at(x, t), operands[1].factor_at(y, t), operands[2].factor_at(0, t)];
        Some(Self { degree, factor: operations::range(op, factors)?.0 })
    }
}
