//! Workloads for `benches/`. No promise is made about this module.

use std::hint::black_box;

use bytemuck::cast_slice;
use clap::ValueEnum;

use crate::contract::{Bisection, Policy, System, Tool, Toolbox, name_of};
use crate::interval::simd::{LANES, Level, dispatch};
use crate::interval::{Arithmetic, Interval, LaneSet, Lanes, Pack};
use crate::model::Model;
use crate::tape::Expansion;

/// A name, and work to repeat.
pub type Workload<'w> = (String, Box<dyn FnMut() + 'w>);

#[inline(always)]
fn operate<A: Arithmetic>(operation: &str, arguments: &[A]) {
    match operation {
        "sine" => {
            for x in arguments {
                black_box(x.sin());
            }
        }
        "exponential" => {
            for x in arguments {
                black_box(x.exp());
            }
        }
        _ => {
            for &x in arguments {
                black_box(x * black_box(x) + x);
            }
        }
    }
}

/// For each instruction set: the sine, the exponential, or else a product and a sum, of each interval.
pub fn arithmetic<'w>(operation: &'w str, intervals: &[[f64; 2]]) -> Vec<Workload<'w>> {
    let mut packs = vec![Pack::default(); intervals.len() / LANES];
    for (k, &[lo, hi]) in intervals.iter().enumerate() {
        packs[k / LANES].set(k % LANES, Interval::new(lo, hi));
    }
    let workload = |level: Level| -> Workload<'w> {
        let packs = packs.clone();
        (level.name(), Box::new(move || dispatch!(level, V => operate::<Lanes<V>>(operation, cast_slice(&packs)))))
    };
    Level::available().into_iter().map(workload).collect()
}

/// Shows `measure` each contractor, as one round on eight boxes that have `centre` as a corner.
pub fn contractors(model: &Model, centre: f64, mut measure: impl FnMut(Workload<'_>)) {
    let problem = &model.problem;
    let system = System::new(&problem.graph, problem.dimension(), &problem.atoms(), Expansion::Simplified);
    let mut side = Pack::default();
    for lane in 0..LANES {
        side.set(lane, Interval::new(centre, centre + 0.2 * (lane + 4) as f64));
    }
    for &tool in &Tool::value_variants()[..Tool::CONTRACTORS] {
        let policy = Policy { tools: vec![tool], gauged: false, ..Policy::by_default(Bisection::Widest, 1e-8) };
        let mut toolbox = Toolbox::new(&system, &policy);
        let round = move || {
            let mut sides = vec![side; problem.dimension()];
            black_box(toolbox.contract(&mut sides, LaneSet::ALL, &mut Default::default(), &|| false).alive);
        };
        measure((name_of(&tool), Box::new(round)));
    }
}
