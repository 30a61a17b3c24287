//! Expressions that have a text for the solver, and values from MPFR.

use std::ops::{Add, Div, Mul, Sub};

use crate::interval::oracle::{exact, plain, range};
use crate::interval::{Interval, Op, rules};

#[derive(Clone)]
pub enum Expression {
    Variable(usize),
    /// A multiple of 1/64, which its text gives exactly.
    Constant(f64),
    Sum(Box<[Expression; 2]>),
    /// With its text, in which each `$` stands for the next argument.
    Apply(Op, &'static str, Vec<Expression>),
}

pub fn constant(value: f64) -> Expression {
    Expression::Constant((value * 64.0).round() / 64.0)
}

pub fn sum(terms: impl IntoIterator<Item = Expression>) -> Expression {
    terms.into_iter().reduce(Add::add).unwrap_or(constant(0.0))
}

impl Expression {
    pub fn text(&self) -> String {
        match self {
            Self::Variable(j) => format!("x{j}"),
            Self::Constant(value) => format!("({value})"),
            Self::Sum(terms) => format!("({} + {})", terms[0].text(), terms[1].text()),
            Self::Apply(_, pattern, arguments) => {
                arguments.iter().fold((*pattern).to_owned(), |done, argument| done.replacen('$', &argument.text(), 1))
            }
        }
    }

    /// `None` unless it is certainly defined at the point.
    pub fn at(&self, point: &[Interval]) -> Option<Interval> {
        match self {
            Self::Variable(j) => Some(point[*j]),
            Self::Constant(value) => Some(Interval::point(*value)),
            Self::Sum(terms) => Some(plain(exact(terms[0].at(point)?) + exact(terms[1].at(point)?))),
            Self::Apply(op, _, arguments) => {
                let mut values = [Interval::ZERO; 3];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = argument.at(point)?;
                }
                rules::regularity(*op, values).defined.then(|| range(*op, values)).filter(|value| value.is_bounded())
            }
        }
    }

    pub fn sqr(self) -> Self {
        Self::Apply(Op::Sqr, "($^2)", vec![self])
    }

    pub fn sqrt(self) -> Self {
        Self::Apply(Op::Sqrt, "sqrt($)", vec![self])
    }

    pub fn exp(self) -> Self {
        Self::Apply(Op::Exp, "exp($)", vec![self])
    }

    pub fn ln(self) -> Self {
        Self::Apply(Op::Ln, "ln($)", vec![self])
    }

    /// The exponent is moved off the whole numbers, whose powers are defined for negative bases too.
    pub fn power(self, exponent: f64) -> Self {
        Self::Apply(Op::Pow, "($^$)", vec![self, constant((exponent * 8.0).round() / 8.0 + 1.0 / 16.0)])
    }
}

impl Add for Expression {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::Sum(Box::new([self, other]))
    }
}

impl Sub for Expression {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        sum([self, Self::Apply(Op::Mul, "($*$)", vec![constant(-1.0), other])])
    }
}

impl Mul for Expression {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::Apply(Op::Mul, "($*$)", vec![self, other])
    }
}

impl Div for Expression {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::Apply(Op::Div, "($/$)", vec![self, other])
    }
}
