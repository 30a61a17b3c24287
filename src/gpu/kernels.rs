//! WGSL for one system, recorded from the contractors that the CPU runs.
//!
//! Only numbers reach the text: no name or comment of a model does.

use super::arithmetic::LONGEST_SUM;
use super::draft::Draft;
use super::recording::{self, Stages};
use crate::contract::{Policy, System, Tool};
use crate::tape::{Block, Tape};

pub const PRELUDE: &str = concat!(
    include_str!("../../shaders/interval.wgsl"),
    include_str!("../../shaders/elementary.wgsl"),
    include_str!("../../shaders/batch.wgsl"),
);
pub const ROUNDS: &str = include_str!("../../shaders/rounds.wgsl");

/// Weights, in scalar instructions. On lavapipe, stages of 30,000 compile in a second or two each and
/// run as fast as one kernel; stages of 8,000 run half as fast, and one of 80,000 takes over 20 s.
const STAGE_WEIGHT: usize = 30_000;
const PROPAGATION_WEIGHT: usize = 15_000;
const NEWTON_WEIGHT: usize = 150_000;
const TOTAL_WEIGHT: usize = 60_000;
/// In multiplications. Anything dearer would pass those weights, and is not even recorded.
const DEAREST_RECORDED: u64 = 1500;
/// `Float::GROWTH` to this power is finite.
const MOST_ELIMINATED: usize = 16;
const MOST_VARIABLES: usize = 2000;

/// What a goal lets a GPU do with its boxes.
pub struct Offload<'g> {
    /// Constraints that every solution satisfies, over all sides of a box.
    pub system: &'g System,
    pub policy: &'g Policy,
    /// The leading sides that may be split without asking the host.
    pub splittable: usize,
}

#[derive(Clone)]
pub struct Kernels {
    /// What each of them begins with.
    pub prelude: &'static str,
    /// Together, one pass of HC4 over as many blocks as compile in reasonable time.
    pub propagation: Vec<String>,
    /// Another pass, the blame, and a Newton step on the affine relaxation.
    pub newton: Vec<String>,
    /// The columns of `cells` that its stages need, after the slots.
    pub scratch: usize,
    pub shave: bool,
    pub variables: usize,
    pub slots: usize,
    pub splittable: usize,
    pub eps: f32,
}

/// What a pass over the tape does with each block.
#[derive(Clone, Copy)]
pub enum Pass {
    Evaluation,
    Hc4,
}

/// The kernels of one pass.
struct Propagation {
    bodies: Vec<String>,
    /// Whether they take in every block. One that is left out is only a constraint that the kernels do not know.
    is_whole: bool,
}

impl Kernels {
    /// `None` if the boxes are too large for a GPU.
    pub fn new(offload: &Offload<'_>) -> Option<Self> {
        let Offload { system, policy, splittable } = *offload;
        let columns = columns(&system.tape);
        let propagation = record_pass(&system.tape, &columns, Pass::Hc4)?;
        let mut kernels = Self::of_pass(&system.tape, &columns, propagation);
        let newton = if policy.has(Tool::Affine) { record_newton(system, &columns) } else { None };
        kernels.shave = policy.has(Tool::Shave) && (!policy.gauged || newton.is_none());
        kernels.eps = policy.eps.min(1e15) as f32;
        // Without a Newton step, splitting on the device would make far more boxes than the CPU needs.
        if let Some(stages) = newton {
            kernels.newton = stages.bodies;
            kernels.scratch = stages.columns;
            kernels.splittable = splittable;
        }
        Some(kernels)
    }

    /// For measuring. `None` unless it takes in the whole system.
    pub fn one_pass(system: &System, pass: Pass) -> Option<Self> {
        let columns = columns(&system.tape);
        let propagation = record_pass(&system.tape, &columns, pass).filter(|propagation| propagation.is_whole)?;
        Some(Self::of_pass(&system.tape, &columns, propagation))
    }

    fn of_pass(tape: &Tape, columns: &[Option<usize>], propagation: Propagation) -> Self {
        Self {
            prelude: PRELUDE,
            propagation: propagation.bodies,
            newton: Vec::new(),
            scratch: 0,
            shave: false,
            variables: tape.variables,
            slots: columns.iter().flatten().count(),
            splittable: 0,
            eps: 0.0,
        }
    }
}

/// For each register that is a slot, its column in `cells`.
///
/// Shared subterms beyond those that can be revised get no column, and so are the whole line.
fn columns(tape: &Tape) -> Vec<Option<usize>> {
    let mut columns: Vec<Option<usize>> = (0..tape.registers()).map(|k| (k < tape.variables).then_some(k)).collect();
    let shared = tape.blocks.iter().filter(|block| block.range.is_none()).take(MOST_VARIABLES);
    for (block, column) in shared.zip(tape.variables..) {
        columns[block.root()] = Some(column);
    }
    columns
}

fn fits(block: &Block) -> bool {
    u64::from(block.cost) <= DEAREST_RECORDED.min(LONGEST_SUM as u64 / 2)
}

/// `None` if the boxes are too large for a GPU.
fn record_pass(tape: &Tape, columns: &[Option<usize>], pass: Pass) -> Option<Propagation> {
    if tape.variables > MOST_VARIABLES {
        return None;
    }
    let mut blocks = tape.blocks.iter().filter(|block| fits(block)).peekable();
    let mut bodies = Vec::new();
    let mut weight = 0;
    while blocks.peek().is_some() && weight < TOTAL_WEIGHT {
        let mut draft = Draft::new(tape, columns);
        while let Some(block) = blocks.next_if(|_| recording::weight() < PROPAGATION_WEIGHT) {
            match pass {
                Pass::Evaluation => draft.evaluate(block),
                Pass::Hc4 => draft.revise(block),
            }
        }
        let stages = draft.finish(&[], usize::MAX);
        bodies.extend(stages.bodies);
        weight += stages.weight;
    }
    Some(Propagation { bodies, is_whole: blocks.peek().is_none() && tape.blocks.iter().all(fits) })
}

/// A pass of HC4 and a Newton step. `None` if the system is too large for them.
fn record_newton(system: &System, columns: &[Option<usize>]) -> Option<Stages> {
    let tape = &system.tape;
    let is_small = tape.variables.max(tape.equations) <= MOST_ELIMINATED && tape.cost <= DEAREST_RECORDED;
    if !is_small || !tape.blocks.iter().all(fits) {
        return None;
    }
    let pattern = system.pattern.as_ref()?;
    let mut draft = Draft::new(tape, columns);
    for variable in 0..tape.variables {
        draft.load(variable);
    }
    for block in &tape.blocks {
        draft.revise(block);
    }
    let marks = draft.newton(pattern);
    let stages = draft.finish(&marks, STAGE_WEIGHT);
    (stages.weight <= NEWTON_WEIGHT).then_some(stages)
}
