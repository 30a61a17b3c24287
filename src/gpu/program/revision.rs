//! The program of one pass of HC4, for `shaders/propagation/`.
//!
//! Each row is a segment. A step is evaluated with the first row that needs it, and projected after the last.

use super::registers::Registers;
use super::runs::{Direction, Encoder, Program};
use super::steps::{Operations, Row, Step, Steps};
use crate::gpu::layout::{Word, bounds_word, word};
use crate::gpu::recording::Float;
use crate::interval::{Interval, Real, Weight};

/// `value`, widened by what the roundings of a sum of so many terms and a constant may take from it.
pub fn widened(value: Interval, terms: usize) -> Interval {
    Weight::widen(value, (terms + 4) as f64 * 1.25 * Float::UNIT)
}

/// For each row, the steps that it is the last to need, in order.
fn last_needed(steps: &Steps) -> Vec<Vec<usize>> {
    let mut last_rows = vec![None; steps.registers()];
    for (number, row) in steps.rows.iter().enumerate() {
        last_rows[row.root] = Some(number);
    }
    for register in (steps.variables..steps.registers()).rev() {
        for argument in steps.arguments(register) {
            last_rows[argument] = last_rows[argument].max(last_rows[register]);
        }
    }
    let mut needed = vec![Vec::new(); steps.rows.len()];
    for (register, last_row) in last_rows.into_iter().enumerate().skip(steps.variables) {
        if let Some(row) = last_row
            && !matches!(steps.step(register), Step::Constant(_))
        {
            needed[row].push(register);
        }
    }
    needed
}

/// A row, with the steps that it is the first to need and those that it is the last to need, each in order.
pub(super) struct Segment<'s> {
    pub row: &'s Row,
    pub evaluated: Vec<usize>,
    pub projected: Vec<usize>,
}

pub(super) fn segments(steps: &Steps) -> impl Iterator<Item = Segment<'_>> {
    let mut is_evaluated = vec![false; steps.registers()];
    steps.rows.iter().zip(last_needed(steps)).map(move |(row, projected)| {
        let evaluated = steps.cone(row.root, |register| !is_evaluated[register]);
        for &register in &evaluated {
            is_evaluated[register] = true;
        }
        Segment { row, evaluated, projected }
    })
}

/// Appends it to the table.
pub fn revision(steps: &Steps, operations: &Operations, registers: &Registers, table: &mut Vec<Word>) -> Program {
    let encoder = Encoder { steps, operations, registers };
    let mut program = Program { start: table.len() as u32, ..Program::default() };
    for Segment { row, evaluated, projected } in segments(steps) {
        let header = table.len();
        table.push(Word::default());

        let forward = encoder.in_runs(&evaluated, Direction::Forward);
        for &register in &forward.order {
            write_forward(encoder, register, (register == row.root).then_some(row), table);
        }
        table[header][0] = table.len() as u32;

        let backward = encoder.in_runs(&projected, Direction::Backward);
        for &register in &backward.order {
            write_backward(encoder, register, table);
        }
        table[header][1] = table.len() as u32;
        program.forward_turns += forward.turns + 1;
        program.turns += forward.turns + backward.turns + 1;
    }
    Program { end: table.len() as u32, ..program }
}

/// `row` is the one whose root it is.
fn write_forward(encoder: Encoder<'_>, register: usize, row: Option<&Row>, table: &mut Vec<Word>) {
    let instruction = encoder.instruction(register, &[row.is_some_and(|row| row.is_tested)]);
    let Step::Sum { terms, offset } = encoder.steps.step(register) else { return table.push(instruction) };
    table.push(word(instruction[0] as usize, widened(*offset, terms.len()), terms.len()));
    table.push(bounds_word(row.map_or(Interval::ENTIRE, |row| row.range), 0));
    for (place, term) in terms.iter().enumerate() {
        let before = encoder.registers.before_term(register, place);
        table.push(word(encoder.registers.column(term.register), widened(term.weight, terms.len()), before));
    }
}

fn write_backward(encoder: Encoder<'_>, register: usize, table: &mut Vec<Word>) {
    let instruction = encoder.instruction(register, &[]);
    let Step::Sum { terms, .. } = encoder.steps.step(register) else { return table.push(instruction) };
    let one = Interval::point(1.0);
    table.push(word(instruction[0] as usize, widened(one, terms.len()), terms.len()));
    for (place, term) in terms.iter().enumerate().rev() {
        let before = encoder.registers.before_term(register, place);
        table.push(word(encoder.registers.column(term.register), widened(term.weight, terms.len()), before));
        table.push(bounds_word(widened(one / term.weight, 0), 0));
    }
}
