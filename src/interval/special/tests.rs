//! The special functions against MPFR, through the rules that the search uses.

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::Pow;

use super::Special;
use super::constants::{EULER, ROOT_OF_PI};
use super::poles::is_pole;
use crate::interval::oracle::Random;
use crate::interval::simd::Portable;
use crate::interval::{Arithmetic, Interval, Op, Pack, rules};

const PRECISION: u32 = 256;
/// The oracle is too slow for the functions of Bessel beyond these sizes.
const LARGEST_FOR_SERIES: f64 = 1400.0;
const LARGEST_FOR_HIGH_ORDERS: f64 = 3000.0;

pub fn every_function() -> Vec<Special> {
    use Special::*;
    let bessel = [0, 1, 2, 3, 7, 40].into_iter().flat_map(|n| [BesselJ(n), BesselY(n), BesselI(n), BesselK(n)]);
    [Erf, Erfc, Gamma, LnGamma, Polygamma(0), Polygamma(1), Polygamma(2)].into_iter().chain(bessel).collect()
}

/// `I` of any real order, by its series. MPFR lacks it.
fn modified_i(order: &Float, x: &Float) -> Float {
    let precision = order.prec();
    let half = Float::with_val(precision, x / 2u32);
    let square = half.clone().square();
    let mut term = half.pow(order) / Float::with_val(precision, order + 1u32).gamma();
    let mut sum = term.clone();
    for k in 1u32.. {
        term *= &square;
        term /= Float::with_val(precision, order + k) * k;
        sum += &term;
        let is_negligible = term.is_zero() || term.get_exp().unwrap() < sum.get_exp().unwrap() - precision as i32;
        if is_negligible && f64::from(k) > order.to_f64().abs() {
            break;
        }
    }
    sum
}

/// `K` as the limit that defines it, at an order that is 2^-100 off. That has nothing in common with our formulas.
fn modified_k(n: u16, x: &Float) -> Float {
    let precision = 2 * PRECISION + 3 * x.to_f64() as u32;
    let order = (Float::with_val(precision, 1) >> 100u32) + n;
    let pi = Float::with_val(precision, Constant::Pi);
    (modified_i(&-order.clone(), x) - modified_i(&order, x)) * &pi / 2u32 / (order * pi).sin()
}

/// By central differences of the digamma function.
fn polygamma(n: u16, x: &Float) -> Float {
    if n == 0 {
        return x.clone().digamma();
    }
    let step = x.clone().abs().min(&Float::with_val(64, 1)) >> 130u32;
    let step = if *x > 1 { step * x } else { step };
    let moved = |by: Float| polygamma(n - 1, &Float::with_val(3 * PRECISION, x + &by));
    (moved(step.clone()) - moved(-step.clone())) / step / 2u32
}

/// `None` where it is undefined, or out of the oracle's reach.
pub fn truth(function: Special, x: &Float) -> Option<Float> {
    let size = x.to_f64().abs();
    let is_a_pole = *x <= 0 && x.is_integer();
    let x = x.clone();
    Some(match function {
        Special::Erf => x.erf(),
        Special::Erfc => x.erfc(),
        Special::Gamma | Special::LnGamma | Special::Polygamma(_) if is_a_pole => return None,
        Special::Gamma => x.gamma(),
        Special::LnGamma => x.ln_abs_gamma().0,
        Special::Polygamma(n) => polygamma(n, &x),
        Special::BesselY(_) | Special::BesselK(_) if x <= 0 => return None,
        Special::BesselJ(n) | Special::BesselY(n) if n > 7 && size > LARGEST_FOR_HIGH_ORDERS => return None,
        Special::BesselJ(n) => x.jn(n.into()),
        Special::BesselY(n) => x.yn(n.into()),
        Special::BesselI(_) | Special::BesselK(_) if size > LARGEST_FOR_SERIES => return None,
        Special::BesselI(n) => modified_i(&Float::with_val(x.prec(), n), &x),
        Special::BesselK(n) => modified_k(n, &x),
    })
}

fn enclosure(value: &Float) -> Interval {
    Interval::new(value.to_f64_round(Round::Down).min(f64::MAX), value.to_f64_round(Round::Up).max(f64::MIN))
}

fn at(function: Special, x: f64) -> Option<Interval> {
    truth(function, &Float::with_val(PRECISION, x)).as_ref().map(enclosure)
}

/// Of any size, with many near the places where formulas change or the function turns.
fn argument(function: Special, random: &mut Random) -> f64 {
    let order = f64::from(function.order());
    let edges = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 6.0, 12.0, 16.0, 26.5, 28.0, 171.6, 172.0, 713.0, order, order + 1.0];
    let edge = edges[random.below(edges.len())];
    let size = match random.below(6) {
        0 | 1 => return random.number(),
        2 => [edge, edge.next_up(), edge.next_down()][random.below(3)],
        3 => edge + random.between(-1.0, 1.0),
        _ => random.between(0.0, 20.0 + 2.0 * order),
    };
    if random.below(4) == 0 { -size } else { size }
}

fn span(function: Special, random: &mut Random) -> Interval {
    if random.below(6) == 0 {
        return random.interval();
    }
    let start = argument(function, random);
    Interval::new(start, start + 10f64.powf(random.between(-4.0, 0.8)))
}

#[test]
fn the_constants_are_enclosed() {
    assert!(enclosure(&Float::with_val(PRECISION, Constant::Euler)).within(EULER));
    assert!(enclosure(&Float::with_val(PRECISION, Constant::Pi).sqrt()).within(ROOT_OF_PI));
}

/// The size against which the width at a point is stated.
fn scale(function: Special, x: f64, value: Interval) -> f64 {
    let order = f64::from(function.order());
    let own = value.magnitude();
    match function {
        Special::Erf => own,
        Special::Erfc => own * (1.0 + x * x / 8.0),
        Special::Gamma | Special::BesselI(_) => own * (1.0 + (x.abs() + order) / 8.0),
        Special::BesselK(_) => own * (2.0 + order / 8.0),
        Special::LnGamma => own + 1.0,
        Special::Polygamma(_) => own + 10.0,
        Special::BesselJ(_) | Special::BesselY(_) => {
            let amplitude = if x.abs() > order { x.abs().max(1.0).powf(-1.0 / 3.0) } else { 0.0 };
            (own + amplitude) * (2.0 + order)
        }
    }
}

#[test]
fn values_at_points_are_enclosed_tightly() {
    const MOST_UNITS: f64 = 200.0;
    let mut random = Random::new(crate::trials::seeds(1).start);
    let highest = [Special::BesselJ, Special::BesselY, Special::BesselI, Special::BesselK].map(|of| of(1000));
    for function in every_function().into_iter().chain(highest) {
        for _ in 0..if function.order() < 100 { 300 } else { 20 } {
            let x = argument(function, &mut random);
            let got = function.range(Interval::point(x));
            let Some(value) = at(function, x) else { continue };
            assert!(value.within(got), "{function:?} at {x:e} is {value:?}, not in {got:?}");
            if (1e-250..1e250).contains(&value.magnitude()) && (1e-250..1e7).contains(&x.abs()) {
                let units = got.width() / f64::EPSILON / scale(function, x, value);
                assert!(units <= MOST_UNITS, "{function:?} at {x:e} is {value:?}; {got:?} is {units} units wide");
            }
        }
    }
}

#[test]
fn ranges_slopes_projections_and_lines_hold_planted_points() {
    let mut random = Random::new(crate::trials::seeds(1).start + 1);
    for function in every_function() {
        let op = Op::Special(function);
        for _ in 0..200 {
            let x = span(function, &mut random);
            let [from, to] = [(); 2].map(|()| random.member(x));
            let (Some(first), Some(last)) = (at(function, from), at(function, to)) else { continue };
            let case = format!("{function:?} on {x:?}, at {from:e} and {to:e}");
            let lanes = [Pack::constant(x); 3];
            let range = rules::forward(op, lanes);
            assert!(first.hull(last).within(range.get(3)), "{case}: {:?}", range.get(3));

            // Far out, even the oracle rounds `erf` to one.
            let first = Interval::new(first.lo.next_down(), first.hi.next_up());
            let wanted = if random.below(2) == 0 { first } else { first.hull(random.interval()) };
            assert!(rules::backward(op, Pack::constant(wanted), lanes)[0].get(3).contains(from), "{case}");

            let slope = rules::partials(op, range, lanes)[0].get(3);
            let reached = first + slope * (Interval::point(to) - Interval::point(from));
            assert!(reached.intersects(last), "{case}: {slope:?}");

            let line = rules::linearise(op, range, lanes, false);
            let Portable(slopes) = line.slopes[0];
            assert!(
                (line.offset.get(3) + Interval::point(slopes[3]) * Interval::point(from)).intersects(first),
                "{case}"
            );
        }
    }
}

#[test]
fn ranges_and_derivatives_are_near_the_truth_on_narrow_intervals() {
    const STEP: f64 = 1.0 / 4096.0;
    let mut random = Random::new(3);
    for function in every_function() {
        for _ in 0..12 {
            let x = (random.between(-3.0, 12.0) * 8.0).floor() / 8.0 + 1.0 / 16.0;
            let values = [-STEP, 0.0, STEP].map(|by| truth(function, &Float::with_val(PRECISION, x + by)));
            let [Some(before), Some(here), Some(after)] = values else { continue };
            let around = Interval::point(x).inflate(STEP);
            let slope = enclosure(&((after.clone() - &before) / (2.0 * STEP)));
            let bend = enclosure(&((after + before - here.clone() * 2u32) / (STEP * STEP)));
            let size = enclosure(&here).magnitude() + slope.magnitude() + bend.magnitude();
            let case = format!("{function:?} at {x}");
            assert!(slope.intersects(function.slope(around)) && bend.intersects(function.bend(around)), "{case}");
            assert!(
                function.range(around).width() <= 5.0 * STEP * slope.magnitude() + 1e-3 * STEP * (1.0 + size),
                "{case}"
            );
            assert!(
                function.slope(around).width() <= 0.1 * size && function.bend(around).width() <= 0.5 * size,
                "{case}"
            );
        }
    }
}

#[test]
fn extrema_inside_an_interval_are_in_its_range() {
    for function in every_function() {
        for start in (-16..60).map(|k| f64::from(k) * 0.37).step_by(if function.order() < 3 { 1 } else { 5 }) {
            let x = Interval::new(start, start + 0.9);
            let range = function.range(x);
            let values = (0..=18).filter_map(|k| match function {
                // These are monotone, and their oracle is slow.
                Special::BesselK(_) | Special::Polygamma(0 | 2) => None,
                _ => at(function, x.lo + 0.9 * f64::from(k) / 19.0),
            });
            assert!(values.into_iter().all(|value| value.within(range)), "{function:?} on {x:?}");
        }
    }
    let least = Special::Gamma.range(Interval::new(0.0, f64::INFINITY)).lo;
    assert!((0.885_603_194_410_88..=0.885_603_194_410_888_7).contains(&least), "{least}");
}

#[test]
fn a_function_is_defined_just_where_it_has_a_value() {
    for function in every_function() {
        for x in [-3.0, -2.5, -1.0, -1e-300, 0.0, 1e-300, 1.0] {
            let is_defined = function.is_defined_on(Interval::point(x));
            assert_eq!(is_defined, at(function, x).is_some(), "{function:?} at {x}");
            assert_eq!(is_defined, !function.range(Interval::point(x)).is_empty(), "{function:?} at {x}");
        }
        assert_eq!(function.is_defined_on(Interval::new(-0.5, 0.5)), !function.is_partial());
        assert!(function.range(Interval::new(f64::NAN, 1.0)).is_empty());
    }
    assert!(is_pole(-1e300) && !Special::Gamma.is_defined_on(Interval::point(-1e300)));
    assert!(Special::Gamma.range(Interval::point(-1e10)).is_empty());
}
