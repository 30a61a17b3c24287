//! An arithmetic of functions that are affine in one variable, with leading terms as their coefficients.

use super::leading_term::LeadingTerm;
use crate::interval::{Interval, Op};

/// `slope * y + offset`, for one variable `y`. Without a slope, it does not depend on `y`.
#[derive(Clone, Copy)]
pub struct Affine {
    slope: Option<LeadingTerm>,
    pub offset: LeadingTerm,
}

impl Affine {
    pub fn of(offset: LeadingTerm) -> Self {
        Self { slope: None, offset }
    }

    /// `y` itself.
    pub fn unknown() -> Self {
        Self { slope: Some(LeadingTerm::constant(Interval::point(1.0))), offset: LeadingTerm::constant(Interval::ZERO) }
    }

    pub fn plus(self, other: Self) -> Self {
        let slope = self.slope.into_iter().chain(other.slope).reduce(LeadingTerm::plus);
        Self { slope, offset: self.offset.plus(other.offset) }
    }

    pub fn negated(self) -> Self {
        Self { slope: self.slope.map(LeadingTerm::negated), offset: self.offset.negated() }
    }

    /// `None` if the result may be undefined, or is not affine.
    pub fn apply(op: Op, arguments: [Self; 3]) -> Option<Self> {
        let offset = LeadingTerm::apply(op, arguments.map(|argument| argument.offset))?;
        if arguments.iter().all(|argument| argument.slope.is_none()) {
            return Some(Self::of(offset));
        }
        let [x, y, _] = arguments;
        let slope = match (op, x.slope, y.slope) {
            (Op::Mul | Op::Div, Some(slope), None) => LeadingTerm::apply(op, [slope, y.offset, slope])?,
            (Op::Mul, None, Some(slope)) => LeadingTerm::apply(op, [x.offset, slope, slope])?,
            _ => return None,
        };
        Some(Self { slope: Some(slope), offset })
    }

    /// The value of `y` at which it is zero.
    pub fn root(self) -> Option<LeadingTerm> {
        LeadingTerm::apply(Op::Div, [self.offset.negated(), self.slope?, self.offset])
    }
}
