//! The arithmetic of `shaders/`, as one that records its calls.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::float::{Flag, Float, literal};
use super::lines::{Value, record};
use crate::gpu::layout::narrow_outward;
use crate::interval::{Arithmetic, Bounds, Interval, Real, Special, SpecialRule};

#[derive(Clone, Copy)]
pub enum Span {
    Constant(Interval),
    Recorded(Value),
}

/// The f32 interval that holds `value`, in WGSL.
pub fn span_literal(value: Interval) -> String {
    let [lo, hi] = narrow_outward(value).map(literal);
    format!("Span({lo}, {hi})")
}

fn call<const N: usize>(pattern: &str, arguments: [Span; N]) -> Span {
    Span::Recorded(record(pattern, &arguments.map(Span::value)))
}

impl Span {
    /// The value of an expression of WGSL.
    pub fn of(expression: &str) -> Self {
        call(expression, [])
    }

    /// The same for one in which each `$` stands for the next argument.
    pub fn call<const N: usize>(pattern: &str, arguments: [Self; N]) -> Self {
        call(pattern, arguments)
    }

    pub fn value(self) -> Value {
        match self {
            Self::Constant(value) => record(&span_literal(value), &[]),
            Self::Recorded(value) => value,
        }
    }
}

impl Add for Span {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        call("add($, $)", [self, other])
    }
}

impl Neg for Span {
    type Output = Self;
    fn neg(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(-value),
            Self::Recorded(_) => call("negate($)", [self]),
        }
    }
}

impl Sub for Span {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Add::add(self, -other)
    }
}

impl Mul for Span {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        call("multiply($, $)", [self, other])
    }
}

impl Div for Span {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        call("divide($, $)", [self, other])
    }
}

macro_rules! calls {
    ($($name:ident($($other:ident),*) = $pattern:literal;)*) => {$(
        fn $name(self $(, $other: Self)*) -> Self {
            call($pattern, [self $(, $other)*])
        }
    )*};
}

impl Arithmetic for Span {
    type Mask = Flag;

    calls! {
        lower() = "$.xx";
        upper() = "$.yy";
        middle() = "middle($)";
        hull(other) = "hull($, $)";
        meet(other) = "meet($, $)";
        sqr() = "square($)";
        sqrt() = "square_root($)";
        abs() = "size($)";
        max(other) = "max($, $)";
        floor() = "floor($)";
        exp() = "exponential($)";
        ln() = "logarithm($)";
        sin() = "sine($, 0.0)";
        cos() = "sine($, 0.5)";
        atan() = "arctangent($)";
        solve_product(factor, product) = "solve_product($, $, $)";
    }

    fn constant(value: Interval) -> Self {
        Self::Constant(value)
    }
    fn span(from: Self, to: Self) -> Self {
        call("Span($.x, $.y)", [from, to])
    }
    fn is_empty(self) -> Flag {
        self.below(self)
    }
    fn below(self, other: Self) -> Flag {
        self.hi().lt(other.lo())
    }
    fn at_most(self, other: Self) -> Flag {
        Flag::of("at_most($, $)", &[self.value(), other.value()])
    }
    fn within(self, other: Self) -> Flag {
        Flag::of("within($, $)", &[self.value(), other.value()])
    }
    fn select(mask: Flag, set: Self, clear: Self) -> Self {
        match mask {
            Flag::Known(true) => set,
            Flag::Known(false) => clear,
            Flag::Recorded(mask) => Self::Recorded(record("select($, $, $)", &[clear.value(), set.value(), mask])),
        }
    }
    fn lane_by_lane(self, _: Self, _: Special, _: SpecialRule) -> Self {
        Self::Constant(Interval::ENTIRE)
    }
    fn exp_m1(self) -> Self {
        self.exp() - Self::point(1.0)
    }
    fn ln_1p(self) -> Self {
        (self.nonnegative_part() + Self::point(1.0)).ln()
    }
}

impl Bounds for Span {
    type Real = Float;

    fn lo(self) -> Float {
        match self {
            Self::Constant(value) => Float::Known(narrow_outward(value)[0]),
            _ => Float::Recorded(record("$.x", &[self.value()])),
        }
    }
    fn hi(self) -> Float {
        match self {
            Self::Constant(value) => Float::Known(narrow_outward(value)[1]),
            _ => Float::Recorded(record("$.y", &[self.value()])),
        }
    }
    fn thin(value: Float) -> Self {
        Self::Recorded(record("thin($)", &[value.value()]))
    }
    fn extent(self) -> Float {
        self.hi() - self.lo()
    }
}
