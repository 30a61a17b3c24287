//! Runs the kernels on boxes around a known solution, with no CPU beside them.

use crate::contract::Policy;
use crate::goal;
use crate::gpu::adapter::Adapter;
use crate::gpu::engine::{Engine, Orders};
use crate::gpu::kernels::Kernels;
use crate::gpu::layout::widen;
use crate::gpu::offload::{Cutoffs, Offload};
use crate::gpu::records::{Fate, Record, Records};
use crate::gpu::trouble::Trouble;
use crate::interval::oracle::Random;
use crate::interval::{Arithmetic, Interval};
use crate::model::Model;
use crate::options::Options;

/// How the kernels go through their programs.
#[derive(Clone, Copy, Debug)]
pub enum Programs {
    Unrolled,
    Interpreted,
}

impl Programs {
    pub const BOTH: [Self; 2] = [Self::Unrolled, Self::Interpreted];
}

/// Every box gets every tool.
pub fn kernels_of(model: &Model, options: &Options, programs: Programs) -> Kernels {
    let goal = goal::of(&model.problem, options).unwrap();
    let offload = goal.offload();
    let offload = Offload { policy: &Policy { gauged: false, ..offload.policy.clone() }, ..offload };
    match programs {
        Programs::Unrolled => Kernels::new(&offload),
        Programs::Interpreted => Kernels::within(&offload, 0),
    }
    .unwrap()
}

pub fn engine_of(adapter: &Adapter, kernels: Kernels) -> Engine {
    Engine::new(adapter.context().unwrap(), kernels).unwrap()
}

/// Parts of the domain that hold the point, of every size that f32 can tell. Some have it on a face.
pub fn boxes_around(point: &[f64], domain: &[Interval], count: usize, random: &mut Random) -> Vec<Vec<Interval>> {
    let mut one = |_| {
        let share = 10f64.powf(random.between(-8.0, 0.3));
        let mut reach = |side: Interval| {
            if random.below(8) == 0 { 0.0 } else { share * side.width().min(1e9) * random.between(0.0, 1.0) }
        };
        point.iter().zip(domain).map(|(&x, &side)| Interval::new(x - reach(side), x + reach(side)).meet(side)).collect()
    };
    (0..count).map(&mut one).collect()
}

/// What is left of one of the boxes.
pub struct Part {
    pub origin: usize,
    pub fate: Fate,
    /// Of the variables.
    pub sides: Vec<Interval>,
}

/// All that is left of the boxes after so many rounds. Their costs begin as the whole line.
pub fn after_rounds(
    engine: &mut Engine,
    boxes: &[Vec<Interval>],
    rounds: usize,
    cutoffs: &Cutoffs,
) -> Result<Vec<Part>, Trouble> {
    let Kernels { variables, costs, ref own_sides, .. } = engine.kernels;
    let mut records = Records::new(engine.kernels.sides());
    for (origin, sides) in boxes.iter().enumerate() {
        records.push(origin, [sides, &vec![Interval::ENTIRE; costs], own_sides].into_iter().flatten().copied());
    }
    engine.clear();
    let lanes = engine.make_room(2 * boxes.len());
    engine.push(&mut records);
    let flight = engine.start(&Orders { rounds, lanes, sampling: 0.1, cutoffs })?;
    engine.finish(flight)?;
    if engine.waiting() + engine.returned() == 0 {
        return Ok(Vec::new());
    }
    let fetch = engine.fetch(0)?;
    let fetched = engine.receive(fetch)?;
    let part = |record: Record<'_>| Part {
        origin: record.origin(),
        fate: record.fate(),
        sides: record.sides()[..variables].iter().copied().map(widen).collect(),
    };
    Ok(fetched.stack.iter().chain(fetched.returned.iter()).map(part).collect())
}

/// The first of the boxes of which no part holds the point.
pub fn lost_from<'b>(boxes: &'b [Vec<Interval>], parts: &[Part], point: &[f64]) -> Option<&'b [Interval]> {
    let mut is_kept = vec![false; boxes.len()];
    for part in parts {
        is_kept[part.origin] |= part.sides.iter().zip(point).all(|(side, &x)| side.contains(x));
    }
    boxes.iter().zip(is_kept).find(|&(_, is_kept)| !is_kept).map(|(sides, _)| &sides[..])
}
