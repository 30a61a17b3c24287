//! For each goal, on models whose solutions are known in closed form: the kernels keep a solution, discard a box that
//! only their goal's own test can, and lose nothing unnoticed if one of them does not run.

use super::adapters_for_test;
use super::dive::{Programs, after_rounds, boxes_around, engine_of, kernels_of, lost_from};
use crate::gpu::offload::Cutoffs;
use crate::gpu::records::Fate;
use crate::interval::Interval;
use crate::interval::oracle::Random;
use crate::model::Model;
use crate::options::Options;

/// In `x` and `y` from -2 to 2.
pub(super) struct Case {
    text: &'static str,
    is_local: bool,
    /// Of feasible points.
    cutoffs: &'static [f64],
    solutions: &'static [[f64; 2]],
    /// Around these there is none.
    others: &'static [[f64; 2]],
    /// Around this, a proof will succeed.
    provable: Option<[f64; 2]>,
}

const PLAIN: Case = Case { text: "", is_local: false, cutoffs: &[], solutions: &[], others: &[], provable: None };

pub(super) const CASES: [Case; 15] = [
    Case {
        text: "constraints x^2 + y^2 = 1.5625; end",
        solutions: &[[0.75, 1.0], [-1.25, 0.0]],
        others: &[[0.5, 0.5]],
        provable: Some([0.75, 1.0]),
        ..PLAIN
    },
    // The disc of radius 1.25.
    Case {
        text: "constraints forall t in [-4, 4]: x*cos(t) + y*sin(t) <= 1.25; end",
        solutions: &[[0.75, 1.0], [0.0, -1.25]],
        others: &[[0.9, -1.0], [-1.4, 0.1]],
        provable: Some([0.5, 0.5]),
        ..PLAIN
    },
    // No f32 is a member of the first range, and the second ends just short of one.
    Case {
        text: "constraints forall s in [0.1, 0.1], t in [0, 0.3]: 10*s*x + 10*t <= 4 + y; end",
        solutions: &[[1.0, 0.0], [2.0, 1.0]],
        others: &[[1.25, 0.0]],
        ..PLAIN
    },
    Case {
        text: "constraints exists a in [0, 1], b in [0.5, 1]: (a + b; a*b) = (x; y); end",
        solutions: &[[2.0, 1.0], [1.5, 0.5625], [0.5, 0.0]],
        others: &[[1.5, 0.7], [1.2, 0.1]],
        provable: Some([1.0, 0.15]),
        ..PLAIN
    },
    Case {
        text: "constraints atleast 2: x^2 + y^2 <= 1; x >= 1; y >= 1; x + y <= -3; end end",
        solutions: &[[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]],
        others: &[[0.0, 0.0], [1.5, 0.0]],
        provable: Some([1.5, 1.5]),
        ..PLAIN
    },
    // Without an incumbent, only the slopes rule a box out.
    Case {
        text: "minimize (x - 0.5)^2*(2 + sin(y)) + (y + 3)^2;",
        solutions: &[[0.5, -2.0]],
        others: &[[1.0, -1.0], [0.5, 1.0]],
        ..PLAIN
    },
    Case {
        text: "minimize abs(x - 0.5) + sqrt(y + 1);",
        cutoffs: &[0.0],
        solutions: &[[0.5, -1.0]],
        others: &[[0.5, 0.0]],
        ..PLAIN
    },
    Case {
        text: "minimize -3*x - 4*y; constraints x^2 + y^2 <= 1.5625; end",
        solutions: &[[0.75, 1.0]],
        others: &[[0.0, 0.0]],
        ..PLAIN
    },
    Case {
        text: "minimize x^2 + y^2; minimize (x - 1)^2 + (y - 1)^2; constraints x <= 0.75; end",
        cutoffs: &[0.0, 2.0, 0.5, 0.5, 1.125, 0.125],
        solutions: &[[0.0, 0.0], [0.5, 0.5], [0.25, 0.25], [0.75, 0.875]],
        others: &[[0.4, 0.15], [-1.0, -1.0]],
        ..PLAIN
    },
    // Here the slopes say nothing, and only the front does.
    Case {
        text: "minimize floor(4*x)^2 + y; minimize floor(4*x)^2 - y;",
        cutoffs: &[0.0, 0.0],
        solutions: &[[0.125, 0.0], [0.0, 2.0]],
        others: &[[1.0, 0.0]],
        ..PLAIN
    },
    Case {
        text: "minimize (x^2 - 1)^2 + y; constraints y >= x^2 - 2.5; end",
        is_local: true,
        solutions: &[[std::f64::consts::FRAC_1_SQRT_2, -2.0]],
        others: &[[1.0, 0.0]],
        ..PLAIN
    },
    Case {
        text: "player x minimize (x - y/2 - 0.25)^2; player y maximize -(y + x - 1)^2;",
        solutions: &[[0.5, 0.5]],
        others: &[[0.75, 1.0], [1.0, 0.0]],
        ..PLAIN
    },
    // The others are stationary, and only the curvature rules them out. At an end of the domain it says nothing.
    Case {
        text: "minimize (x^2 - 1)^2 - y^2;",
        is_local: true,
        solutions: &[[1.0, 2.0], [-1.0, -2.0]],
        others: &[[0.0, 1.995], [1.0, 0.0]],
        ..PLAIN
    },
    // Nor does it at a kink, or where it is zero.
    Case {
        text: "minimize x^4 + abs(y - 0.5) - y^2/2;",
        is_local: true,
        solutions: &[[0.0, 0.5], [0.0, 2.0]],
        others: &[[0.0, -1.0]],
        ..PLAIN
    },
    Case {
        text: "player x minimize (x^2 - 1)^2 + (x^2 - 1)*y; player y maximize y*(1 - x^2) - y^2;",
        solutions: &[[1.0, 0.0], [-1.0, 0.0]],
        others: &[[0.0, 0.5]],
        ..PLAIN
    },
];

impl Case {
    pub(super) fn load(&self) -> (Model, Options) {
        let model = Model::parse(&format!("variables x in [-2, 2]; y in [-2, 2]; {}", self.text)).unwrap();
        (model, Options { local: self.is_local, eps: Some(1e-6), ..Options::default() })
    }

    fn cutoffs(&self) -> Cutoffs {
        Cutoffs { points: self.cutoffs.to_vec(), settled: None }
    }
}

fn small_box(point: &[f64; 2]) -> Vec<Interval> {
    point.iter().map(|&x| Interval::new(x - 0.01, x + 0.01)).collect()
}

#[test]
fn each_goal_keeps_its_solutions_and_discards_other_boxes() {
    let (_turn, adapters) = adapters_for_test();
    for (place, (_, adapter)) in adapters.iter().enumerate() {
        for (number, case) in CASES.iter().enumerate() {
            let programs = Programs::BOTH[(place + number) % 2];
            let name = format!("{}, {programs:?}: {}", adapter.identity.name, case.text);
            let (model, options) = case.load();
            let engine = &mut engine_of(adapter, kernels_of(&model, &options, programs));
            for point in case.solutions {
                let boxes = boxes_around(point, &model.problem.domain(), 100, &mut Random::new(5));
                let parts = after_rounds(engine, &boxes, 4, &case.cutoffs()).unwrap();
                assert_eq!(lost_from(&boxes, &parts, point), None, "{name}");
            }
            for point in case.others {
                let parts = after_rounds(engine, &[small_box(point)], 4, &case.cutoffs()).unwrap();
                assert!(parts.is_empty(), "{name}: {point:?} is not discarded");
            }
            if let Some(point) = &case.provable {
                let parts = after_rounds(engine, &[small_box(point)], 4, &case.cutoffs()).unwrap();
                assert!(matches!(&parts[..], [part] if part.fate == Fate::Proof), "{name}: {} parts", parts.len());
            }
        }
    }
}

#[test]
fn a_kernel_that_does_not_run_is_noticed_or_does_no_harm() {
    let (_turn, adapters) = adapters_for_test();
    for (_, adapter) in adapters.iter().take(1) {
        for (number, case) in CASES.iter().enumerate() {
            let (model, options) = case.load();
            let engine = &mut engine_of(adapter, kernels_of(&model, &options, Programs::BOTH[number % 2]));
            let point = &case.solutions[0];
            let boxes = boxes_around(point, &model.problem.domain(), 20, &mut Random::new(6));
            let whole = engine.round.clone();
            for (skipped, kernel) in whole.iter().enumerate() {
                engine.round.clone_from(&whole);
                engine.round.remove(skipped);
                let result = after_rounds(engine, &boxes, 3, &case.cutoffs());
                let is_optional = ["multipliers", "shave", "foresee"].contains(&kernel.name);
                assert_eq!(result.is_ok(), is_optional, "{} in {}", kernel.name, case.text);
                if let Ok(parts) = result {
                    assert_eq!(lost_from(&boxes, &parts, point), None, "{} in {}", kernel.name, case.text);
                }
            }
        }
    }
}

#[test]
fn no_whole_number_is_left_in_both_halves_of_a_box() {
    let (_turn, adapters) = adapters_for_test();
    let model = Model::parse("variables k in [-300, 300]; x in [0, 1]; constraints integer(k); x*k^2 <= 1e6; end");
    let model = model.unwrap();
    // An even cut of each of these, at 0.49 of its width, is a whole number.
    let sides = [[0.0, 100.0], [-50.0, 50.0], [0.0, 200.0], [-300.0, 0.0]];
    let boxes: Vec<_> = sides.iter().map(|&[lo, hi]| vec![Interval::new(lo, hi), Interval::point(0.5)]).collect();
    for (_, adapter) in &adapters {
        let engine = &mut engine_of(adapter, kernels_of(&model, &Options::default(), Programs::Unrolled));
        let parts = after_rounds(engine, &boxes, 3, &Cutoffs::default()).unwrap();
        assert!(parts.len() > boxes.len());
        for (origin, [lo, hi]) in sides.into_iter().enumerate() {
            for k in lo as i32..=hi as i32 {
                let holders = parts.iter().filter(|part| part.origin == origin && part.sides[0].contains(k.into()));
                assert_eq!(holders.count(), 1, "{k} of [{lo}, {hi}]");
            }
        }
    }
}
