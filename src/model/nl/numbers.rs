//! What the doubles of a file stand for.
//!
//! A modelling program computes with the user's constants before it writes them: `n/3` becomes `0.3333333333333333*n`, and
//! `0.3 - 0.1` becomes `0.19999999999999998`. Taken exactly, those would make `n = 3` infeasible in `n/3 >= 1`. So a double
//! that is as good as a simple number is read as that.

use crate::interval::decimal::Decimal;
use crate::model::problem::{Graph, Id};

/// The relative error of a few roundings.
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// A decimal is simple up to so many digits, and a fraction up to this product of its two parts.
const SIMPLE_DIGITS: usize = 12;
const SIMPLE_FRACTION: f64 = 1e10;

/// For a finite value. One that has been typed, with up to fifteen digits, is that decimal.
pub fn meant(graph: &mut Graph, value: f64) -> Id {
    let size = value.abs();
    let id = if let Some(decimal) = Decimal::typed_as(size) {
        graph.decimal(&decimal)
    } else if size.fract() == 0.0 {
        graph.double(size)
    } else if let Some(decimal) = simple_decimal_near(size) {
        graph.decimal(&decimal)
    } else if let Some(parts) = simple_fraction_near(size) {
        let [top, bottom] = parts.map(|part| graph.double(part));
        graph.div(top, bottom)
    } else {
        graph.double(size)
    };
    if value < 0.0 { graph.neg(id) } else { id }
}

fn is_near(simple: f64, size: f64) -> bool {
    (simple - size).abs() <= ROUNDING * size
}

fn simple_decimal_near(size: f64) -> Option<Decimal> {
    let rounded: f64 = format!("{size:.*e}", SIMPLE_DIGITS - 1).parse().ok()?;
    Decimal::typed_as(rounded).filter(|_| is_near(rounded, size))
}

/// Its numerator and its denominator, from among the convergents of the continued fraction.
fn simple_fraction_near(size: f64) -> Option<[f64; 2]> {
    let (mut earlier, mut last) = ([0.0, 1.0], [1.0, 0.0]);
    let mut rest = size;
    loop {
        let [top, bottom] = [0, 1].map(|part| rest.floor() * last[part] + earlier[part]);
        if !rest.is_finite() || top * bottom > SIMPLE_FRACTION {
            return None;
        }
        if is_near(top / bottom, size) {
            return Some([top, bottom]);
        }
        (earlier, last) = (last, [top, bottom]);
        rest = 1.0 / rest.fract();
    }
}
