//! Which variables each constraint depends on: the shape of its Jacobian and of its relaxation.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Step, Tape};
use crate::budget;

/// Beyond this many steps over all rows, derivatives are too dear, and only propagation is used.
const MOST_STEPS: usize = 8_000_000;

/// Columns are the variables, then the error terms of shared nonlinear steps, which several rows
/// have in common.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    pub variables: usize,
    pub width: usize,
    pub equations: usize,
    /// For each row, its places in `columns`: variables first.
    pub rows: Vec<Range<usize>>,
    pub columns: Vec<usize>,
    /// The register that each entry stands for.
    pub sources: Vec<usize>,
    /// For each row, the blocks that it is computed from, its own first.
    pub cones: Vec<Vec<usize>>,
    /// The most steps that any row is computed by.
    pub longest_cone: usize,
    /// For each register, whether its error term has a column.
    pub has_column: Vec<bool>,
    /// The cost of one reverse sweep for every row, in multiplications.
    pub cost: u64,
}

impl Pattern {
    /// Without `shared_errors`, each row treats the error of a common subterm as its own.
    pub fn new(tape: &Tape, shared_errors: bool) -> Option<Self> {
        let mut pattern = Self { variables: tape.variables, equations: tape.equations, ..Self::default() };
        // For each block, the number of rows that are computed from it.
        let mut readers = vec![0; tape.blocks.len()];
        let mut steps = 0;
        for &row in &tape.rows {
            let cone = cone(tape, row);
            let mut length = 0;
            for &index in &cone {
                let block = &tape.blocks[index];
                readers[index] += 1;
                length += block.registers.len();
                steps += block.registers.len() + block.inputs.len();
            }
            if steps > MOST_STEPS {
                return None;
            }
            pattern.longest_cone = pattern.longest_cone.max(length);
            pattern.cones.push(cone);
        }
        pattern.cost = steps as u64 / 4;

        let mut column_of: Vec<Option<usize>> =
            (0..tape.registers()).map(|k| (k < tape.variables).then_some(k)).collect();
        pattern.width = tape.variables;
        if shared_errors {
            pattern.add_error_columns(tape, &readers, &mut column_of);
        }
        pattern.add_entries(tape, &column_of);
        pattern.has_column = column_of.iter().map(Option::is_some).collect();
        Some(pattern)
    }

    /// For slabs that belong to no tape: so many equations, each with every column.
    pub fn dense(equations: usize, variables: usize, width: usize) -> Self {
        let rows = (0..equations).map(|row| row * width..(row + 1) * width).collect();
        let columns = (0..equations).flat_map(|_| 0..width).collect();
        Self { variables, width, equations, rows, columns, ..Self::default() }
    }

    /// One for each nonlinear step that several rows are computed from.
    fn add_error_columns(&mut self, tape: &Tape, readers: &[u32], column_of: &mut [Option<usize>]) {
        for (block, _) in tape.blocks.iter().zip(readers).filter(|&(_, &readers)| readers > 1) {
            for register in block.registers.clone().filter(|&k| matches!(tape.step(k), Step::Apply(..))) {
                column_of[register] = Some(self.width);
                self.width += 1;
            }
        }
    }

    /// Gives each row an entry for every register of its cone that has a column.
    fn add_entries(&mut self, tape: &Tape, column_of: &[Option<usize>]) {
        for cone in &self.cones {
            let blocks = cone.iter().map(|&index| &tape.blocks[index]);
            let registers: BTreeSet<usize> = blocks
                .flat_map(|block| block.registers.clone().chain(block.inputs.iter().copied()))
                .inspect(|_| budget::step())
                .collect();
            let first = self.columns.len();
            for register in registers {
                let Some(column) = column_of[register] else { continue };
                budget::step();
                self.sources.push(register);
                self.columns.push(column);
            }
            self.rows.push(first..self.columns.len());
        }
    }
}

/// The blocks that block `root` is computed from, itself first, and each before those that it reads.
fn cone(tape: &Tape, root: usize) -> Vec<usize> {
    let mut waiting = BTreeSet::from([root]);
    let mut cone = Vec::new();
    while let Some(index) = waiting.pop_last() {
        budget::step();
        let shared = tape.blocks[index].inputs.iter().filter(|&&slot| slot >= tape.variables);
        // A slot's first neighbour is the block that defines it.
        waiting.extend(shared.map(|&slot| tape.neighbours[slot][0] as usize));
        cone.push(index);
    }
    cone
}
