//! One kernel while it is being recorded: the CPU's contractors, run on values that write WGSL.

use super::arithmetic::Span;
use super::recorder::{Flag, Float};
use super::recording::{self, Kind, Stages, Value, record};
use crate::contract::linear::affine::{self, Scratch};
use crate::contract::linear::newton;
use crate::contract::linear::slabs::Slabs;
use crate::contract::propagation::revise::revise;
use crate::contract::splitting::blame;
use crate::interval::{Arithmetic, Bounds, Interval, Real};
use crate::tape::{Block, Pattern, Tape};

/// What a kernel stores beside a side's bounds, for the choice of a cut.
#[derive(Clone, Copy)]
pub struct Marks {
    blame: Float,
    /// Before the Newton step.
    width: Float,
}

pub struct Draft<'t> {
    tape: &'t Tape,
    /// For each register that is a slot, its column in `cells`.
    columns: &'t [Option<usize>],
    registers: Vec<Span>,
    before: Vec<Span>,
    /// The registers that have been read from `cells`, and will be written back.
    loaded: Vec<usize>,
    /// Whether the box has been proved to hold no solution.
    empty: Flag,
}

impl<'t> Draft<'t> {
    pub fn new(tape: &'t Tape, columns: &'t [Option<usize>]) -> Self {
        let registers = vec![Span::constant(Interval::ENTIRE); tape.registers()];
        Self { tape, columns, before: registers.clone(), registers, loaded: Vec::new(), empty: Flag::Known(false) }
    }

    pub fn load(&mut self, register: usize) {
        if let Some(column) = self.columns[register]
            && !self.loaded.contains(&register)
        {
            let bounds = record(Kind::Span, 4, &format!("cells[cell({column}u, lane)].xy"), &[]);
            self.registers[register] = Span::Recorded(bounds);
            self.loaded.push(register);
        }
    }

    fn load_slots_of(&mut self, block: &Block) {
        for &input in &block.inputs {
            self.load(input);
        }
        self.load(block.root());
    }

    pub fn revise(&mut self, block: &Block) {
        self.load_slots_of(block);
        let mut sums = vec![Span::point(0.0); 2 * self.tape.longest_sum];
        self.empty = self.empty | revise(self.tape, block, &mut self.registers, &mut self.before, &mut sums);
    }

    /// The natural inclusion function alone.
    pub fn evaluate(&mut self, block: &Block) {
        self.load_slots_of(block);
        for register in block.registers.clone() {
            self.registers[register] = self.tape.forward(register, &self.registers);
        }
        let range = Span::constant(block.range.map_or(Interval::ENTIRE, |range| range.outer));
        self.empty = self.empty | self.registers[block.root()].meet(range).is_empty();
    }

    /// A Newton step on the affine relaxation. Returns each variable's marks.
    pub fn newton(&mut self, pattern: &Pattern) -> Vec<Marks> {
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
        let marks = (0..tape.variables).map(|j| Marks { blame: blame[j], width: self.registers[j].extent() }).collect();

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
    pub fn finish(self, marks: &[Marks], heaviest: usize) -> Stages {
        let mut statements: Vec<(String, Vec<Value>)> =
            vec![("if $ { heads[lane].state = dead(); return; }".to_owned(), vec![self.empty.value()])];
        for &register in &self.loaded {
            let cell = format!("cells[cell({}u, lane)]", self.columns[register].unwrap_or_default());
            let side = self.registers[register];
            let extent = side.extent();
            let Marks { blame, width } = marks.get(register).copied().unwrap_or(Marks { blame: extent, width: extent });
            let [blame, width] = [blame, width].map(Float::value);
            statements.push((format!("{cell} = vec4($, $, $);"), vec![side.value(), blame, width]));
        }
        let mut stages = recording::finish(&statements, heaviest, self.columns.iter().flatten().count());
        let is_divided = stages.bodies.len() > 1;
        for (stage, body) in stages.bodies.iter_mut().enumerate() {
            if is_divided {
                *body = in_its_turn(body, stage);
            }
            *body =
                entry_point(&format!("    let lane = lane_of(id.x);\n    if lane == NO_LANE {{ return; }}\n{body}"));
        }
        stages
    }
}

/// Of several stages, each runs only if the one before has ended, and so has handed its values on.
fn in_its_turn(body: &str, stage: usize) -> String {
    format!("    if heads[lane].stage != {stage}u {{ return; }}\n{body}    heads[lane].stage += 1u;\n")
}

pub fn entry_point(body: &str) -> String {
    format!("@compute @workgroup_size(64)\nfn main(@builtin(global_invocation_id) id: vec3<u32>) {{\n{body}}}\n")
}
