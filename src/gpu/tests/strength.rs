//! The kernels prune as the CPU does, and stop where f32 has no more to say.

use super::adapters_for_test;
use super::dive::{Programs, after_rounds, engine_of, kernels_of};
use crate::contract::Tool;
use crate::gpu::offload::Cutoffs;
use crate::gpu::records::Fate;
use crate::interval::Interval;
use crate::model::Model;
use crate::options::Options;

#[test]
fn the_linear_programs_reach_the_hull_of_a_polytope() {
    // A cross-polytope in 6 variables has 64 faces, and each of its bounds needs many of them. It reaches 1 either way.
    let faces =
        (0..64).map(|face| (1..=6).map(|j| format!("{} x({j})", ["+", "-"][face >> (j - 1) & 1])).collect::<String>());
    let text = format!(
        "variables x[6] in [-3, 4]; constraints {} end",
        faces.map(|sum| format!("0 {sum} <= 1;")).collect::<String>()
    );
    let model = Model::parse(&text).unwrap();
    let options = Options { tools: Some(vec![Tool::Hc4, Tool::Simplex]), ..Options::default() };
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in &adapters {
        let engine = &mut engine_of(adapter, kernels_of(&model, &options, Programs::Interpreted));
        let parts = after_rounds(engine, &[model.problem.domain()], 1, &Cutoffs::default()).unwrap();
        let is_hull = |side: &Interval| (-1.01..=-1.0).contains(&side.lo) && (1.0..1.01).contains(&side.hi);
        assert!(matches!(&parts[..], [part] if part.sides.iter().all(is_hull)), "{:?}", parts[0].sides);
    }
}

#[test]
fn shaving_refutes_what_propagation_cannot() {
    let model = Model::parse("variables x in [-1, 1]; y in [-1, 1]; constraints x*y = 0.1; x + y = 0; end").unwrap();
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in adapters.iter().take(1) {
        for (tools, is_refuted) in [(vec![Tool::Hc4], false), (vec![Tool::Hc4, Tool::Shave], true)] {
            let options = Options { tools: Some(tools), ..Options::default() };
            let engine = &mut engine_of(adapter, kernels_of(&model, &options, Programs::Unrolled));
            let parts = after_rounds(engine, &[model.problem.domain()], 1, &Cutoffs::default()).unwrap();
            assert_eq!(parts.is_empty(), is_refuted);
        }
    }
}

#[test]
fn a_root_in_the_noise_comes_back_in_a_few_boxes() {
    let at_the_origin = "variables x in [-1, 1]; y in [-1, 1]; z in [-1, 1];
        constraints (x + 10)^2 + y = 100; (y + 10)^2 + z = 100; (z + 10)^2 + x = 100; end";
    let of_waves = "variables x in [-0.5, 0.6]; y in [-0.5, 0.6];
        constraints x/2000 + sin(x)*cos(y/sqrt(2)) = 0; y/2000 + cos(x)*sin(y/sqrt(2))/sqrt(2) = 0; end";
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in &adapters {
        for text in [at_the_origin, of_waves] {
            let model = Model::parse(text).unwrap();
            let engine = &mut engine_of(adapter, kernels_of(&model, &Options::default(), Programs::Interpreted));
            let parts = after_rounds(engine, &[model.problem.domain()], 12, &Cutoffs::default()).unwrap();
            let are_returned = parts.iter().all(|part| part.fate == Fate::Proof);
            assert!(are_returned && (1..=4).contains(&parts.len()), "{text}: {} parts", parts.len());
        }
    }
}

#[test]
fn an_outer_operation_with_a_thin_value_hides_nothing_from_the_newton_step() {
    let text = "variables x in [2.9, 3.2]; y in [3.8, 4.1];
        constraints sqrt(x^2 + y^2) = 5; max(x*y - x - y, -9) = 5; end";
    let model = Model::parse(text).unwrap();
    let options = Options { tools: Some(vec![Tool::Hc4, Tool::Affine]), ..Options::default() };
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in &adapters {
        let engine = &mut engine_of(adapter, kernels_of(&model, &options, Programs::Interpreted));
        let parts = after_rounds(engine, &[model.problem.domain()], 8, &Cutoffs::default()).unwrap();
        let is_narrow = |sides: &[Interval]| sides.iter().all(|side| side.width() < 1e-3);
        assert!(matches!(&parts[..], [part] if is_narrow(&part.sides)), "{:?}", parts[0].sides);
    }
}
