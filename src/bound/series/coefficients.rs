//! Encloses the Taylor coefficients of each function of one argument, at every point of an interval on which it is smooth.

use crate::interval::{Arithmetic, Interval, Op, rules};

/// From the constant on.
type Coefficients = Vec<Interval>;

fn number(value: usize) -> Interval {
    Interval::point(value as f64)
}

/// Up to that order. A power's `exponent` is a constant. `None` for an operation that has no such series.
pub fn of(op: Op, x: Interval, exponent: Interval, order: usize) -> Option<Coefficients> {
    let one = Interval::point(1.0);
    let half = Interval::point(0.5);
    let at = |op| rules::forward(op, [x, exponent, exponent]);
    // `(a + b x^2)^power`, with its argument's series.
    let of_quadratic = |a: Interval, b: Interval, power| raised(&[a + b * x.sqr(), b * (x + x), b], power, order);
    Some(match op {
        Op::Sqr => whole_power(x, 2, order),
        Op::Powi(n) => whole_power(x, n as usize, order),
        Op::Pow => raised(&[x, one], exponent, order),
        Op::Sqrt => raised(&[x, one], half, order),
        Op::Exp => cyclic(&[at(op)], order),
        Op::Sin => cyclic(&[at(op), at(Op::Cos), -at(op), -at(Op::Cos)], order),
        Op::Cos => cyclic(&[at(op), -at(Op::Sin), -at(op), at(Op::Sin)], order),
        Op::Sinh => cyclic(&[at(op), at(Op::Cosh)], order),
        Op::Cosh => cyclic(&[at(op), at(Op::Sinh)], order),
        Op::Tan => tangent(at(op), one, order),
        Op::Tanh => tangent(at(op), -one, order),
        Op::Ln => integral(at(op), reciprocal(x, order)),
        Op::XLnX | Op::XLnXOrZero => integral(at(op), integral(one + at(Op::Ln), reciprocal(x, order))),
        Op::Atan => integral(at(op), of_quadratic(one, one, -one)),
        Op::Atanh => integral(at(op), of_quadratic(one, -one, -one)),
        Op::Asin => integral(at(op), of_quadratic(one, -one, -half)),
        Op::Acos => integral(at(op), of_quadratic(one, -one, -half).into_iter().map(|own| -own).collect()),
        Op::Asinh => integral(at(op), of_quadratic(one, one, -half)),
        Op::Acosh => integral(at(op), of_quadratic(-one, one, -half)),
        _ => return None,
    })
}

/// Of `1 / x`.
pub fn reciprocal(x: Interval, order: usize) -> Coefficients {
    let inverse = Interval::point(1.0) / x;
    (0..=order).map(|k| -rules::forward(Op::Powi(k as u32 + 1), [-inverse; 3])).collect()
}

fn whole_power(x: Interval, n: usize, order: usize) -> Coefficients {
    let mut binomial = Interval::point(1.0);
    let coefficient = |k: usize| {
        let own = binomial * rules::forward(Op::Powi((n - k) as u32), [x; 3]);
        binomial = binomial * number(n - k) / number(k + 1);
        own
    };
    (0..=order.min(n)).map(coefficient).collect()
}

/// Of a function whose derivatives repeat those.
fn cyclic(derivatives: &[Interval], order: usize) -> Coefficients {
    let mut factorial = Interval::point(1.0);
    let coefficient = |(k, &derivative): (usize, &Interval)| {
        factorial = factorial * number(k.max(1));
        derivative / factorial
    };
    derivatives.iter().cycle().enumerate().take(order + 1).map(coefficient).collect()
}

/// From the value and the derivative's coefficients. There are as many.
fn integral(value: Interval, derivative: Coefficients) -> Coefficients {
    let higher = (1..derivative.len()).map(|k| derivative[k - 1] / number(k));
    [value].into_iter().chain(higher).collect()
}

/// Of `u^power`, for a positive `u` with those coefficients: `w = u^power` solves `u w' = power u' w`.
fn raised(u: &[Interval], power: Interval, order: usize) -> Coefficients {
    if !u[0].positive() {
        return vec![Interval::ENTIRE; order + 1];
    }
    let mut w = vec![rules::forward(Op::Pow, [u[0], power, power])];
    for k in 1..=order {
        let term = |j: usize| (power * number(j) - number(k - j)) * u[j] * w[k - j];
        w.push((1..u.len().min(k + 1)).map(term).fold(Interval::ZERO, |a, b| a + b) / (number(k) * u[0]));
    }
    w
}

/// Of the `t` with that value which solves `t' = 1 + sign t^2`.
fn tangent(value: Interval, sign: Interval, order: usize) -> Coefficients {
    let mut t = vec![value, Interval::point(1.0) + sign * value.sqr()];
    for k in 1..order {
        let square = (0..=k).fold(Interval::ZERO, |sum, j| sum + t[j] * t[k - j]);
        t.push(sign * square / number(k + 1));
    }
    t
}
