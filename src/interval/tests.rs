//! One suite of rules against MPFR, run on every arithmetic of the CPU.

use super::oracle::{self, Random, assert_encloses, every_op, exact, plain, planted, range};
use super::simd::{LANES, Level, Portable, Vector, dispatch};
use super::*;

const TRIALS: usize = 6000;

/// Applies a generic function of intervals in each arithmetic: `[(name, results)]`.
macro_rules! everywhere {
    ($inputs:expr, |$x:ident| $rule:expr) => {{
        let inputs = $inputs;
        let mut results = vec![
            ("scalar".to_owned(), { let $x = inputs; $rule }),
            (Precise::NAME.to_owned(), { let $x = inputs.map(Precise::constant); $rule.map(Precise::bounds) }),
        ];
        for level in Level::available() {
            let lanes = dispatch!(level, V => { let $x = inputs.map(Lanes::<V>::constant); $rule.map(last_lane) });
            results.push((level.name(), lanes));
        }
        results
    }};
}

fn last_lane<V: Vector>(x: Lanes<V>) -> Interval {
    bytemuck::cast::<_, Pack>(x).get(LANES - 1)
}

fn flag<A: Arithmetic>(mask: A::Mask) -> A {
    A::select(mask, A::point(1.0), A::point(0.0))
}

#[test]
fn ranges_are_enclosed_within_the_stated_excess() {
    let mut random = Random::new(2);
    for op in every_op() {
        for _ in 0..TRIALS {
            let arguments = [(); 3].map(|()| random.interval());
            for (name, [got]) in everywhere!(arguments, |x| [rules::forward(op, x)]) {
                assert_encloses(&name, op, arguments, got, f64::EPSILON);
            }
        }
    }
}

#[test]
fn scalar_basic_operations_are_tightest_and_lanes_add_at_most_two_steps() {
    let mut random = Random::new(3);
    for _ in 0..10 * TRIALS {
        let (x, y) = (random.interval(), random.interval());
        let truths = [exact(x) + exact(y), exact(x) - exact(y), exact(x) * exact(y), exact(x).sqr()].map(plain);
        for (name, results) in everywhere!([x, y], |v| [v[0] + v[1], v[0] - v[1], v[0] * v[1], v[0].sqr()]) {
            for (got, truth) in results.into_iter().zip(truths) {
                let slack = |bound: f64| 3.0 * f64::EPSILON * bound.abs() + 1e-280;
                assert!(truth.within(got), "{name}: {x:?}, {y:?}");
                assert!(
                    got.lo >= truth.lo - slack(truth.lo) && got.hi <= truth.hi + slack(truth.hi),
                    "{name}: {x:?}, {y:?}"
                );
            }
        }
        assert_eq!(x + y, truths[0]);
    }
}

#[test]
fn projections_keep_planted_points() {
    let mut random = Random::new(4);
    for op in every_op() {
        for _ in 0..TRIALS {
            let ([x, y, z], point, value) = planted(op, &mut random);
            for (name, got) in everywhere!([x, y, z, value], |v| rules::backward(op, v[3], [v[0], v[1], v[2]])) {
                let kept = (0..3).all(|i| point[i].within(got[i]) && got[i].within([x, y, z][i]));
                assert!(kept, "{name}: {op:?} in {value:?} took {:?} to {got:?}, losing {point:?}", [x, y, z]);
            }
        }
    }
}

#[test]
fn projections_pin_down_an_invertible_argument() {
    use Op::*;
    for op in
        every_op().into_iter().filter(|op| !matches!(op, XLnX | XLnXOrZero | Sign | Slope | Floor | Chi | Defined))
    {
        let at = if op == Acosh { 1.3 } else { 0.3 };
        let (x, y) = (Interval::new(at - 0.1, at + 0.1), Interval::point(if op == Max { 0.1 } else { 0.7 }));
        let value = range(op, [Interval::point(at), y, y]);
        for (name, got) in everywhere!([x, y, value], |v| rules::backward(op, v[2], [v[0], v[1], v[1]])) {
            assert!(got[0].width() < if op == Cubic { 1e-9 } else { 1e-13 }, "{name}: {op:?} left {:?}", got[0]);
        }
    }
}

#[test]
fn repeated_projections_of_x_ln_x_close_in_on_its_argument() {
    let value = range(Op::XLnX, [Interval::point(2.0); 3]);
    let mut x = Interval::new(1.0, 100.0);
    for _ in 0..20 {
        x = everywhere!([x, value], |v| rules::backward(Op::XLnX, v[1], [v[0]; 3])).into_iter().next().unwrap().1[0];
    }
    assert!(x.contains(2.0) && x.width() < 1e-12, "{x:?}");
}

#[test]
fn regular_operations_are_defined_and_obey_the_mean_value_theorem() {
    let mut random = Random::new(5);
    for op in every_op() {
        for _ in 0..TRIALS {
            let arguments = [(); 3].map(|()| random.interval());
            let [from, to] = [(); 2].map(|()| arguments.map(|x| Interval::point(random.member(x))));
            let results = everywhere!(arguments, |x| {
                let [a, b, c] = rules::partials(op, rules::forward(op, x), x);
                let known = regularity_flags(op, x);
                [a, b, c, known[0], known[1]]
            });
            for (name, [a, b, c, defined, lipschitz]) in results {
                assert!(defined.lo == 0.0 || !range(op, from).is_empty(), "{name}: {op:?} at {from:?}");
                if lipschitz.lo == 1.0 {
                    let steps = [a, b, c].into_iter().zip(from.into_iter().zip(to)).take(op.arity());
                    let reached =
                        steps.fold(exact(range(op, from)), |sum, (d, (p, q))| sum + exact(d) * (exact(q) - exact(p)));
                    assert!(
                        plain(reached).intersects(range(op, to)),
                        "{name}: {op:?} from {from:?} to {to:?} in {arguments:?}"
                    );
                }
            }
        }
    }
}

fn linearised<V: Vector>(op: Op, value: Interval, arguments: [Interval; 3], fixed: bool) -> ([f64; 3], Interval) {
    let line = rules::linearise(op, Lanes::<V>::constant(value), arguments.map(Lanes::constant), fixed);
    (line.slopes.map(|slope| bytemuck::cast::<V, Portable>(slope).0[0]), last_lane(line.offset))
}

#[test]
fn linear_enclosures_hold_planted_points() {
    let mut random = Random::new(6);
    for (op, level) in
        every_op().into_iter().flat_map(|op| Level::available().into_iter().map(move |level| (op, level)))
    {
        for trial in 0..TRIALS {
            let (arguments, point, value) = planted(op, &mut random);
            let (slopes, offset) = dispatch!(level, V => linearised::<V>(op, value, arguments, trial % 2 == 0));
            let line =
                (0..op.arity()).fold(exact(offset), |sum, i| sum + exact(Interval::point(slopes[i])) * exact(point[i]));
            assert!(
                plain(line).intersects(range(op, point)),
                "{op:?} at {point:?} in {arguments:?}: {slopes:?}, {offset:?}"
            );
        }
    }
}

#[test]
fn linear_enclosures_of_smooth_operations_are_of_second_order() {
    for op in every_op().into_iter().filter(|op| !matches!(op, Op::Sign | Op::Slope | Op::Floor | Op::Defined)) {
        let near = |at: f64| Interval::new(at, at + 1e-4);
        let second = if op == Op::Cubic { Interval::point(0.7) } else { near(0.7) };
        let arguments = [near(if op == Op::Acosh { 1.3 } else { 0.3 }), second, near(0.2)];
        let (_, offset) = linearised::<Portable>(op, range(op, arguments), arguments, false);
        assert!(offset.width() < 1e-6, "{op:?}: {offset:?}");
    }
}

/// The sum of the terms, and the first term's argument recovered from `total`.
fn weighted<A: Arithmetic>(weights: &[Weight; 5], v: [A; 5]) -> [A; 2] {
    let rest = (1..4).fold(A::offset(&weights[4]), |sum, i| sum.accumulate(v[i].weigh(&weights[i])));
    [rest.accumulate(v[0].weigh(&weights[0])), A::constant(Interval::ENTIRE).solve_term(v[4], rest, &weights[0])]
}

#[test]
fn weighted_sums_are_enclosed_both_ways() {
    let mut random = Random::new(7);
    for _ in 0..10 * TRIALS {
        let weights = [(); 5].map(|()| Weight::new(random.interval(), 5));
        let mut terms = [(); 5].map(|()| random.interval());
        let point = terms.map(|x| Interval::point(random.member(x)));
        let mut pick = |weight: &Weight| exact(Interval::point(random.member(weight.value)));
        let truth = plain((0..4).fold(pick(&weights[4]), |sum, i| sum + pick(&weights[i]) * exact(point[i])));
        terms[4] = truth;
        for (name, [sum, first]) in everywhere!(terms, |v| weighted(&weights, v)) {
            assert!(sum.intersects(truth) && point[0].within(first), "{name}: {weights:?} at {point:?}");
        }
    }
}

#[test]
fn the_oracle_notices_a_missing_outward_step() {
    let third = Interval::point(1.0 / 3.0);
    let arguments = [Interval::point(1.0), Interval::point(3.0), Interval::ZERO];
    assert!(
        std::panic::catch_unwind(|| oracle::assert_encloses("nearest", Op::Div, arguments, third, f64::EPSILON))
            .is_err()
    );
}

fn regularity_flags<A: Arithmetic>(op: Op, x: [A; 3]) -> [A; 2] {
    let known = rules::regularity(op, x);
    [flag(known.defined), flag(known.lipschitz)]
}
