//! The arithmetic of `shaders/`, as one that records its calls.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::layout::narrow_outward;
use super::recorder::{Flag, Float, literal};
use super::recording::{Kind, Value, record};
use crate::interval::{Arithmetic, Bounds, Interval, Real, Weight};

/// The limits that `weigh` and `HUGE` in the shaders set on a sum.
const PLAIN_WEIGHT: f64 = (1u64 << 40) as f64;
pub const LONGEST_SUM: usize = 1000;

#[derive(Clone, Copy)]
pub enum Span {
    Constant(Interval),
    Recorded(Value),
    /// A sum that is not yet settled.
    Terms(Value),
}

fn constant(value: Interval) -> Value {
    let [lo, hi] = narrow_outward(value).map(literal);
    record(Kind::Span, 0, &format!("Span({lo}, {hi})"), &[])
}

fn call<const N: usize>(weight: usize, pattern: &str, arguments: [Span; N]) -> Span {
    Span::Recorded(record(Kind::Span, weight, pattern, &arguments.map(Span::value)))
}

/// `value`, widened by what the roundings of a sum of `length` terms may take from it.
fn widened(value: Interval, length: u32) -> Interval {
    Weight::widen(value, f64::from(length + 3) * 1.25 * Float::UNIT)
}

impl Span {
    pub fn value(self) -> Value {
        match self {
            Self::Constant(value) => constant(value),
            Self::Recorded(value) => value,
            Self::Terms(value) => record(Kind::Span, 10, "settle($)", &[value]),
        }
    }

    fn term(self) -> Value {
        if let Self::Terms(value) = self { value } else { record(Kind::Span, 4, "as_term($)", &[self.value()]) }
    }

    /// Times a coefficient that has been widened.
    fn scaled(self, by: Interval, plain: bool) -> Self {
        if !plain {
            return Self::Terms((self * Self::Constant(by)).term());
        }
        let (x, by) = if by.lo > 0.0 { (self, by) } else { (-self, -by) };
        Self::Terms(record(Kind::Span, 10, "weigh($, $)", &[x.value(), constant(by)]))
    }
}

impl Add for Span {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        call(26, "add($, $)", [self, other])
    }
}

impl Neg for Span {
    type Output = Self;
    fn neg(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(-value),
            Self::Recorded(_) => call(2, "negate($)", [self]),
            Self::Terms(value) => Self::Terms(record(Kind::Span, 2, "negate($)", &[value])),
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
        call(40, "multiply($, $)", [self, other])
    }
}

impl Div for Span {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        call(65, "divide($, $)", [self, other])
    }
}

macro_rules! calls {
    ($($name:ident($($other:ident),*) = $weight:literal $pattern:literal;)*) => {$(
        fn $name(self $(, $other: Self)*) -> Self {
            call($weight, $pattern, [self $(, $other)*])
        }
    )*};
}

impl Arithmetic for Span {
    type Mask = Flag;

    calls! {
        lower() = 0 "$.xx";
        upper() = 0 "$.yy";
        middle() = 5 "middle($)";
        hull(other) = 2 "hull($, $)";
        meet(other) = 2 "meet($, $)";
        sqr() = 26 "square($)";
        sqrt() = 32 "square_root($)";
        abs() = 4 "size($)";
        max(other) = 2 "max($, $)";
        floor() = 2 "floor($)";
        exp() = 80 "exponential($)";
        ln() = 80 "logarithm($)";
        sin() = 100 "sine($, 0.0)";
        cos() = 100 "sine($, 0.5)";
        atan() = 90 "arctangent($)";
        solve_product(factor, product) = 85 "solve_product($, $, $)";
    }

    fn constant(value: Interval) -> Self {
        Self::Constant(value)
    }
    fn span(from: Self, to: Self) -> Self {
        call(0, "Span($.x, $.y)", [from, to])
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
            Flag::Recorded(mask) => {
                Self::Recorded(record(Kind::Span, 2, "select($, $, $)", &[clear.value(), set.value(), mask]))
            }
        }
    }
    fn exp_m1(self) -> Self {
        self.exp() - Self::point(1.0)
    }
    fn ln_1p(self) -> Self {
        (self.nonnegative_part() + Self::point(1.0)).ln()
    }

    fn weigh(self, weight: &Weight) -> Self {
        self.scaled(widened(weight.value, weight.length), weight.is_plain(PLAIN_WEIGHT))
    }
    fn offset(weight: &Weight) -> Self {
        Self::Constant(widened(weight.value, weight.length))
    }
    fn accumulate(self, terms: Self) -> Self {
        match (self, terms) {
            (Self::Constant(Interval::ZERO), rest) | (rest, Self::Constant(Interval::ZERO)) => rest,
            _ => Self::Terms(record(Kind::Span, 2, "$ + $", &[self.term(), terms.term()])),
        }
    }
    /// The compiler may add the total to the terms in any order, so it is widened as one of them.
    fn unweigh(total: Self, rest: Self, weight: &Weight) -> Self {
        let own = total.scaled(widened(Interval::point(1.0), weight.length), true).accumulate(-rest);
        own.scaled(widened(weight.inverse, 0), weight.is_plain(PLAIN_WEIGHT))
    }
}

impl Bounds for Span {
    type Real = Float;

    fn lo(self) -> Float {
        match self {
            Self::Constant(value) => Float::Known(narrow_outward(value)[0]),
            _ => Float::Recorded(record(Kind::Float, 0, "$.x", &[self.value()])),
        }
    }
    fn hi(self) -> Float {
        match self {
            Self::Constant(value) => Float::Known(narrow_outward(value)[1]),
            _ => Float::Recorded(record(Kind::Float, 0, "$.y", &[self.value()])),
        }
    }
    fn thin(value: Float) -> Self {
        Self::Recorded(record(Kind::Span, 8, "thin($)", &[value.value()]))
    }
    fn extent(self) -> Float {
        self.hi() - self.lo()
    }
}
