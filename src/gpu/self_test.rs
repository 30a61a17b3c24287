//! Holds a device's arithmetic against the CPU's before the device is trusted.

use super::connection::Connection;
use super::layout::{narrow_outward, widen};
use super::probe::probe;
use super::program::widened;
use super::recording::Span;
use super::trouble::Trouble;
use crate::interval::{Arithmetic, Interval};

const TRIALS: u32 = 512;
/// Among numbers of ordinary size, a result may be this much wider than the CPU's.
const EXCESS_WIDTH: f64 = 0.1;

/// Of the results of `primitives`, and of a sum.
const NAMES: [&str; 12] =
    ["x + y", "x * y", "x / y", "x^2", "sqrt", "exp", "ln", "sin", "cos", "atan", "x * y = 1", "0.1 x - 7 y + 3"];
const WEIGHTS: [f64; 3] = [0.1, -7.0, 3.0];

fn primitives<A: Arithmetic>([x, y]: [A; 2]) -> Vec<A> {
    let solved = A::between(-1e3, 1e3).solve_product(y, A::point(1.0));
    vec![x + y, x * y, x / y, x.sqr(), x.sqrt(), x.exp(), x.ln(), x.sin(), x.cos(), x.atan(), solved]
}

fn on_the_cpu([x, y]: [Interval; 2]) -> Vec<Interval> {
    let [a, b, c] = WEIGHTS.map(Interval::point);
    [primitives([x, y]), vec![a * x + b * y + c]].concat()
}

/// The sum is written as `forward_sum` computes it.
fn on_the_device([x, y]: [Span; 2]) -> Vec<Span> {
    let [a, b, c] = WEIGHTS.map(|weight| Span::constant(widened(Interval::point(weight), 2)));
    let sum = Span::call("settle($ + weigh($, $) + weigh($, $))", [c, x, a, y, b]);
    [primitives([x, y]), vec![sum]].concat()
}

/// Points and intervals of ordinary size, of every size, and at the edges of the format.
fn argument(trial: u32, which: u32) -> Interval {
    let [kind, size, sign, width] = sobol_burley::sample_4d(trial, which, 0).map(f64::from);
    let size = match (kind * 8.0) as usize {
        0 => [0.0, 1.0, 1e-30, 1e-38, 4e18, 1e30][(size * 6.0) as usize],
        1 | 2 => (160.0 * size - 100.0).exp2(),
        _ => 8.0 * size,
    };
    let lo = f64::from(size.copysign(sign - 0.4) as f32);
    let hi = if width < 0.6 { lo } else { lo + (width - 0.6) * 8.0 * size };
    widen(narrow_outward(Interval::new(lo, hi)))
}

/// Whether `got` encloses the CPU's result, and is nearly as narrow where all sizes are ordinary.
fn is_acceptable(got: Interval, truth: Interval, [x, y]: [Interval; 2]) -> bool {
    if truth.is_empty() {
        return true;
    }
    // The CPU's enclosure may itself stick out by a few doubles.
    let slack = |bound: f64| if bound.is_finite() { 1e-14 * bound.abs() + 1e-300 } else { 0.0 };
    let encloses = got.lo <= truth.lo + slack(truth.lo) && truth.hi - slack(truth.hi) <= got.hi;
    let is_ordinary = [x, y, truth].iter().all(|side| side.mignitude() > 1e-3 && side.magnitude() < 1e3);
    let is_too_wide = is_ordinary && got.width() > truth.width() + EXCESS_WIDTH;
    encloses && !is_too_wide
}

pub fn run(connection: &Connection, prelude: &str) -> Result<(), Trouble> {
    let arguments: Vec<[Interval; 2]> = (0..TRIALS).map(|trial| [argument(trial, 0), argument(trial, 1)]).collect();
    for (&[x, y], results) in arguments.iter().zip(probe(connection, prelude, &arguments, on_the_device)?) {
        for ((name, truth), got) in NAMES.iter().zip(on_the_cpu([x, y])).zip(results) {
            if !is_acceptable(got, truth, [x, y]) {
                let [x, y, got] = [x, y, got].map(|side| [side.lo, side.hi]);
                return Err(format!("it failed the self-test: for x = {x:?} and y = {y:?}, {name} gave {got:?}"));
            }
        }
    }
    Ok(())
}
