//! The program of the affine relaxation, for `shaders/linear/relax.wgsl`: a reverse sweep for each row.

use std::collections::BTreeMap;

use super::registers::Registers;
use super::runs::{Direction, Encoder, Program};
use super::steps::{Operations, Step, Steps};
use crate::gpu::layout::{Word, round_up};
use crate::gpu::recording::Float;
use crate::interval::{Arithmetic, Interval, Real};

/// As `rounding` in `shaders/linear/slabs.wgsl`.
fn rounding(terms: usize) -> f32 {
    round_up((terms + 16) as f64 * 1.25 * Float::UNIT)
}

pub struct Sweeps {
    pub program: Program,
    /// For each row, its variables.
    pub pattern: Vec<Vec<usize>>,
}

/// Appends it to the table. `None` if a kernel would take more than `most_turns` for it.
pub fn sweeps(
    steps: &Steps,
    operations: &Operations,
    registers: &Registers,
    most_turns: usize,
    table: &mut Vec<Word>,
) -> Option<Sweeps> {
    let encoder = Encoder { steps, operations, registers };
    let mut program = Program { start: table.len() as u32, turns: steps.variables, ..Program::default() };
    let mut pattern = Vec::new();
    for row in &steps.rows {
        let header = table.len();
        table.push(Word::default());
        let runs = encoder.in_runs(&steps.cone(row.root, |_| true), Direction::Backward);
        let mut readings = BTreeMap::new();
        for &register in &runs.order {
            write_step(encoder, register, register == row.root, &mut readings, table);
        }

        // The sweep's longest sums are that of the steps' offsets, and that of what is passed to one register.
        let pad = rounding(runs.order.len() + readings.values().max().unwrap_or(&0));
        let variables: Vec<usize> = readings.into_keys().take_while(|&register| register < steps.variables).collect();
        table[header] = [table.len() as u32, variables.len() as u32, registers.column(row.root) as u32, pad.to_bits()];
        table.extend(variables.iter().map(|&variable| [variable as u32, 0, 0, 0]));

        program.turns += runs.turns + 2 * variables.len() + 3;
        if program.turns > most_turns {
            return None;
        }
        pattern.push(variables);
    }
    Some(Sweeps { program: Program { end: table.len() as u32, ..program }, pattern })
}

/// `readings` counts how often something has been passed to each register in this row.
fn write_step(
    encoder: Encoder<'_>,
    register: usize,
    is_root: bool,
    readings: &mut BTreeMap<usize, usize>,
    table: &mut Vec<Word>,
) {
    let mut is_first_reading = |argument: usize| {
        let count = readings.entry(argument).or_default();
        *count += 1;
        *count == 1
    };
    let mut flags = [false, false, false, is_root];
    let Step::Sum { terms, .. } = encoder.steps.step(register) else {
        for (flag, argument) in flags.iter_mut().zip(encoder.steps.arguments(register)) {
            *flag = is_first_reading(argument);
        }
        return table.push(encoder.instruction(register, &flags));
    };
    table.push(encoder.instruction(register, &flags));
    for term in terms {
        let head = Program::head(encoder.registers.column(term.register), &[is_first_reading(term.register)]);
        let slope = term.weight.mid() as f32;
        let doubt = round_up((term.weight - Interval::point(slope.into())).abs().hi);
        table.push([head as u32, slope.to_bits(), doubt.to_bits(), 0]);
    }
}
