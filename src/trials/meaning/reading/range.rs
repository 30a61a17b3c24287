//! What an expression stands for after `in`: interval arithmetic without rounding.

use std::cmp::Ordering::{Equal, Greater};

use super::elementary;
use super::expression::{Evaluator, callee, operand};
use super::matrix::Matrix;
use super::number::Number;
use super::scope::{Meaning, Scope};
use super::truth::Truth;
use crate::model::parsed::{Expr, Form};

#[derive(Clone, Debug)]
pub struct Range {
    pub lo: Number,
    pub hi: Number,
    is_empty: bool,
    /// Whether it is written with one number for both ends, so that to be in it is an equation.
    pub is_one_number: bool,
}

/// How the name of an interval is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Names {
    /// As its declared range, until something is computed from it.
    Declared,
    /// As the one value that it has.
    Fixed,
    /// As all the values that it may have.
    Widest,
}

impl Range {
    pub fn new(lo: Number, hi: Number) -> Self {
        Self { is_empty: lo.compare(&hi) == Some(Greater), lo, hi, is_one_number: false }
    }

    fn point(value: &Number) -> Self {
        Self::new(value.clone(), value.clone())
    }

    /// The point that lies this share of the way from the lower end to the upper.
    pub fn at(&self, share: f64) -> Number {
        &(&self.lo * &(1.0 - share).into()) + &(&self.hi * &share.into())
    }

    pub fn contains(&self, value: &Number) -> Truth {
        if self.is_empty {
            Truth::False
        } else {
            Truth::of(&self.lo, '≤', value).min(Truth::of(value, '≤', &self.hi))
        }
    }

    fn hull(values: &[Number], is_empty: bool) -> Self {
        let fold = |pick: fn(&Number, &Number) -> Number| values.iter().fold(values[0].clone(), |a, b| pick(&a, b));
        Self { lo: fold(Number::min), hi: fold(Number::max), is_empty, is_one_number: false }
    }

    /// The image under a function that is monotone between the `turns`.
    fn image(&self, turns: &[Number], function: impl Fn(&Number) -> Number) -> Self {
        let inside = turns.iter().filter(|turn| self.contains(turn) != Truth::False);
        Self::hull(&inside.chain([&self.lo, &self.hi]).map(function).collect::<Vec<_>>(), self.is_empty)
    }

    /// The image under a function that is monotone in each argument.
    fn corners(&self, other: &Self, function: impl Fn(&Number, &Number) -> Number) -> Self {
        let values = [&self.lo, &self.hi].map(|a| [&other.lo, &other.hi].map(|b| function(a, b)));
        Self::hull(values.as_flattened(), self.is_empty || other.is_empty)
    }

    fn binary(&self, operator: char, other: &Self) -> Self {
        let is_empty = self.is_empty || other.is_empty;
        let is_zero = |end: &Number| end.sign() == Some(Equal);
        match operator {
            '+' => Self::hull(&[&self.lo + &other.lo, &self.hi + &other.hi], is_empty),
            '-' => Self::hull(&[&self.lo - &other.hi, &self.hi - &other.lo], is_empty),
            '*' => self.corners(other, |a, b| if is_zero(a) || is_zero(b) { 0.0.into() } else { a * b }),
            '/' => self.corners(other, |a, b| a / b),
            _ => self.image(&[0.0.into()], |base| elementary::power(base, &other.lo)),
        }
    }

    fn unary(&self, name: &str) -> Self {
        let turns = match name {
            "sin" | "cos" => (-16..=16).map(|k| &Number::pi() * &(f64::from(k) / 2.0).into()).collect(),
            _ => vec![0.0.into()],
        };
        self.image(&turns, |x| elementary::unary(name, x))
    }
}

impl Evaluator {
    pub fn range<'a>(&self, expr: &'a Expr<'a>, scope: &Scope<'a>, names: Names) -> Matrix<Range> {
        let same = |part| self.range(part, scope, names);
        let computed = |part| self.range(part, scope, if names == Names::Declared { Names::Fixed } else { names });
        let thin = || self.value(expr, scope).map(Range::point);
        match &expr.form {
            Form::Name(name) => match (scope.find(name), names) {
                (Some(Meaning::Constant { declared, .. }), Names::Declared) => declared.clone(),
                (Some(Meaning::Constant { widest, .. }), Names::Widest) => widest.clone(),
                (Some(Meaning::Temporary(expr, scope)), Names::Declared | Names::Widest) => {
                    self.range(expr, scope, names)
                }
                _ => thin(),
            },
            Form::Interval(ends) => {
                let range = Range::new(computed(&ends[0]).scalar().lo.clone(), computed(&ends[1]).scalar().hi.clone());
                let is_one_number =
                    matches!((&ends[0].form, &ends[1].form), (Form::Decimal(a), Form::Decimal(b)) if a == b);
                Range { is_one_number, ..range }.into()
            }
            Form::Ball(parts) => {
                let radius = computed(&parts[1]).scalar().unary("abs").hi;
                computed(&parts[0]).map(|centre| Range::new(&centre.lo - &radius, &centre.hi + &radius))
            }
            Form::Chain(first, rest) => rest.iter().fold(computed(first), |left, (operator, _, right)| {
                left.zip(&computed(right), |a, b| a.binary(*operator, b))
            }),
            Form::Negate(inner) => computed(inner).map(|range| range.image(&[], |end| -end)),
            Form::Transpose(inner) => same(inner).transposed(),
            Form::Row(elements) => Matrix::row(elements.iter().map(same)),
            Form::Column(elements) => Matrix::column(elements.iter().map(same)),
            Form::Apply { target, arguments, first } => match (callee(target, scope), &arguments[..]) {
                (None, _) => same(target).select(&self.indices(arguments, *first, scope)),
                (Some("inf" | "mid" | "sup"), _) => thin(),
                (Some(name), [only]) => computed(operand(only)).map(|range| range.unary(name)),
                (Some(name), [a, b]) => computed(operand(a))
                    .zip(&computed(operand(b)), |a, b| a.corners(b, |a, b| elementary::apply(name, &[a, b]))),
                _ => thin(),
            },
            Form::Decimal(_) | Form::Double(_) | Form::Sum(..) => thin(),
        }
    }
}
