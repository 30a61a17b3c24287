//! Every rule that the kernels use, run on the device.

use super::adapters_for_test;
use crate::gpu::arithmetic::Span;
use crate::gpu::kernels::{Kernels, PRELUDE, ROUNDS};
use crate::gpu::layout::{narrow_outward, widen};
use crate::gpu::probe::probe;
use crate::gpu::self_test;
use crate::interval::oracle::{Random, assert_encloses, every_op, exact, plain, planted, range};
use crate::interval::{Arithmetic, Bounds, Interval, Weight, rules};
use crate::model::Model;

const TRIALS: usize = 2048;
/// With `oracle::EXCESS_UNITS`, the stated bound: 512 units in the last place of an f32.
const UNIT: f64 = 8.0 * f32::EPSILON as f64;

fn single(x: Interval) -> Interval {
    widen(narrow_outward(x))
}

#[test]
fn every_operation_is_enclosed_projected_and_linearised() {
    let (_turn, adapters) = adapters_for_test();
    for context in adapters.iter().map(|adapter| adapter.context().unwrap()) {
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
    for context in adapters.iter().map(|adapter| adapter.context().unwrap()) {
        let mut random = Random::new(22);
        for _ in 0..12 {
            let values =
                [(); 4].map(|()| if random.below(5) == 0 { random.number() } else { random.between(-9.0, 9.0) });
            let weights = values.map(|value| Weight::new(Interval::point(value), 4));
            let mut case = || {
                let terms = [(); 3].map(|()| single(random.interval()));
                let point = terms.map(|x| Interval::point(random.member(x)));
                let sum =
                    (0..3).fold(exact(weights[3].value), |sum, i| sum + exact(weights[i].value) * exact(point[i]));
                ([terms[0], terms[1], terms[2], single(plain(sum))], (point[0], plain(sum)))
            };
            let (arguments, truths): (Vec<_>, Vec<_>) = (0..TRIALS).map(|_| case()).unzip();
            let rule = |v: [Span; 4]| {
                let rest = (1..3).fold(Span::offset(&weights[3]), |sum, i| sum.accumulate(v[i].weigh(&weights[i])));
                vec![
                    rest.accumulate(v[0].weigh(&weights[0])),
                    Span::constant(Interval::ENTIRE).solve_term(v[3], rest, &weights[0]),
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
    for context in adapters.iter().map(|adapter| adapter.context().unwrap()) {
        assert!(self_test::run(context.connection(), &unstepped).unwrap_err().contains("failed the self-test"));
    }
}

#[test]
fn shaders_translate_to_metal_and_direct3d() {
    let text =
        "variables x in [0, 1]; y in [0, 1]; constraints sin(x*y) + exp(x)/y = 1; atan(y) + ln(x) + sqrt(x*y) = 0; end";
    let model = Model::parse(text).unwrap();
    let kernels = Kernels::new(&crate::goal::of(&model.problem, &Default::default()).unwrap().offload()).unwrap();
    for kernel in kernels.propagation.iter().chain(&kernels.newton).map(String::as_str).chain([ROUNDS]) {
        use naga::back::{hlsl, msl};
        let module = naga::front::wgsl::parse_str(&format!("{PRELUDE}{kernel}")).unwrap();
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
        let info = validator.validate(&module).unwrap();
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        assert!(msl::write_string(&module, &info, &options, &Default::default()).unwrap().0.contains("kernel void"));
        let mut direct3d = String::new();
        hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default()).write(&module, &info, None).unwrap();
        assert!(direct3d.contains("[numthreads(64, 1, 1)]"));
    }
}
