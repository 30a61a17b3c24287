//! No kernel loses a planted solution of a system, whatever the box around it.

use super::adapters_for_test;
use super::dive::{Programs, after_rounds, boxes_around, engine_of, kernels_of, lost_from};
use crate::gpu::adapter::Adapter;
use crate::gpu::kernels::{Kernels, PRELUDE};
use crate::gpu::offload::Cutoffs;
use crate::gpu::records::Fate;
use crate::interval::Interval;
use crate::interval::oracle::Random;
use crate::model::Model;
use crate::options::Options;
use crate::trials::planted::{self, Planted, number};
use crate::trials::seeds;

/// Says how the solution was lost, if it was. `alter` may tamper with the kernels.
fn loss(adapter: &Adapter, planted: &Planted, programs: Programs, alter: impl Fn(&mut Kernels)) -> Option<String> {
    let model = Model::parse(&planted.text).unwrap();
    let mut kernels = kernels_of(&model, &Options::default(), programs);
    alter(&mut kernels);
    let boxes = boxes_around(&planted.point, &model.problem.domain(), 200, &mut Random::new(1));
    // A device that says it has failed has lost nothing.
    let parts = after_rounds(&mut engine_of(adapter, kernels), &boxes, 3, &Cutoffs::default()).ok()?;
    let sides = lost_from(&boxes, &parts, &planted.point)?;
    Some(format!(
        "{}, {programs:?}: {:?} is lost from {sides:?}\n{}",
        adapter.identity.name, planted.point, planted.text
    ))
}

/// Dense quadratics with a regular root. Their coefficients and the root are short binary fractions, so that the
/// right sides are exact.
fn quadratics(n: usize, inequalities: usize, random: &mut Random) -> Planted {
    let mut fraction = || (random.between(-1.0, 1.0) * 16.0).round() / 16.0;
    let point: Vec<f64> = (0..n).map(|_| fraction()).collect();
    let mut text = format!("variables x[{n}] in [-2, 2]; constraints\n");
    for row in 0..n + inequalities {
        let (own, next) = (row % n, (row + 1) % n);
        let mut value = point[own] * point[next];
        text += &format!("x({})*x({})", own + 1, next + 1);
        for (j, x) in point.iter().enumerate() {
            let weight = fraction() + if j == own { 4.0 + n as f64 / 8.0 } else { 0.0 };
            text += &format!(" + {}*x({})", number(weight), j + 1);
            value += weight * x;
        }
        text += &format!(" {} {};\n", if row < n { "=" } else { "<=" }, number(value));
    }
    Planted { text: text + "end", point }
}

#[test]
fn planted_solutions_survive_the_kernels() {
    let (_turn, adapters) = adapters_for_test();
    for (number, adapter) in &adapters {
        for seed in seeds(6) {
            // Each adapter gets systems of its own.
            let planted = planted::system(seed + 1_000_000 * *number as u64, seed % 4 == 0);
            let programs = Programs::BOTH[seed as usize % 2];
            assert_eq!(loss(adapter, &planted, programs, |_| {}), None, "seed {seed}");
        }
    }
}

#[test]
fn newton_steps_converge_on_large_systems_and_keep_the_root() {
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in &adapters {
        // SwiftShader takes minutes to compile the largest.
        let is_quick = adapter.identity.backend == "vulkan" && !adapter.identity.name.contains("SwiftShader");
        for (n, inequalities) in if is_quick { &[(13, 30), (64, 0)][..] } else { &[(13, 3)] } {
            let planted = quadratics(*n, *inequalities, &mut Random::new(*n as u64));
            let model = Model::parse(&planted.text).unwrap();
            let mut engine = engine_of(adapter, kernels_of(&model, &Options::default(), Programs::Interpreted));
            let mut boxes = boxes_around(&planted.point, &model.problem.domain(), 7, &mut Random::new(2));
            boxes.push(planted.point.iter().map(|&x| Interval::new(x - 0.02, x + 0.03)).collect());
            let parts = after_rounds(&mut engine, &boxes, 4, &Cutoffs::default()).unwrap();
            assert_eq!(lost_from(&boxes, &parts, &planted.point), None, "{n} variables");

            // Propagation alone gains nothing on these.
            let last: Vec<_> = parts.iter().filter(|part| part.origin == boxes.len() - 1).collect();
            assert!(matches!(last[..], [part] if part.fate == Fate::Proof), "{n} variables: {} parts", last.len());
            assert!(last[0].sides.iter().all(|side| side.width() < 0.003), "{:?}", last[0].sides);
        }
    }
}

#[test]
fn widespread_subterms_become_sides_and_keep_the_root() {
    let text = "variables x[6] in [-4, 4]; constraints
        for i = 1:6; x(i) - i/8 + sum(j = 1:6, (i + j)/64*(sin(x(j)^3) - sin((j/8)^3))) = 0; end end";
    let planted = Planted { text: text.to_owned(), point: (1..=6).map(|i| f64::from(i) / 8.0).collect() };
    let kernels = kernels_of(&Model::parse(text).unwrap(), &Options::default(), Programs::Interpreted);
    assert_eq!(kernels.own_sides.len(), 6);
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in &adapters {
        assert_eq!(loss(adapter, &planted, Programs::Interpreted, |_| {}), None);
    }
}

#[test]
fn long_sums_and_extreme_weights_keep_their_solutions() {
    let (_turn, adapters) = adapters_for_test();
    let long = "sum(i = 1:1200, abs(x - i/1024)) - sum(i = 1:1200, abs(0.5 - i/1024)) = 0; y = x;";
    let extreme = "1e15*x - 1e-15*y^2 + [-1, 1]*(x - y) = 5e14 - 2.5e-16; 1e-20*y = 5e-21;";
    for (_, adapter) in adapters.iter().take(1) {
        for constraints in [long, extreme] {
            let text = format!("variables x in [0, 1]; y in [0, 1]; constraints {constraints} end");
            let planted = Planted { text, point: vec![0.5, 0.5] };
            assert_eq!(loss(adapter, &planted, Programs::Unrolled, |_| {}), None);
        }
    }
}

#[test]
fn constants_beyond_the_range_of_the_device_keep_their_solutions() {
    let cases = [
        ("x in [5e9, 1e10]; y in [5e9, 1e10]; constraints x^2 + y^2 = 1e20; 4*x = 3*y;", [6e9, 8e9]),
        ("x in [1e9, 1e11]; y in [0, 1]; constraints 1e10*x + y = 1e20; y*x = 0;", [1e10, 0.0]),
        ("x in [1e9, 1e11]; y in [0, 1]; constraints sin(y) = (1e30 - 1e20*x)/1e20; y*x = 0;", [1e10, 0.0]),
        ("x in [1e9, 1e11]; y in [0, 1]; constraints 1e10*x + [-1e21, 0] + y <= 0; y*x = 0;", [1e10, 0.0]),
    ];
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in adapters.iter().take(1) {
        for (text, point) in cases {
            let planted = Planted { text: format!("variables {text} end"), point: point.to_vec() };
            for programs in Programs::BOTH {
                assert_eq!(loss(adapter, &planted, programs, |_| {}), None);
            }
        }
    }
}

/// Replaces text in every kernel, and requires that some had it.
fn replace(kernels: &mut Kernels, from: &str, to: &str) {
    assert!(kernels.round.iter().any(|kernel| kernel.source.contains(from)), "{from}");
    for kernel in &mut kernels.round {
        kernel.source = kernel.source.replace(from, to);
    }
}

#[test]
fn any_multipliers_keep_the_solution() {
    let (_turn, adapters) = adapters_for_test();
    let planted = quadratics(3, 2, &mut Random::new(3));
    // Random bits, which are at times infinite or no number; and random numbers of ordinary size.
    for junk in ["lot(at + label)", "bitcast<u32>(f32(lot(at + label) % 2001u) * 0.001 - 1.0)"] {
        let alter = |kernels: &mut Kernels| {
            replace(
                kernels,
                "put_number(at + 1u + label - WIDTH,",
                &format!("put_word(at + 1u + label - WIDTH, {junk}); _ = ("),
            );
        };
        for (_, adapter) in &adapters {
            assert_eq!(loss(adapter, &planted, Programs::Interpreted, alter), None, "{junk}");
        }
    }
}

/// The conditions of the interpreter's loops.
const LOOPS: [&str; 5] =
    ["k < instruction.w", "next < until", "next < until && !is_empty && is_whole", "k < count", "j < count"];

fn exit_of(condition: &str) -> String {
    format!("if !({condition}) {{ break; }}")
}

#[test]
fn loops_that_end_early_lose_nothing_unnoticed() {
    let (_turn, adapters) = adapters_for_test();
    let planted = quadratics(3, 2, &mut Random::new(4));
    for (_, adapter) in adapters.iter().take(1) {
        for condition in LOOPS {
            let alter = |kernels: &mut Kernels| replace(kernels, &exit_of(condition), "break;");
            assert_eq!(loss(adapter, &planted, Programs::Interpreted, alter), None, "{condition}");
        }
    }
}

/// Shaving takes no turn, so the ledger cannot show that it has failed.
#[test]
fn loops_that_end_early_in_shaving_alone_do_no_harm() {
    let (_turn, adapters) = adapters_for_test();
    let text = "variables x in [0, 2]; y in [0, 2]; constraints x^2 + y^2 + x*y = 3; x^2 - y = 0; end";
    let model = Model::parse(text).unwrap();
    let boxes = boxes_around(&[1.0, 1.0], &model.problem.domain(), 200, &mut Random::new(1));
    for (_, adapter) in adapters.iter().take(1) {
        for condition in LOOPS {
            let mut kernels = kernels_of(&model, &Options::default(), Programs::Interpreted);
            let shaving = kernels.round.iter_mut().find(|kernel| kernel.name == "shave").unwrap();
            shaving.source = shaving.source.replace(&exit_of(condition), "break;");
            let parts = after_rounds(&mut engine_of(adapter, kernels), &boxes, 3, &Cutoffs::default()).unwrap();
            assert_eq!(lost_from(&boxes, &parts, &[1.0, 1.0]), None, "{condition}");
        }
    }
}

#[test]
fn kernels_without_the_outward_step_lose_one() {
    let (_turn, adapters) = adapters_for_test();
    let unstepped = &*PRELUDE.replace("bits + vec2(-up.x, up.y)", "bits").replace("0x1p-23f", "0f").leak();
    for (_, adapter) in adapters.iter().take(1) {
        let is_lost = |seed: u64| {
            let planted = planted::system(seed, false);
            loss(adapter, &planted, Programs::Interpreted, |kernels| kernels.prelude = unstepped).is_some()
        };
        assert!(seeds(60).any(is_lost));
    }
}
