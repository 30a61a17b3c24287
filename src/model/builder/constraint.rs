//! Constraints, as the text that states them.

use std::ops::RangeInclusive;

use super::expr::Expr;
use super::words::built_in;

/// What a [`Builder`](crate::Builder) can [`require`](crate::Builder::require). [`Expr::equals`] and the like make one.
#[derive(Clone, Debug)]
#[must_use = "a constraint holds only once a builder requires it"]
pub struct Constraint {
    /// In parentheses, so that it can be part of any other.
    pub(super) text: String,
    /// Those of its quantifiers.
    pub(super) names: Vec<String>,
}

pub(super) fn interval(range: RangeInclusive<impl Into<Expr>>) -> String {
    let (lower, upper) = range.into_inner();
    format!("[{}, {}]", lower.into().text, upper.into().text)
}

impl Expr {
    fn related(&self, relation: &str, right: &str) -> Constraint {
        Constraint { text: format!("({} {relation} {right})", self.text), names: Vec::new() }
    }

    /// `self = other`.
    pub fn equals(&self, other: impl Into<Expr>) -> Constraint {
        self.related("==", &other.into().text)
    }

    /// `self <= other`.
    pub fn at_most(&self, other: impl Into<Expr>) -> Constraint {
        self.related("<=", &other.into().text)
    }

    /// `self >= other`.
    pub fn at_least(&self, other: impl Into<Expr>) -> Constraint {
        self.related(">=", &other.into().text)
    }

    /// `self < other`.
    pub fn below(&self, other: impl Into<Expr>) -> Constraint {
        self.related("<", &other.into().text)
    }

    /// `self > other`.
    pub fn above(&self, other: impl Into<Expr>) -> Constraint {
        self.related(">", &other.into().text)
    }

    /// Between two constants.
    pub fn within(&self, range: RangeInclusive<impl Into<Expr>>) -> Constraint {
        self.related("in", &interval(range))
    }

    /// That it is a whole number.
    pub fn is_integer(&self) -> Constraint {
        Constraint { text: format!("({}({}))", built_in("integer"), self.text), names: Vec::new() }
    }
}

impl Constraint {
    /// Either holds, or both do.
    pub fn or(self, other: Self) -> Self {
        self.joined("or", other)
    }

    /// Both hold.
    pub fn and(self, other: Self) -> Self {
        self.joined("and", other)
    }

    /// So many of them hold, or more.
    pub fn at_least(count: usize, constraints: impl IntoIterator<Item = Self>) -> Self {
        let mut whole = Self { text: format!("({} {count}: ", built_in("atleast")), names: Vec::new() };
        for part in constraints {
            whole.text += &format!("{}; ", part.text);
            whole.names.extend(part.names);
        }
        whole.text += "end)";
        whole
    }

    /// The `body` holds for every value of a parameter of that name.
    pub fn forall(name: &str, range: RangeInclusive<impl Into<Expr>>, body: impl FnOnce(Expr) -> Self) -> Self {
        body(Expr::whole(name.to_owned())).quantified("forall", name, &interval(range))
    }

    /// It holds for some value.
    pub fn exists(name: &str, range: RangeInclusive<impl Into<Expr>>, body: impl FnOnce(Expr) -> Self) -> Self {
        body(Expr::whole(name.to_owned())).quantified("exists", name, &interval(range))
    }

    fn joined(mut self, word: &str, other: Self) -> Self {
        self.names.extend(other.names);
        Self { text: format!("({} {word} {})", self.text, other.text), names: self.names }
    }

    fn quantified(mut self, word: &str, name: &str, range: &str) -> Self {
        self.names.push(name.to_owned());
        Self { text: format!("({word} {name} in {range}: {})", self.text), names: self.names }
    }
}
