//! An arithmetic of leading terms, for functions of a parameter `t` that grows without bound.

use crate::certify::evaluation::operations;
use crate::interval::{Arithmetic, Interval, Op, Precise, Tight};

/// An exponential outgrows every power; this one stands in for it.
const STEEP: f64 = (1u64 << 30) as f64;

/// A function that is defined, and lies in `factor * t^degree`, for all large enough `t`.
#[derive(Clone, Copy)]
pub struct LeadingTerm {
    factor: Precise,
    degree: f64,
}

/// What `t^degree` lies in, for all large enough `t`.
fn power_of_t(degree: f64) -> Precise {
    if degree > 0.0 {
        Precise::between(f64::MAX, f64::INFINITY)
    } else if degree < 0.0 {
        Precise::between(0.0, 0f64.next_up())
    } else {
        Precise::point(1.0)
    }
}

impl LeadingTerm {
    pub fn constant(value: Interval) -> Self {
        Self { factor: Precise::constant(value), degree: 0.0 }
    }

    pub fn monomial(factor: f64, degree: f64) -> Self {
        Self { factor: Precise::point(factor), degree }
    }

    /// For a degree that is known only by an enclosure. The rest of the power is at least one.
    fn with_degree(factor: Precise, degree: Interval) -> Option<Self> {
        let rest = if degree.lo == degree.hi { Precise::point(1.0) } else { Precise::between(1.0, f64::INFINITY) };
        degree.is_bounded().then(|| Self { factor: factor * rest, degree: degree.lo })
    }

    /// Holds its values for all large enough `t`.
    pub fn range(self) -> Interval {
        self.factor_at(0.0).bounds()
    }

    pub fn is_negative(self) -> bool {
        self.factor.negative()
    }

    /// Whether it tends to minus infinity.
    pub fn falls_without_bound(self) -> bool {
        self.degree > 0.0 && self.factor.negative()
    }

    fn tends_to_zero(self) -> bool {
        self.degree < 0.0 && self.factor.bounds().is_bounded()
    }

    fn is_zero(self) -> bool {
        self.factor.bounds() == Interval::ZERO
    }

    /// Its factor, if it is written with another degree.
    fn factor_at(self, degree: f64) -> Precise {
        self.factor * power_of_t(self.degree - degree)
    }

    /// For a function `f` of two reals with `f(s*a, s*b) = s*f(a, b)` wherever `s` is positive.
    fn homogeneous(self, other: Self, f: impl Fn(Precise, Precise) -> Precise) -> Self {
        let degree = if self.is_zero() {
            other.degree
        } else if other.is_zero() {
            self.degree
        } else {
            self.degree.max(other.degree)
        };
        Self { factor: f(self.factor_at(degree), other.factor_at(degree)), degree }
    }

    pub fn plus(self, other: Self) -> Self {
        self.homogeneous(other, |a, b| a + b)
    }

    pub fn negated(self) -> Self {
        Self { factor: -self.factor, ..self }
    }

    fn exp(self) -> Option<Self> {
        if self.degree > 0.0 && self.factor.positive() {
            Some(Self { factor: Precise::between(1.0, f64::INFINITY), degree: STEEP })
        } else if self.falls_without_bound() {
            Some(Self { factor: Precise::between(0.0, 1.0), degree: -STEEP })
        } else {
            Self::by_ranges(Op::Exp, [self; 3])
        }
    }

    /// `None` if the operation may be undefined.
    pub fn apply(op: Op, [x, y, z]: [Self; 3]) -> Option<Self> {
        let x_degree = Interval::point(x.degree);
        let y_degree = Interval::point(y.degree);
        let of_factors =
            |degree| Self::with_degree(operations::image(op, [x.factor, y.factor, z.factor])?.range, degree);
        match op {
            Op::Mul => of_factors(x_degree + y_degree),
            Op::Div => of_factors(x_degree - y_degree),
            Op::Sqr => of_factors(x_degree + x_degree),
            Op::Powi(n) => of_factors(x_degree * Interval::point(n.into())),
            Op::Sqrt => of_factors(x_degree * Interval::point(0.5)),
            Op::Cbrt => of_factors(x_degree / Interval::point(3.0)),
            Op::Pow if y.degree == 0.0 => of_factors(x_degree * y.factor.bounds()),
            Op::Pow if x.degree == 0.0 && x.factor.positive() => Self { factor: x.factor.ln() * y.factor, ..y }.exp(),
            Op::Abs => of_factors(x_degree),
            Op::Min => Some(x.homogeneous(y, Precise::min)),
            Op::Max => Some(x.homogeneous(y, Precise::max)),
            Op::Exp => x.exp(),
            Op::Sinh | Op::Cosh if x.degree > 0.0 => {
                let falling = x.negated().exp()?;
                let twice = x.exp()?.plus(if op == Op::Cosh { falling } else { falling.negated() });
                Some(Self { factor: twice.factor * Precise::point(0.5), ..twice })
            }
            Op::Sin | Op::Tan | Op::Asin | Op::Atan | Op::Sinh | Op::Tanh if x.tends_to_zero() => {
                // Each of these has the slope one at zero.
                Some(Self { factor: x.factor * Precise::between(1f64.next_down(), 1f64.next_up()), ..x })
            }
            Op::Floor if x.degree > 0.0 => Some(x.plus(Self::constant(Interval::new(-1.0, 0.0)))),
            _ => Self::by_ranges(op, [x, y, z]),
        }
    }

    fn by_ranges(op: Op, arguments: [Self; 3]) -> Option<Self> {
        let factor = operations::image(op, arguments.map(|argument| argument.factor_at(0.0)))?.range;
        Some(Self { factor, degree: 0.0 })
    }
}
