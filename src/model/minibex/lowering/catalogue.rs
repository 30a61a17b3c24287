//! The names of the functions that the language provides, and what each takes.

use super::composite::cardinal::Quotient;
use crate::interval::{Op, Special};

#[derive(Clone, Copy)]
pub enum BuiltIn {
    Operation(Op),
    Cardinal(Quotient),
    /// The function of each order, and whether the opposite of an odd order has the opposite sign.
    Bessel {
        of_order: fn(u16) -> Special,
        alternates: bool,
    },
    /// To that base.
    Logarithm(u8),
    Ceil,
    Cot,
    Pow,
    Hypot,
    Norm,
    Sum,
    Length,
    Rows,
    Columns,
    Trace,
    Cross,
    Diff,
    /// `inf`, `mid` or `sup`.
    Measure,
}

const CATALOGUE: &[(&str, BuiltIn)] = {
    use BuiltIn::*;
    &[
        ("sqrt", Operation(Op::Sqrt)),
        ("sqr", Operation(Op::Sqr)),
        ("cbrt", Operation(Op::Cbrt)),
        ("pow", Pow),
        ("hypot", Hypot),
        ("exp", Operation(Op::Exp)),
        ("ln", Operation(Op::Ln)),
        ("log", Operation(Op::Ln)),
        ("log2", Logarithm(2)),
        ("log10", Logarithm(10)),
        ("xlogx", Operation(Op::XLnXOrZero)),
        ("sin", Operation(Op::Sin)),
        ("cos", Operation(Op::Cos)),
        ("tan", Operation(Op::Tan)),
        ("cot", Cot),
        ("asin", Operation(Op::Asin)),
        ("acos", Operation(Op::Acos)),
        ("atan", Operation(Op::Atan)),
        ("arcsin", Operation(Op::Asin)),
        ("arccos", Operation(Op::Acos)),
        ("arctan", Operation(Op::Atan)),
        ("atan2", Operation(Op::Atan2)),
        ("sinc", Cardinal(Quotient::Sinc)),
        ("sinh", Operation(Op::Sinh)),
        ("cosh", Operation(Op::Cosh)),
        ("tanh", Operation(Op::Tanh)),
        ("asinh", Operation(Op::Asinh)),
        ("acosh", Operation(Op::Acosh)),
        ("atanh", Operation(Op::Atanh)),
        ("atanhc", Cardinal(Quotient::Atanhc)),
        ("atanhccc", Cardinal(Quotient::Atanhccc)),
        ("erf", Operation(Op::Special(Special::Erf))),
        ("erfc", Operation(Op::Special(Special::Erfc))),
        ("gamma", Operation(Op::Special(Special::Gamma))),
        ("lgamma", Operation(Op::Special(Special::LnGamma))),
        ("besselj", Bessel { of_order: Special::BesselJ, alternates: true }),
        ("bessely", Bessel { of_order: Special::BesselY, alternates: true }),
        ("besseli", Bessel { of_order: Special::BesselI, alternates: false }),
        ("besselk", Bessel { of_order: Special::BesselK, alternates: false }),
        ("abs", Operation(Op::Abs)),
        ("sign", Operation(Op::Sign)),
        ("floor", Operation(Op::Floor)),
        ("ceil", Ceil),
        ("chi", Operation(Op::Chi)),
        ("min", Operation(Op::Min)),
        ("max", Operation(Op::Max)),
        ("sum", Sum),
        ("norm", Norm),
        ("length", Length),
        ("rows", Rows),
        ("columns", Columns),
        ("trace", Trace),
        ("cross", Cross),
        ("diff", Diff),
        ("inf", Measure),
        ("mid", Measure),
        ("sup", Measure),
    ]
};

impl BuiltIn {
    /// In any letter case.
    pub fn named(name: &str) -> Option<Self> {
        CATALOGUE.iter().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|&(_, function)| function)
    }

    pub fn names<'n>() -> impl Iterator<Item = &'n str> {
        CATALOGUE.iter().map(|&(name, _)| name)
    }

    /// Whether it takes one argument, and is applied to each entry of that.
    pub fn is_entrywise(self) -> bool {
        match self {
            Self::Operation(op) => op.arity() == 1,
            Self::Cardinal(_) | Self::Logarithm(_) | Self::Ceil | Self::Cot => true,
            _ => false,
        }
    }

    /// In words.
    pub fn wanted_arguments(self) -> &'static str {
        match self {
            Self::Operation(Op::Min | Op::Max) | Self::Hypot => "two or more scalars",
            Self::Operation(Op::Atan2) | Self::Pow => "two scalars",
            Self::Operation(Op::Chi) => "three scalars",
            Self::Operation(Op::Ln) => "one argument; for another base, write `log2(x)`, `log10(x)` or `ln(x)/ln(b)`",
            Self::Bessel { .. } => "an order and then an argument, as in `besselj(0, x)`",
            Self::Measure => "one interval",
            Self::Diff => "an expression, then variables",
            Self::Trace => "a square matrix",
            Self::Cross => "two vectors of three",
            Self::Norm | Self::Length => "one vector",
            Self::Rows | Self::Columns => "one matrix",
            Self::Sum => "a vector, or a counter and a term, as in `sum(i = 1:n, x(i))`",
            _ => "one argument",
        }
    }
}
