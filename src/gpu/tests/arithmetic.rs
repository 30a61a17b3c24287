//! Every rule that the kernels use, run on the device.

use super::adapters_for_test;
use crate::gpu::kernels::PRELUDE;
use crate::gpu::layout::{narrow_outward, widen};
use crate::gpu::probe::probe;
use crate::gpu::program::widened;
use crate::gpu::recording::Span;
use crate::gpu::self_test;
use crate::interval::oracle::{Random, assert_encloses, every_op, exact, plain, planted, range};
use crate::interval::{Arithmetic, Bounds, Interval, rules};

const TRIALS: usize = 2048;
/// With `oracle::EXCESS_UNITS`, the stated bound: 512 units in the last place of an f32.
const UNIT: f64 = 8.0 * f32::EPSILON as f64;

fn single(x: Interval) -> Interval {
    widen(narrow_outward(x))
}

#[test]
fn every_operation_is_enclosed_projected_and_linearised() {
    let (_turn, adapters) = adapters_for_test();
    for context in adapters.iter().map(|(_, adapter)| adapter.context().unwrap()) {
        let name = format!("{:?}", context.identity);
        let mut random = Random::new(21);
        for op in every_op() {
            let cases: Vec<_> = (0..TRIALS).map(|_| planted(op, &mut random)).collect();
            let arguments: Vec<_> = cases.iter().map(|&([x, y, z], _, value)| [x, y, z, value].map(single)).collect();
            let rule = |[x, y, z, value]: [Span; 4]| {
                let line = rules::linearise(op, value, [x, y, z], false);
                let ranges = [rules::forward(op, [x, y, z]), line.offset].into_iter();
                ranges.chain(rules::backward(op, value, [x, y, z])).chain(line.slopes.map(Span::thin)).collect()
            };
            let results = probe(context.connection(), PRELUDE, &arguments, rule).unwrap();
            for ((got, &[x, y, z, value]), (_, point, _)) in results.iter().zip(&arguments).zip(cases) {
                let case = || format!("{name}: {op:?} of {:?} in {value:?} gave {got:?}, at {point:?}", [x, y, z]);
                let &[forward, offset, ref rest @ ..] = &got[..] else { panic!("{}", case()) };
                let (projections, slopes) = rest.split_at(3);
                assert_encloses(&name, op, [x, y, z], forward, UNIT);
                assert!((0..3).all(|i| point[i].within(projections[i])), "{}", case());
                let line = (0..op.arity()).fold(exact(offset), |sum, i| sum + exact(slopes[i]) * exact(point[i]));
                assert!(plain(line).intersects(range(op, point)), "{}", case());
                let subnormal = |bound: f64| bound != 0.0 && bound.abs() < f64::from(f32::MIN_POSITIVE);
                assert!(!subnormal(forward.lo) && !subnormal(forward.hi), "{}", case());
            }
        }
    }
}

#[test]
fn weighted_sums_are_enclosed_both_ways() {
    let (_turn, adapters) = adapters_for_test();
    for context in adapters.iter().map(|(_, adapter)| adapter.context().unwrap()) {
        let mut random = Random::new(22);
        for _ in 0..12 {
            let mut weight = || random.between(-40.0, 40.0).exp2().copysign(random.between(-1.0, 1.0));
            let values = [(); 4].map(|()| Interval::point(weight()));
            let mut case = || {
                let terms = [(); 3].map(|()| single(random.interval()));
                let point = terms.map(|x| Interval::point(random.member(x)));
                let sum = (0..3).fold(exact(values[3]), |sum, i| sum + exact(values[i]) * exact(point[i]));
                ([terms[0], terms[1], terms[2], single(plain(sum))], (point[0], plain(sum)))
            };
            let (arguments, truths): (Vec<_>, Vec<_>) = (0..TRIALS).map(|_| case()).unzip();
            // As `forward_sum` and `backward_sum` compute them.
            let rule = |[x, y, z, total]: [Span; 4]| {
                let [a, b, c, offset] = values.map(|value| Span::constant(widened(value, 3)));
                let one = Interval::point(1.0);
                let rest = Span::call("$ + weigh($, $) + weigh($, $)", [offset, y, b, z, c]);
                let total = Span::call("weigh($, $)", [total, Span::constant(widened(one, 3))]);
                let inverse = Span::constant(widened(one / values[0], 0));
                vec![
                    Span::call("settle($ + weigh($, $))", [rest, x, a]),
                    Span::call("solve_term($, $, $)", [total, rest, inverse]),
                ]
            };
            for (got, (first, sum)) in
                probe(context.connection(), PRELUDE, &arguments, rule).unwrap().iter().zip(truths)
            {
                assert!(
                    got[0].intersects(sum) && first.within(got[1]),
                    "{values:?}: {got:?} for {sum:?} and {first:?}"
                );
            }
        }
    }
}

#[test]
fn the_self_test_notices_a_missing_outward_step() {
    let (_turn, adapters) = adapters_for_test();
    let unstepped = PRELUDE.replace("bits + vec2(-up.x, up.y)", "bits");
    assert_ne!(unstepped, PRELUDE);
    for context in adapters.iter().map(|(_, adapter)| adapter.context().unwrap()) {
        assert!(self_test::run(context.connection(), &unstepped).unwrap_err().contains("failed the self-test"));
    }
}
