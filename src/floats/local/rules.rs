//! Each operation at a point, with its first and second derivatives.
//!
//! A Newton step cannot see a kink coming. With a `softness` above zero, `|x|` is read as `sqrt(x^2 + softness^2)`,
//! and `min` and `max` alike.

use crate::interval::{Interval, Op};

/// A derivative at a steep edge counts as this large.
const STEEPEST: f64 = 1e100;

#[derive(Clone, Copy, Default)]
pub struct Partials {
    pub first: [f64; 3],
    /// In the first argument twice, in the first and the second, and in the second twice.
    pub second: [f64; 3],
}

/// Not finite where it is undefined.
pub fn value(op: Op, [x, y, z]: [f64; 3], softness: f64) -> f64 {
    match op {
        Op::Mul => x * y,
        Op::Div => x / y,
        Op::Sqr => x * x,
        Op::Powi(n) => x.powi(n as i32),
        Op::Cubic => x * (x * x + y),
        Op::Pow if x < 0.0 => f64::NAN,
        Op::Pow => x.powf(y),
        Op::Sqrt => x.sqrt(),
        Op::Cbrt => x.cbrt(),
        Op::Exp => x.exp(),
        Op::Ln => x.ln(),
        Op::XLnXOrZero if x == 0.0 => 0.0,
        Op::XLnX | Op::XLnXOrZero => x * x.ln(),
        Op::Sin => x.sin(),
        Op::Cos => x.cos(),
        Op::Tan => x.tan(),
        Op::Asin => x.asin(),
        Op::Acos => x.acos(),
        Op::Atan => x.atan(),
        Op::Atan2 => x.atan2(y),
        Op::Sinh => x.sinh(),
        Op::Cosh => x.cosh(),
        Op::Tanh => x.tanh(),
        Op::Asinh => x.asinh(),
        Op::Acosh => x.acosh(),
        Op::Atanh => x.atanh(),
        Op::Abs => soft_size(x, softness),
        Op::Max => 0.5 * (x + y + soft_size(x - y, softness)),
        Op::Min => 0.5 * (x + y - soft_size(x - y, softness)),
        Op::Sign | Op::Slope if x == 0.0 => 0.0,
        Op::Sign | Op::Slope => x.signum(),
        Op::Floor => x.floor(),
        Op::Saw => x - (x + 0.5).floor(),
        Op::Chi if x > 0.0 => z,
        Op::Chi => y,
        Op::Defined => 0.0 * x,
        Op::Special(function) => middle(function.range(Interval::point(x))),
    }
}

/// Not finite if the enclosure is empty or unbounded.
fn middle(enclosure: Interval) -> f64 {
    0.5 * enclosure.lo + 0.5 * enclosure.hi
}

/// With its kinks as they are.
pub fn value_of(op: Op, arguments: [f64; 3]) -> f64 {
    value(op, arguments, 0.0)
}

fn soft_size(x: f64, softness: f64) -> f64 {
    if softness == 0.0 { x.abs() } else { x.hypot(softness) }
}

/// All are finite. `value` is the operation's own.
pub fn partials(op: Op, value: f64, [x, y, _]: [f64; 3], softness: f64) -> Partials {
    let (first, second) = match op {
        Op::Mul => return Partials { first: [y, x, 0.0], second: [0.0, 1.0, 0.0] },
        Op::Div => ([1.0 / y, -value / y, 0.0], [0.0, -1.0 / (y * y), 2.0 * value / (y * y)]),
        Op::Cubic => ([3.0 * x * x + y, x, 0.0], [6.0 * x, 1.0, 0.0]),
        Op::Pow => {
            let logarithm = x.ln();
            let less = if x > 0.0 { value / x } else { x.powf(y - 1.0) };
            let second = [y * (y - 1.0) * less / x, less * (1.0 + y * logarithm), value * logarithm * logarithm];
            ([y * less, value * logarithm, 0.0], second)
        }
        Op::Atan2 => {
            let square = x * x + y * y;
            let twist = 2.0 * x * y / (square * square);
            ([y / square, -x / square, 0.0], [-twist, (x * x - y * y) / (square * square), twist])
        }
        Op::Max | Op::Min => {
            let half = if op == Op::Max { 0.5 } else { -0.5 };
            let (slope, bend) = of_one_argument(Op::Abs, soft_size(x - y, softness), x - y, softness);
            let slope = tamed(slope);
            ([0.5 + half * slope, 0.5 - half * slope, 0.0], [half * bend, -half * bend, half * bend])
        }
        Op::Chi if x > 0.0 => ([0.0, 0.0, 1.0], [0.0; 3]),
        Op::Chi => ([0.0, 1.0, 0.0], [0.0; 3]),
        _ => {
            let (slope, bend) = of_one_argument(op, value, x, softness);
            return Partials { first: [tamed(slope), 0.0, 0.0], second: [tamed(bend), 0.0, 0.0] };
        }
    };
    Partials { first: first.map(tamed), second: second.map(tamed) }
}

fn of_one_argument(op: Op, value: f64, x: f64, softness: f64) -> (f64, f64) {
    let over_root = |square: f64, sign: f64| (1.0 / square.sqrt(), sign * x / (square * square.sqrt()));
    match op {
        Op::Sqr => (2.0 * x, 2.0),
        Op::Powi(n) => {
            let less = f64::from(n) * x.powi(n as i32 - 2);
            (less * x, less * f64::from(n - 1))
        }
        Op::Sqrt => (0.5 / value, -0.25 / (x * value)),
        Op::Cbrt => (1.0 / (3.0 * value * value), -2.0 / (9.0 * x * value * value)),
        Op::Exp => (value, value),
        Op::Ln => (1.0 / x, -1.0 / (x * x)),
        Op::XLnX | Op::XLnXOrZero => (1.0 + x.ln(), 1.0 / x),
        Op::Sin => (x.cos(), -value),
        Op::Cos => (-x.sin(), -value),
        Op::Tan => (1.0 + value * value, 2.0 * value * (1.0 + value * value)),
        Op::Asin => over_root(1.0 - x * x, 1.0),
        Op::Acos => {
            let (slope, bend) = over_root(1.0 - x * x, 1.0);
            (-slope, -bend)
        }
        Op::Atan => (1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)),
        Op::Sinh => (x.cosh(), value),
        Op::Cosh => (x.sinh(), value),
        Op::Tanh => (1.0 - value * value, -2.0 * value * (1.0 - value * value)),
        Op::Asinh => over_root(x * x + 1.0, -1.0),
        Op::Acosh => over_root(x * x - 1.0, -1.0),
        Op::Atanh => (1.0 / (1.0 - x * x), 2.0 * x / (1.0 - x * x).powi(2)),
        Op::Abs => (x / value, softness * softness / value.powi(3)),
        Op::Saw => (1.0, 0.0),
        Op::Special(function) => {
            (middle(function.slope(Interval::point(x))), middle(function.bend(Interval::point(x))))
        }
        _ => (0.0, 0.0),
    }
}

fn tamed(derivative: f64) -> f64 {
    if derivative.is_nan() { 0.0 } else { derivative.clamp(-STEEPEST, STEEPEST) }
}
