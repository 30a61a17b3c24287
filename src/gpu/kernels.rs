//! WGSL for one system, recorded from the contractors that the CPU runs.
//!
//! Only numbers reach the text: no name or comment of a model does.

use super::arithmetic::{LONGEST_SUM, Span};
use super::recorder::{Flag, Float};
use super::recording::{self, Kind, Stages, Value, record};
use crate::contract::linear::affine::{self, Scratch};
use crate::contract::linear::newton;
use crate::contract::linear::slabs::Slabs;
use crate::contract::propagation::revise::revise;
use crate::contract::splitting::blame;
use crate::contract::{Policy, System, Tool};
use crate::interval::{Arithmetic, Bounds, Interval, Real};
use crate::tape::{Block, Pattern, Tape};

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

/// A kernel while it is being recorded.
struct Draft<'t> {
    tape: &'t Tape,
    /// For each register that is a slot, its column in `cells`.
    columns: &'t [Option<usize>],
    registers: Vec<Span>,
    before: Vec<Span>,
    loaded: Vec<usize>,
    empty: Flag,
}

impl<'t> Draft<'t> {
    fn new(tape: &'t Tape, columns: &'t [Option<usize>]) -> Self {
        let registers = vec![Span::constant(Interval::ENTIRE); tape.registers()];
        Self { tape, columns, before: registers.clone(), registers, loaded: Vec::new(), empty: Flag::Known(false) }
    }

    fn load(&mut self, register: usize) {
        if let Some(column) = self.columns[register].filter(|_| !self.loaded.contains(&register)) {
            self.registers[register] =
                Span::Recorded(record(Kind::Span, 4, &format!("cells[cell({column}u, lane)].xy"), &[]));
            self.loaded.push(register);
        }
    }

    fn revise(&mut self, block: &Block) {
        block.inputs.iter().chain([&block.root()]).for_each(|&slot| self.load(slot));
        let mut sums = vec![Span::point(0.0); 2 * self.tape.longest_sum];
        self.empty = self.empty | revise(self.tape, block, &mut self.registers, &mut self.before, &mut sums);
    }

    /// The natural inclusion function alone.
    fn evaluate(&mut self, block: &Block) {
        block.inputs.iter().chain([&block.root()]).for_each(|&slot| self.load(slot));
        block
            .registers
            .clone()
            .for_each(|register| self.registers[register] = self.tape.forward(register, &self.registers));
        let range = Span::constant(block.range.map_or(Interval::ENTIRE, |range| range.outer));
        self.empty = self.empty | self.registers[block.root()].meet(range).is_empty();
    }

    /// Returns each variable's blame, and its width before the step.
    fn newton(&mut self, pattern: &Pattern) -> Vec<[Float; 2]> {
        let tape = self.tape;
        let numbers = |count| vec![Float::splat(0.0); count];
        let mut storage = numbers(Slabs::<Float>::size(pattern));
        let mut slabs = Slabs::new(pattern, &mut storage);
        let mut lines = numbers(Scratch::<Float>::size(tape));
        let mut scratch = Scratch::new(tape, &mut lines);
        self.empty = self.empty | affine::relax(&mut slabs, tape, &self.registers, &mut scratch);

        let mut blame = numbers(tape.registers());
        blame::curvature(tape, scratch, &mut blame);
        blame::smear(tape, &self.registers, &mut blame);
        let marks = (0..tape.variables).map(|j| [blame[j], self.registers[j].extent()]).collect();

        let mut matrix = numbers(newton::dense_scratch(pattern));
        let mut images = vec![Span::point(0.0); tape.variables];
        self.empty = self.empty | newton::dense(&slabs, &mut matrix, &mut images).empty;
        for (j, &image) in images.iter().enumerate() {
            self.registers[j] = self.registers[j].meet(slabs.unscale(j, image));
            self.empty = self.empty | self.registers[j].is_empty();
        }
        marks
    }

    /// A box dies only by this positive verdict, and each store alone leaves it valid.
    ///
    /// Of several stages, each runs only if the one before has ended, and so has handed its values on.
    fn finish(self, marks: &[[Float; 2]], heaviest: usize) -> Stages {
        let mut statements: Vec<(String, Vec<Value>)> =
            vec![("if $ { heads[lane].state = dead(); return; }".to_owned(), vec![self.empty.value()])];
        for &register in &self.loaded {
            let cell = format!("cells[cell({}u, lane)]", self.columns[register].unwrap_or_default());
            let side = self.registers[register];
            let [blame, width] = marks.get(register).copied().unwrap_or([side.extent(); 2]).map(Float::value);
            statements.push((format!("{cell} = vec4($, $, $);"), vec![side.value(), blame, width]));
        }
        let mut stages = recording::finish(&statements, heaviest, self.columns.iter().flatten().count());
        let several = stages.bodies.len() > 1;
        for (body, stage) in stages.bodies.iter_mut().zip(0..) {
            let turn =
                if several { format!("    if heads[lane].stage != {stage}u {{ return; }}\n") } else { String::new() };
            let end = if several { "    heads[lane].stage += 1u;\n" } else { "" };
            *body = entry_point(&format!(
                "    let lane = lane_of(id.x);\n    if lane == NO_LANE {{ return; }}\n{turn}{body}{end}"
            ));
        }
        stages
    }
}

pub fn entry_point(body: &str) -> String {
    format!("@compute @workgroup_size(64)\nfn main(@builtin(global_invocation_id) id: vec3<u32>) {{\n{body}}}\n")
}

/// For each register that is a slot, its column in `cells`.
///
/// Shared subterms beyond those that can be revised get no column, and so are the whole line.
fn columns(tape: &Tape) -> Vec<Option<usize>> {
    let mut columns: Vec<Option<usize>> = (0..tape.registers()).map(|k| (k < tape.variables).then_some(k)).collect();
    let shared = tape.blocks.iter().filter(|block| block.range.is_none()).take(MOST_VARIABLES);
    shared.zip(tape.variables..).for_each(|(block, column)| columns[block.root()] = Some(column));
    columns
}

fn fits(block: &&Block) -> bool {
    u64::from(block.cost) <= DEAREST_RECORDED.min(LONGEST_SUM as u64 / 2)
}

impl Kernels {
    /// One pass of HC4, or without `contract` of evaluation, and whether it takes in every block.
    /// One that is left out is only a constraint that the kernels do not know.
    fn pass(tape: &Tape, columns: &[Option<usize>], contract: bool) -> Option<(Self, bool)> {
        (tape.variables <= MOST_VARIABLES).then_some(())?;
        let (mut blocks, mut propagation, mut total) = (tape.blocks.iter().filter(fits).peekable(), Vec::new(), 0);
        while blocks.peek().is_some() && total < TOTAL_WEIGHT {
            let mut draft = Draft::new(tape, columns);
            while let Some(block) = blocks.next_if(|_| recording::weight() < PROPAGATION_WEIGHT) {
                if contract { draft.revise(block) } else { draft.evaluate(block) }
            }
            let stages = draft.finish(&[], usize::MAX);
            propagation.extend(stages.bodies);
            total += stages.weight;
        }
        let (slots, whole) =
            (columns.iter().flatten().count(), blocks.peek().is_none() && tape.blocks.iter().all(|block| fits(&block)));
        Some((
            Self {
                prelude: PRELUDE,
                propagation,
                newton: Vec::new(),
                scratch: 0,
                shave: false,
                variables: tape.variables,
                slots,
                splittable: 0,
                eps: 0.0,
            },
            whole,
        ))
    }

    /// For measuring. `None` unless it takes in the whole system.
    pub fn one_pass(system: &System, contract: bool) -> Option<Self> {
        Self::pass(&system.tape, &columns(&system.tape), contract).filter(|pass| pass.1).map(|pass| pass.0)
    }

    /// `None` if the boxes are too large for a GPU.
    pub fn new(offload: &Offload<'_>) -> Option<Self> {
        let (tape, policy, columns) = (&offload.system.tape, offload.policy, columns(&offload.system.tape));
        let (pass, _) = Self::pass(tape, &columns, true)?;
        let small = tape.variables.max(tape.equations) <= MOST_ELIMINATED && tape.cost <= DEAREST_RECORDED;
        let wanted = small && tape.blocks.iter().all(|block| fits(&block)) && policy.has(Tool::Affine);
        let newton = offload.system.pattern.as_ref().filter(|_| wanted).and_then(|pattern| {
            let mut draft = Draft::new(tape, &columns);
            (0..tape.variables).for_each(|variable| draft.load(variable));
            tape.blocks.iter().for_each(|block| draft.revise(block));
            let marks = draft.newton(pattern);
            Some(draft.finish(&marks, STAGE_WEIGHT)).filter(|stages| stages.weight <= NEWTON_WEIGHT)
        });
        // Without a Newton step, splitting on the device would make far more boxes than the CPU needs.
        let splittable = if newton.is_some() { offload.splittable } else { 0 };
        let shave = policy.has(Tool::Shave) && (!policy.gauged || newton.is_none());
        let eps = policy.eps.min(1e15) as f32;
        let (scratch, newton) = newton.map(|stages| (stages.columns, stages.bodies)).unwrap_or_default();
        Some(Self { newton, scratch, shave, splittable, eps, ..pass })
    }
}
