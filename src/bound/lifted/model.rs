//! The columns, terms and linear rows of a lifted problem.

use super::curve::Side;
use crate::floats::simplex::Lists;
use crate::interval::{Interval, Op};
use crate::tape::Tape;

/// What a column's value is.
#[derive(Clone, Debug)]
pub enum Term {
    Variable,
    /// The linear row with this number says what it is.
    Sum {
        row: usize,
    },
    Product([usize; 2]),
    Quotient([usize; 2]),
    /// The function with that number, of a column.
    Curve {
        function: usize,
        argument: usize,
    },
    /// `abs`, `min` or `max`.
    Kink(Op, [usize; 2]),
    Other(Op, [usize; 3]),
    Constant,
}

impl Term {
    /// The columns that a nonlinear one is computed from.
    pub fn arguments(&self) -> &[usize] {
        match self {
            Self::Variable | Self::Sum { .. } | Self::Constant => &[],
            Self::Product(arguments) | Self::Quotient(arguments) => arguments,
            Self::Curve { argument, .. } => std::slice::from_ref(argument),
            Self::Kink(op, arguments) => &arguments[..op.arity()],
            Self::Other(op, arguments) => &arguments[..op.arity()],
        }
    }
}

pub struct Column {
    pub term: Term,
    /// The register of the tape with its range, if it has one.
    pub register: Option<usize>,
    pub perspective: Option<Perspective>,
    pub convex: Option<Convex>,
}

impl Column {
    pub fn new(term: Term, register: Option<usize>) -> Self {
        Self { term, register, perspective: None, convex: None }
    }
}

/// Says that a product is `bottom * f(top / bottom)`, as `x ln(x / y)` is. A line beside `f` then gives a plane beside
/// the product, which is convex if `f` is.
#[derive(Clone, Copy)]
pub struct Perspective {
    pub function: usize,
    /// These three are columns.
    pub quotient: usize,
    pub top: usize,
    pub bottom: usize,
}

/// Says that a term is a convex or a concave function of some columns.
pub struct Convex {
    /// That on which its tangents lie.
    pub side: Side,
    pub arguments: Vec<usize>,
    /// Whether it is so only where none of those is negative.
    pub needs_the_orthant: bool,
    /// Its rows are the function, and then its slopes.
    pub tape: Tape,
}

/// A problem with one cost. The variables are the first columns, and each other comes after its arguments.
pub struct Lifted {
    pub(super) variables: usize,
    /// The constraints, over the variables and then the cost.
    pub(super) tape: Tape,
    pub(super) columns: Vec<Column>,
    /// As `curve::compile` makes them.
    pub(super) functions: Vec<Tape>,
    /// The linear rows, each with the range of its sum. The first is the cost, less `cost_offset`.
    pub(super) rows: Lists<Interval>,
    pub(super) ranges: Vec<Interval>,
    /// The numbers of the rows that are constraints or identities. The others define sums.
    pub(super) equations: Vec<usize>,
    pub(super) inequalities: Vec<usize>,
    pub(super) cost_offset: Interval,
    pub(super) is_whole: Vec<bool>,
}

impl Lifted {
    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// The columns that a term is computed from; for a sum, its own too.
    pub(super) fn arguments(&self, term: &Term) -> impl Iterator<Item = usize> {
        let of_sum = if let Term::Sum { row } = *term { self.rows.get(row) } else { &[] };
        term.arguments().iter().copied().chain(of_sum.iter().map(|&(column, _)| column as usize))
    }
}

/// The number of the row that is the cost.
pub const COST_ROW: usize = 0;
