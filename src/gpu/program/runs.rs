//! Instructions, and their order. A kernel goes round the kinds, so those of one kind should come together.

use rustc_hash::FxHashMap;

use super::registers::Registers;
use super::steps::{Operations, Step, Steps};
use crate::gpu::layout::{Word, word};

const CONSTANT: usize = 1;
const SUM: usize = 2;
const FIRST_OPERATION: usize = 3;
const FLAG_SHIFT: usize = 8;
const COLUMN_SHIFT: usize = 12;
/// The turns of a program with more kinds than an instruction can name. No kernel takes so many.
const ENDLESS: usize = 1 << 16;

/// Instructions in a table.
#[derive(Clone, Copy, Default)]
pub struct Program {
    pub start: u32,
    pub end: u32,
    /// The turns of loops that a kernel takes to go through it once; and those that its forward steps take.
    pub turns: usize,
    pub forward_turns: usize,
}

impl Program {
    /// The first number of an instruction, or of a word that has no kind.
    pub fn head(column: usize, flags: &[bool]) -> usize {
        let flags: usize = flags.iter().enumerate().map(|(place, &flag)| usize::from(flag) << place).sum();
        column << COLUMN_SHIFT | flags << FLAG_SHIFT
    }

    /// Whether a lane with so many columns can be addressed.
    pub fn reaches(columns: usize) -> bool {
        columns < 1 << (32 - COLUMN_SHIFT)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Each step after its arguments: constants, operations, sums.
    Forward,
    /// Each step before its arguments: sums, operations, constants.
    Backward,
}

/// All that it takes to write a step as an instruction.
#[derive(Clone, Copy)]
pub struct Encoder<'e> {
    pub steps: &'e Steps,
    pub operations: &'e Operations,
    pub registers: &'e Registers,
}

/// Steps in the order in which a kernel meets them, and the turns of its loops.
pub struct Runs {
    pub order: Vec<usize>,
    pub turns: usize,
}

impl Encoder<'_> {
    fn kind(&self, register: usize) -> usize {
        match self.steps.step(register) {
            Step::Constant(_) => CONSTANT,
            Step::Sum { .. } => SUM,
            Step::Apply(operation, _) => FIRST_OPERATION + self.operations.number(*operation),
        }
    }

    /// A sum's words go on after this one, which has its offset and the count of its terms.
    pub fn instruction(&self, register: usize, flags: &[bool]) -> Word {
        let head = Program::head(self.registers.column(register), flags) | self.kind(register);
        match self.steps.step(register) {
            Step::Constant(value) => word(head, *value, 0),
            Step::Sum { terms, offset } => word(head, *offset, terms.len()),
            Step::Apply(_, arguments) => {
                let [x, y, z] = arguments.map(|argument| self.registers.column(argument) as u32);
                [head as u32, x, y, z]
            }
        }
    }

    /// Of its kind, in the kernel's way round.
    fn rank(&self, register: usize, direction: Direction) -> usize {
        match (self.kind(register), direction) {
            (CONSTANT, Direction::Forward) | (SUM, Direction::Backward) => 0,
            (CONSTANT | SUM, _) => usize::MAX,
            (kind, _) => kind,
        }
    }

    /// `members` are steps in ascending order. Each goes in the earliest lap in which all that it waits for is done.
    pub fn in_runs(&self, members: &[usize], direction: Direction) -> Runs {
        let mut order = members.to_vec();
        if direction == Direction::Backward {
            order.reverse();
        }
        let mut laps: FxHashMap<usize, usize> = members.iter().map(|&register| (register, 0)).collect();
        let mut terms = 0;
        for &register in &order {
            let arguments = self.steps.arguments(register);
            terms += if self.kind(register) == SUM { arguments.len() + 1 } else { 0 };
            for argument in arguments {
                let (earlier, later) =
                    if direction == Direction::Forward { (argument, register) } else { (register, argument) };
                if let (Some(&lap), Some(&so_far)) = (laps.get(&earlier), laps.get(&later)) {
                    let must_go_round = self.rank(later, direction) < self.rank(earlier, direction);
                    laps.insert(later, so_far.max(lap + usize::from(must_go_round)));
                }
            }
        }
        order.sort_by_key(|&register| (laps[&register], self.rank(register, direction)));

        // A software driver takes a turn of each loop, and of the loop inside a sum's, to find that it has ended.
        let lap_count = laps.values().max().map_or(1, |last| last + 2);
        let kinds = FIRST_OPERATION + self.operations.all().len();
        let turns = if kinds < 1 << FLAG_SHIFT { order.len() + terms + lap_count * (kinds + 1) } else { ENDLESS };
        Runs { turns, order }
    }
}
