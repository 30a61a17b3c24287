//! Values that compute nothing: each operation on them writes a line of WGSL.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::lines::{Value, record};
use crate::interval::{Mask, Real};

/// A float, exactly: WGSL may round a decimal either way, but not a hexadecimal literal.
pub fn literal(value: f32) -> String {
    let bits = value.to_bits();
    let sign = if value < 0.0 { "-" } else { "" };
    match bits >> 23 & 0xff {
        0 => "0f".to_owned(),
        exponent => format!("{sign}0x1.{:06x}p{}f", (bits & 0x7f_ffff) << 1, exponent as i32 - 127),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Flag {
    Known(bool),
    Recorded(Value),
}

impl Flag {
    pub fn of(pattern: &str, arguments: &[Value]) -> Self {
        Self::Recorded(record(pattern, arguments))
    }

    pub fn value(self) -> Value {
        match self {
            Self::Known(truth) => record(&truth.to_string(), &[]),
            Self::Recorded(value) => value,
        }
    }

    /// `deciding` is the operand that settles the result alone.
    fn combine(self, other: Self, deciding: bool, pattern: &str) -> Self {
        match (self, other) {
            (Self::Known(truth), rest) | (rest, Self::Known(truth)) => {
                if truth == deciding {
                    Self::Known(truth)
                } else {
                    rest
                }
            }
            (Self::Recorded(a), Self::Recorded(b)) => Self::of(pattern, &[a, b]),
        }
    }
}

impl BitAnd for Flag {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.combine(other, false, "$ & $")
    }
}

impl BitOr for Flag {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.combine(other, true, "$ | $")
    }
}

impl Not for Flag {
    type Output = Self;
    fn not(self) -> Self {
        match self {
            Self::Known(truth) => Self::Known(!truth),
            Self::Recorded(value) => Self::of("!$", &[value]),
        }
    }
}

impl Mask for Flag {
    fn splat(value: bool) -> Self {
        Self::Known(value)
    }
    fn maybe(self) -> bool {
        self != Self::Known(false)
    }
}

/// An f32. Operations with a known zero or one are left out.
#[derive(Clone, Copy, PartialEq)]
pub enum Float {
    Known(f32),
    Recorded(Value),
}

const ZERO: Float = Float::Known(0.0);
const ONE: Float = Float::Known(1.0);

impl Float {
    /// The value of an expression of WGSL.
    pub fn of(expression: &str) -> Self {
        Self::Recorded(record(expression, &[]))
    }

    pub fn value(self) -> Value {
        match self {
            Self::Known(number) => record(&literal(number), &[]),
            Self::Recorded(value) => value,
        }
    }

    fn binary(self, other: Self, pattern: &str, fold: fn(f32, f32) -> f32) -> Self {
        match (self, other) {
            (Self::Known(a), Self::Known(b)) if fold(a, b).is_finite() => Self::Known(fold(a, b)),
            _ => Self::Recorded(record(pattern, &[self.value(), other.value()])),
        }
    }

    fn compare(self, other: Self, pattern: &str, fold: fn(&f32, &f32) -> bool) -> Flag {
        match (self, other) {
            (Self::Known(a), Self::Known(b)) => Flag::Known(fold(&a, &b)),
            _ => Flag::of(pattern, &[self.value(), other.value()]),
        }
    }
}

impl Add for Float {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self, other) {
            (ZERO, rest) | (rest, ZERO) => rest,
            _ => self.binary(other, "$ + $", f32::add),
        }
    }
}

impl Mul for Float {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self, other) {
            (ZERO, _) | (_, ZERO) => ZERO,
            (ONE, rest) | (rest, ONE) => rest,
            _ => self.binary(other, "$ * $", f32::mul),
        }
    }
}

impl Sub for Float {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        if other == ZERO { self } else { self.binary(other, "$ - $", f32::sub) }
    }
}

impl Div for Float {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.binary(other, "$ / $", f32::div)
    }
}

impl Neg for Float {
    type Output = Self;
    fn neg(self) -> Self {
        ZERO - self
    }
}

impl Real for Float {
    type Mask = Flag;
    const UNIT: f64 = f32::EPSILON as f64;
    const LIMIT: f64 = (1u64 << 62) as f64;
    const FLOOR: f64 = 1.0 / (1u64 << 50) as f64;
    const GROWTH: f64 = 128.0;
    const BLUR: f64 = 1.0 / 4096.0;

    fn splat(value: f64) -> Self {
        Self::Known(value as f32)
    }
    fn abs(self) -> Self {
        match self {
            Self::Known(number) => Self::Known(number.abs()),
            Self::Recorded(value) => Self::Recorded(record("abs($)", &[value])),
        }
    }
    fn min(self, other: Self) -> Self {
        self.binary(other, "min($, $)", f32::min)
    }
    fn max(self, other: Self) -> Self {
        self.binary(other, "max($, $)", f32::max)
    }
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn lt(self, other: Self) -> Flag {
        self.compare(other, "$ < $", f32::lt)
    }
    fn le(self, other: Self) -> Flag {
        self.compare(other, "$ <= $", f32::le)
    }
    fn eq(self, other: Self) -> Flag {
        self.compare(other, "$ == $", f32::eq)
    }
    fn select(mask: Flag, set: Self, clear: Self) -> Self {
        match mask {
            Flag::Recorded(mask) if set != clear => {
                Self::Recorded(record("select($, $, $)", &[clear.value(), set.value(), mask]))
            }
            Flag::Known(false) => clear,
            _ => set,
        }
    }
}
