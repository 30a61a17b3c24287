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
        let (mut readers, mut steps) = (vec![0; tape.blocks.len()], 0);
        for &row in &tape.rows {
            let (mut waiting, mut cone) = (BTreeSet::from([row]), Vec::new());
            while let Some(index) = waiting.pop_last() {
                budget::step();
                let block = &tape.blocks[index];
                let shared = block.inputs.iter().filter(|&&slot| slot >= tape.variables);
                waiting.extend(shared.map(|&slot| tape.neighbours[slot][0] as usize));
                cone.push(index);
                readers[index] += 1;
                steps += block.registers.len() + block.inputs.len();
            }
            if steps > MOST_STEPS {
                return None;
            }
            pattern.longest_cone =
                pattern.longest_cone.max(cone.iter().map(|&index| tape.blocks[index].registers.len()).sum());
            pattern.cones.push(cone);
        }
        let mut column: Vec<Option<usize>> = (0..tape.registers()).map(|k| (k < tape.variables).then_some(k)).collect();
        pattern.width = tape.variables;
        for (block, _) in tape.blocks.iter().zip(readers).filter(|(_, readers)| *readers > 1 && shared_errors) {
            for register in block.registers.clone().filter(|&k| matches!(tape.step(k), Step::Apply(..))) {
                column[register] = Some(pattern.width);
                pattern.width += 1;
            }
        }
        for cone in &pattern.cones {
            let blocks = cone.iter().map(|&index| &tape.blocks[index]);
            let registers: BTreeSet<usize> = blocks
                .flat_map(|block| block.registers.clone().chain(block.inputs.iter().copied()))
                .inspect(|_| budget::step())
                .collect();
            let first = pattern.columns.len();
            for (register, column) in registers.into_iter().filter_map(|k| Some((k, column[k]?))) {
                budget::step();
                pattern.sources.push(register);
                pattern.columns.push(column);
            }
            pattern.rows.push(first..pattern.columns.len());
        }
        pattern.has_column = column.iter().map(Option::is_some).collect();
        pattern.cost = steps as u64 / 4;
        Some(pattern)
    }
}
