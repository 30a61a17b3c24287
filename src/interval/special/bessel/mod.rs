//! The ranges of Bessel's functions of integer order.
//!
//! Orders zero and one come from `series` near the origin and from `integrals` elsewhere. `points` goes on from those to
//! any order.

mod integrals;
mod points;
mod series;

use super::constants::{HALF, HUGE, ONE, number};
use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;

/// Up to this argument, or to the order if that is greater, `J` and `Y` are monotone. For the order, see
/// 10.21.3; of the orders 0 and 1, `J` of 1 turns first, at 1.84.
const LEAST_TURN: f64 = 1.5;
/// From there on, `sqrt(J^2 + Y^2)` of the next order is below this. It falls with the argument (10.9.30), and a test
/// encloses it at that point, for every order.
const LARGEST_MODULUS: f64 = 1.2;
/// An interval that is wider has about the whole amplitude as its range.
const HALF_A_PERIOD: f64 = 3.0;

pub fn j(n: u16, x: Interval) -> Interval {
    let at = |x: f64| if x == 0.0 { value_at_zero(n) } else { points::cylinder(n, x).j };
    with_parity(n, x, |sizes| cylinder(n, sizes, at)).meet(Interval::UNIT)
}

pub fn y(n: u16, x: Interval) -> Interval {
    if x.hi <= 0.0 {
        return Interval::EMPTY;
    }
    cylinder(n, x.nonnegative_part(), |x| if x == 0.0 { -HUGE } else { points::cylinder(n, x).y })
}

/// It rises from the origin on.
pub fn i(n: u16, x: Interval) -> Interval {
    let at = |x: f64| if x == 0.0 { value_at_zero(n) } else { points::modified_i(n, x) };
    with_parity(n, x, |sizes| Interval::span(at(sizes.lo), at(sizes.hi)))
}

/// It falls.
pub fn k(n: u16, x: Interval) -> Interval {
    if x.hi <= 0.0 {
        return Interval::EMPTY;
    }
    let at = |x: f64| match x {
        ..=0.0 => HUGE,
        f64::INFINITY => Interval::ZERO,
        _ => points::modified_k(n, x),
    };
    Interval::span(at(x.hi), at(x.lo)).nonnegative_part()
}

fn value_at_zero(n: u16) -> Interval {
    if n == 0 { ONE } else { Interval::ZERO }
}

/// The range of a function that is even or odd as `n` is, from its ranges where the argument is not negative.
fn with_parity(n: u16, x: Interval, on_sizes: impl Fn(Interval) -> Interval) -> Interval {
    if n.is_multiple_of(2) {
        return on_sizes(x.abs());
    }
    let right = if x.hi >= 0.0 { on_sizes(x.nonnegative_part()) } else { Interval::EMPTY };
    let left = if x.lo < 0.0 { -on_sizes((-x).nonnegative_part()) } else { Interval::EMPTY };
    left.union(right)
}

/// The range of `J` or `Y`, which has the values `at`, where `x` is not negative.
fn cylinder(n: u16, x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.lo == x.hi {
        return at(x.lo);
    }
    let turn = f64::from(n).max(LEAST_TURN);
    let mut range = Interval::EMPTY;
    if x.lo < turn {
        range = at(x.lo).hull(at(x.hi.min(turn)));
    }
    if x.hi > turn {
        range = range.union(waves(n, Interval::new(x.lo.max(turn), x.hi), at));
    }
    range
}

/// The same beyond the turn. With `|f''| <= B`, the function is within `B (t - lo)(hi - t) / 2` of its chord.
fn waves(n: u16, x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    let amplitude = modulus(n, x.lo) * Interval::UNIT;
    if x.width() > HALF_A_PERIOD {
        return amplitude;
    }
    // Bessel's equation is `f'' = -f'/x - (1 - n^2/x^2) f`, and `f'` is half the difference of the neighbouring orders.
    let bend = modulus(n + 1, x.lo) * (ONE / x + ONE - (number(n) / x).sqr());
    let bulge = (HALF * bend * (x.upper() - x.lower()).sqr()).upper();
    let (first, last) = (at(x.lo), at(x.hi));
    let rise = (last - first).abs().lower();
    // The greatest value of `bulge u (1 - u) - rise u`, for `u` from zero to one.
    let excess = if bulge.at_most(rise) { 0.0 } else { ((bulge - rise).sqr() / (number(4) * bulge)).hi };
    first.hull(last).inflate(excess).meet(amplitude)
}

/// Bounds `sqrt(J^2 + Y^2)` from `x` on, for this order and all lower ones (10.9.30). `x` is beyond the turn of order
/// `n - 1`. For `x > n >= 1/2`, its square is below `2 / (pi sqrt(x^2 - n^2))`: Watson, Bessel Functions, 13.74.
fn modulus(n: u16, x: f64) -> Interval {
    let order = number(f64::from(n).max(0.5));
    if x <= order.hi {
        return number(LARGEST_MODULUS);
    }
    let root = (number(x) - order).sqrt() * (number(x) + order).sqrt();
    number((ONE / Interval::HALF_PI / root).sqrt().hi.min(LARGEST_MODULUS))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::special::HIGHEST_DERIVED_ORDER;

    /// The values at points do not rest on this bound.
    #[test]
    fn the_modulus_at_each_turn_is_below_its_bound() {
        for n in 0..HIGHEST_DERIVED_ORDER + 50 {
            let points::Cylinder { j, y } = points::cylinder(n + 1, f64::from(n).max(LEAST_TURN));
            assert!((j.sqr() + y.sqr()).sqrt().hi < LARGEST_MODULUS, "{n}");
        }
    }
}
