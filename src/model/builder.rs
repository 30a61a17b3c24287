//! Models from Rust expressions. They are written out as Minibex text, with every double exact.

use std::ops::{Add, Div, Mul, Neg, RangeInclusive, Sub};

use super::Model;
use crate::error::{Error, printable};

/// An expression in a [`Builder`]'s variables. Combine these, references to them and `f64`s with
/// `+ - * /`. An `f64` stands for exactly that double, so `0.1` is not one tenth.
#[derive(Clone, Debug)]
pub struct Expr {
    text: String,
    binding: Binding,
}

/// How tightly an expression's outermost operator binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Whole,
}

/// States a model, one variable, constraint or objective at a time.
///
/// ```
/// use boxwood::{Builder, Options, Status};
///
/// let mut builder = Builder::new();
/// let (x, y) = (builder.variable("x", -2.0..=2.0), builder.variable("y", -2.0..=2.0));
/// builder.equal(x.powi(2) + y.powi(2), 1.0).equal(&y, x.sin());
/// let outcome = boxwood::solve(&builder.build()?, &Options::default())?;
/// assert_eq!(outcome.count(Status::Unique), 2);
/// # Ok::<(), boxwood::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    variables: String,
    objectives: String,
    constraints: String,
    bad_name: Option<String>,
}

/// Text that is read as exactly this double.
fn number(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "+oo" } else { "-oo" }.to_owned();
    }
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return format!("{value}");
    }
    let sign = if value < 0.0 { "-" } else { "" };
    format!("{sign}#{:016x}", value.abs().to_bits())
}

impl Builder {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. The name is a letter followed by letters, digits and `_`. A bound may be infinite.
    pub fn variable(&mut self, name: &str, domain: RangeInclusive<f64>) -> Expr {
        if !(name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_')) {
            self.bad_name.get_or_insert(name.to_owned());
        }
        self.variables += &format!("{name} in [{}, {}];\n", number(*domain.start()), number(*domain.end()));
        Expr { text: name.to_owned(), binding: Binding::Whole }
    }

    /// Requires `left = right`.
    pub fn equal(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) -> &mut Self {
        self.constraints += &format!("{} == {};\n", left.into().text, right.into().text);
        self
    }

    /// Requires `left <= right`.
    pub fn at_most(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) -> &mut Self {
        self.constraints += &format!("{} <= {};\n", left.into().text, right.into().text);
        self
    }

    /// Adds an objective. With several, the solutions are the Pareto set.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> &mut Self {
        self.objectives += &format!("minimize {};\n", objective.into().text);
        self
    }

    /// As [`minimize`](Self::minimize).
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> &mut Self {
        self.objectives += &format!("maximize {};\n", objective.into().text);
        self
    }

    /// The model, or what is wrong with it.
    pub fn build(&self) -> Result<Model, Error> {
        match &self.bad_name {
            Some(name) => Err(Error::input(format!(
                "`{}` is no name: use a letter, then letters, digits and `_`",
                printable(name)
            ))),
            None => Model::parse(&format!(
                "variables\n{}{}constraints\n{}end",
                self.variables, self.objectives, self.constraints
            )),
        }
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self { text: format!("({})", number(value)), binding: Binding::Whole }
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
            let arguments = [self.text.clone() $(, $other.into().text)?].join(", ");
            Self { text: format!("{}({arguments})", stringify!($name)), binding: Binding::Whole }
        }
    )*};
}

impl Expr {
    functions!(sqrt() exp() ln() sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh() abs());
    functions!(sign() floor() ceil() pow(exponent) atan2(x) min(other) max(other));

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
        Expr { text: format!("(-({}))", self.text), binding: Binding::Whole }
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
