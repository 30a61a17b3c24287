//! A model as it is written, before names are resolved and loops written out.

use crate::interval::decimal::Decimal;

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub at: u32,
}

#[derive(Debug)]
pub struct Expr<'s> {
    pub at: u32,
    pub form: Form<'s>,
}

#[derive(Debug)]
pub enum Form<'s> {
    Decimal(Decimal),
    Double(f64),
    Name(&'s str),
    /// Operands joined from the left by operators of one precedence, each with its place.
    Chain(Box<Expr<'s>>, Vec<(char, u32, Expr<'s>)>),
    Negate(Box<Expr<'s>>),
    Transpose(Box<Expr<'s>>),
    /// A call, or indices that count from `first`: one in parentheses, zero in brackets.
    Apply {
        target: Box<Expr<'s>>,
        arguments: Vec<Argument<'s>>,
        first: i64,
    },
    Sum(Box<Counter<'s>>, Box<Expr<'s>>),
    Row(Vec<Expr<'s>>),
    Column(Vec<Expr<'s>>),
    Interval(Box<[Expr<'s>; 2]>),
    /// `<centre, radius>`.
    Ball(Box<[Expr<'s>; 2]>),
}

impl<'s> Expr<'s> {
    /// The expressions that it is directly made of.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Decimal(_) | Form::Double(_) | Form::Name(_) => Vec::new(),
            Form::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, _, operand)| operand)).collect()
            }
            Form::Negate(inner) | Form::Transpose(inner) => vec![inner],
            Form::Apply { target, arguments, .. } => {
                [&**target].into_iter().chain(arguments.iter().flat_map(Argument::parts)).collect()
            }
            Form::Sum(counter, term) => vec![&counter.from, &counter.to, term],
            Form::Row(elements) | Form::Column(elements) => elements.iter().collect(),
            Form::Interval(pair) | Form::Ball(pair) => pair.iter().collect(),
        }
    }
}

#[derive(Debug)]
pub enum Argument<'s> {
    Value(Expr<'s>),
    Range(Box<[Expr<'s>; 2]>),
    All,
}

impl<'s> Argument<'s> {
    pub fn parts(&self) -> &[Expr<'s>] {
        match self {
            Self::Value(value) => std::slice::from_ref(value),
            Self::Range(ends) => &ends[..],
            Self::All => &[],
        }
    }
}

/// `i = from:to`.
#[derive(Debug)]
pub struct Counter<'s> {
    pub name: Name<'s>,
    pub from: Expr<'s>,
    pub to: Expr<'s>,
}

/// A name with its dimensions, and a value or a domain.
#[derive(Debug)]
pub struct Declaration<'s> {
    pub name: Name<'s>,
    pub dimensions: Vec<Expr<'s>>,
    /// How many empty brackets it has instead, which leave its size to its value.
    pub open_dimensions: usize,
    pub value: Option<Expr<'s>>,
    /// Whether the value follows `=`, and not `in`.
    pub is_equated: bool,
    pub numbers: Numbers,
}

/// Those that a variable may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    Real,
    Integer,
    Binary,
}

#[derive(Debug)]
pub struct Function<'s> {
    pub name: Name<'s>,
    pub parameters: Vec<Declaration<'s>>,
    pub assignments: Vec<(Name<'s>, Expr<'s>)>,
    pub result: Expr<'s>,
}

#[derive(Debug)]
pub enum Statement<'s> {
    /// By one of `= < > ≤ ≥`. With `may_define`, an unknown name on the left is a new temporary.
    Compare {
        left: Expr<'s>,
        relation: char,
        right: Expr<'s>,
        may_define: bool,
    },
    Member(Expr<'s>, Expr<'s>),
    Integer(Expr<'s>),
    Loop(Counter<'s>, Vec<Statement<'s>>),
    Quantified {
        universal: bool,
        parameters: Vec<Declaration<'s>>,
        body: Box<Statement<'s>>,
    },
    AtLeast(Expr<'s>, Vec<Statement<'s>>),
    /// Joined by `or`.
    Any(Vec<Statement<'s>>),
    /// Joined by `and`.
    All(Vec<Statement<'s>>),
}

#[derive(Debug)]
pub enum Item<'s> {
    Constant(Declaration<'s>),
    Variable(Declaration<'s>),
    Function(Function<'s>),
    Objective { player: Option<Expr<'s>>, maximize: bool, value: Expr<'s> },
    Output(Name<'s>, Expr<'s>),
    Constraints(Vec<Statement<'s>>),
}
