//! Reals in MPFR, each with an estimate of its error, so that a comparison knows when it cannot tell.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::Float;
use rug::float::Round::{self, Nearest};
use rug::ops::AssignRound;

const BITS: u32 = 384;
/// A sign is trusted if the value exceeds its error by this many bits.
const MARGIN: f64 = 4.0;
const EXACT: f64 = f64::NEG_INFINITY;

/// Undefined if its value is NaN. With an infinite error it is unknown, and may be undefined too.
#[derive(Clone, Debug)]
pub struct Number {
    value: Float,
    /// Like all sizes here, a logarithm to base two, since numbers go beyond the range of doubles.
    error: f64,
    /// Whether it was computed from a variable.
    pub varies: bool,
}

/// `log2(2^a + 2^b)`.
pub fn sum_of_sizes(a: f64, b: f64) -> f64 {
    let (least, most) = (a.min(b), a.max(b));
    if least.is_finite() && most.is_finite() { most + (least - most).exp2().ln_1p() / 2f64.ln() } else { most }
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { value: Float::with_val(BITS, value), error: EXACT, varies: false }
    }
}

impl Number {
    pub fn undefined() -> Self {
        f64::NAN.into()
    }

    pub fn unknown() -> Self {
        Self { error: f64::INFINITY, ..0.0.into() }
    }

    pub fn decimal(text: &str) -> Self {
        Self::rounded(Float::parse(text).unwrap(), EXACT, &[])
    }

    pub fn pi() -> Self {
        Self::rounded(rug::float::Constant::Pi, EXACT, &[])
    }

    fn rounded<T>(source: T, error: f64, operands: &[&Self]) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let (value, direction) = Float::with_val_round(BITS, source, Nearest);
        Self::result(value, direction, error).given(operands)
    }

    fn result(value: Float, direction: Ordering, error: f64) -> Self {
        let mut result = Self { value, error, varies: false };
        if direction != Ordering::Equal {
            if !result.value.is_normal() {
                return Self::unknown();
            }
            result.error = sum_of_sizes(error, result.size() - f64::from(BITS));
        }
        result
    }

    /// The same, unless one of the `operands` is undefined or unknown.
    pub fn given(self, operands: &[&Self]) -> Self {
        let varies = self.varies || operands.iter().any(|operand| operand.varies);
        if operands.iter().any(|operand| operand.is_undefined()) {
            Self::undefined()
        } else if operands.iter().any(|operand| operand.is_unknown()) {
            Self { varies, ..Self::unknown() }
        } else {
            Self { varies, ..self }
        }
    }

    /// An MPFR function, whose slope nearby has at most the size that `slope` gives for its value.
    pub fn mapped(&self, function: fn(&mut Float, Round) -> Ordering, slope: impl Fn(f64) -> f64) -> Self {
        if !self.is_known() {
            return self.clone();
        }
        let mut value = self.value.clone();
        let direction = function(&mut value, Nearest);
        let result = Self::result(value, direction, EXACT);
        let error = if self.is_exact() { EXACT } else { self.error + slope(result.size()) };
        result.blurred(error).given(&[self])
    }

    /// With a further error of that size.
    pub fn blurred(self, error: f64) -> Self {
        Self { error: sum_of_sizes(self.error, error), ..self }
    }

    /// Its value, taken as exact.
    pub fn sharpened(self) -> Self {
        Self { error: EXACT, ..self }
    }

    pub fn is_undefined(&self) -> bool {
        self.value.is_nan()
    }

    pub fn is_unknown(&self) -> bool {
        !self.is_undefined() && self.error == f64::INFINITY
    }

    pub fn is_known(&self) -> bool {
        !self.is_undefined() && !self.is_unknown()
    }

    pub fn is_exact(&self) -> bool {
        self.error == EXACT
    }

    pub fn is_infinite(&self) -> bool {
        self.value.is_infinite()
    }

    pub fn size(&self) -> f64 {
        let (mantissa, exponent) = self.value.to_f64_exp();
        mantissa.abs().log2() + f64::from(exponent)
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// How it compares with zero, if that can be told.
    pub fn sign(&self) -> Option<Ordering> {
        self.value.cmp0().filter(|_| self.is_exact() || self.size() > self.error + MARGIN)
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        (self - other).sign()
    }

    pub fn abs(&self) -> Self {
        Self { value: self.value.clone().abs(), ..*self }
    }

    pub fn max(&self, other: &Self) -> Self {
        let larger = if self.value > other.value { self } else { other };
        let error = if self.compare(other).is_some() { larger.error } else { self.error.max(other.error) };
        Self { error, ..larger.clone() }.given(&[self, other])
    }

    pub fn min(&self, other: &Self) -> Self {
        -&(-self).max(&-other)
    }

    pub fn nearest_integer(&self) -> Self {
        Self { value: self.value.clone().round(), error: EXACT, varies: false }.given(&[self])
    }

    pub fn to_f64(&self) -> f64 {
        self.value.to_f64()
    }

    /// As the language writes it, to so many significant digits.
    pub fn text(&self, digits: usize) -> String {
        if !matches!(self.sign(), Some(Ordering::Less | Ordering::Greater)) {
            return "0".to_owned();
        }
        let text = format!("{:.digits$e}", self.value);
        let (mantissa, power) = text.split_once('e').unwrap();
        let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
        if power == "0" { mantissa.to_owned() } else { format!("{mantissa}e{power}") }
    }

    /// The error that this one's brings into its product with `other`.
    fn error_times(&self, other: &Self) -> f64 {
        if self.is_exact() || other.is_infinite() {
            EXACT
        } else {
            self.error + sum_of_sizes(other.size(), other.error)
        }
    }
}

impl Neg for &Number {
    type Output = Number;
    fn neg(self) -> Number {
        Number { value: -self.value.clone(), ..*self }
    }
}

impl Add for &Number {
    type Output = Number;
    fn add(self, other: Self) -> Number {
        Number::rounded(&self.value + &other.value, sum_of_sizes(self.error, other.error), &[self, other])
    }
}

impl Sub for &Number {
    type Output = Number;
    fn sub(self, other: Self) -> Number {
        Number::rounded(&self.value - &other.value, sum_of_sizes(self.error, other.error), &[self, other])
    }
}

impl Mul for &Number {
    type Output = Number;
    fn mul(self, other: Self) -> Number {
        let error = sum_of_sizes(self.error_times(other), other.error_times(self));
        Number::rounded(&self.value * &other.value, error, &[self, other])
    }
}

impl Div for &Number {
    type Output = Number;
    fn div(self, other: Self) -> Number {
        match other.sign() {
            None => Number::unknown().given(&[self, other]),
            Some(Ordering::Equal) => Number::undefined(),
            Some(_) => {
                let error = sum_of_sizes(self.error, other.error_times(self) - other.size()) - other.size();
                Number::rounded(&self.value / &other.value, error, &[self, other])
            }
        }
    }
}
