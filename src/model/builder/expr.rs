//! Expressions, as the text that states them.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::words::{built_in, number};
use crate::error::{Error, printable};
use crate::interval::decimal::Decimal;

/// An expression in a [`Builder`](crate::Builder)'s variables. Combine these, references to them and `f64`s with
/// `+ - * /`. An `f64` stands for exactly that double, so `0.1` is not one tenth: see
/// [`decimal`](Self::decimal).
#[derive(Clone, Debug)]
pub struct Expr {
    pub(super) text: String,
    binding: Binding,
}

/// How tightly an expression's outermost operator binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Whole,
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::whole(format!("({})", number(value)))
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! functions {
    ($($name:ident($($other:ident)?))*) => {$(
        #[doc = concat!("The language's `", stringify!($name), "`.")]
        pub fn $name(&self $(, $other: impl Into<Expr>)?) -> Self {
            Self::call(stringify!($name), &[self $(, &$other.into())?])
        }
    )*};
}

macro_rules! bessel_functions {
    ($($name:ident)*) => {$(
        #[doc = concat!("The language's `", stringify!($name), "(order, self)`.")]
        pub fn $name(&self, order: i32) -> Self {
            Self::call(stringify!($name), &[&f64::from(order).into(), self])
        }
    )*};
}

impl Expr {
    /// The text must need no parentheses.
    pub(super) fn whole(text: String) -> Self {
        Self { text, binding: Binding::Whole }
    }

    fn call(function: &str, arguments: &[&Self]) -> Self {
        let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        Self::whole(format!("{}({})", built_in(function), arguments.join(", ")))
    }

    /// The true value, and not the nearest double.
    pub fn pi() -> Self {
        Self::whole(built_in("pi"))
    }

    /// Exactly that number, such as `"0.1"` or `"-2.5e-3"`.
    pub fn decimal(text: &str) -> Result<Self, Error> {
        let (sign, size) = text.strip_prefix('-').map_or(("", text), |size| ("-", size));
        match Decimal::parse(size) {
            Some(size) => Ok(Self::whole(format!("({sign}{})", size.text()))),
            None => Err(Error::input(format!("`{}` is no decimal number", printable(text)))),
        }
    }

    functions!(sqrt() exp() ln() sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh() abs());
    functions!(sign() floor() ceil() pow(exponent) atan2(x) min(other) max(other));
    functions!(cbrt() log2() log10() xlogx() cot() sinc() atanhc() atanhccc() erf() erfc() gamma() lgamma() hypot(other));
    functions!(diff(variable) inf() mid() sup());
    bessel_functions!(besselj bessely besseli besselk);

    /// The language's `chi`: the first value where this one is not positive, and else the second.
    pub fn chi(&self, if_not_positive: impl Into<Expr>, if_positive: impl Into<Expr>) -> Self {
        Self::call("chi", &[self, &if_not_positive.into(), &if_positive.into()])
    }

    /// An integer power.
    pub fn powi(&self, exponent: i32) -> Self {
        self.pow(f64::from(exponent))
    }

    /// Without parentheses where none are needed, so that a long sum is not a deep one.
    fn join(self, operator: &str, binding: Binding, right: Self) -> Self {
        let left = if self.binding < binding { format!("({})", self.text) } else { self.text };
        let right = if right.binding <= binding { format!("({})", right.text) } else { right.text };
        Self { text: left + operator + &right, binding }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:literal $binding:ident;)*) => {$(
        operators!(@ $name $method $operator $binding, <T: Into<Expr>> Expr, T);
        operators!(@ $name $method $operator $binding, <T: Into<Expr>> &Expr, T);
        operators!(@ $name $method $operator $binding, f64, Expr);
        operators!(@ $name $method $operator $binding, f64, &Expr);
    )*};
    (@ $name:ident $method:ident $operator:literal $binding:ident, <T: Into<Expr>> $left:ty, T) => {
        impl<T: Into<Expr>> $name<T> for $left {
            type Output = Expr;
            fn $method(self, right: T) -> Expr {
                Expr::from(self).join($operator, Binding::$binding, right.into())
            }
        }
    };
    (@ $name:ident $method:ident $operator:literal $binding:ident, f64, $right:ty) => {
        impl $name<$right> for f64 {
            type Output = Expr;
            fn $method(self, right: $right) -> Expr {
                Expr::from(self).$method(right)
            }
        }
    };
}

operators! {
    Add add " + " Sum;
    Sub sub " - " Sum;
    Mul mul "*" Product;
    Div div "/" Product;
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        Expr::whole(format!("(-({}))", self.text))
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

impl std::iter::Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::from(0.0), Add::add)
    }
}
