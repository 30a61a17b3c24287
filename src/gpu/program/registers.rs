//! Where in a lane each register lies.

use super::steps::{Step, Steps};
use crate::gpu::layout::{SIDE_WORDS, SIDES};

/// The words of a register, and those of a sum's, after which come two for each of its terms.
const STEP_WORDS: usize = 5;
const SUM_WORDS: usize = 8;

/// Hands out the columns of a lane. Kernels that need nothing of each other each begin anew after the box.
#[derive(Clone, Copy)]
pub struct Columns {
    pub end: usize,
}

impl Columns {
    pub fn after_sides(sides: usize) -> Self {
        Self { end: Self::of_side(sides) }
    }

    pub fn of_side(side: usize) -> usize {
        SIDES + side * SIDE_WORDS
    }

    /// Returns the first of them.
    pub fn take(&mut self, count: usize) -> usize {
        self.end += count;
        self.end - count
    }

    /// Sides that are not the box's own, on which a kernel can try parts of it.
    pub fn take_sides(&mut self, count: usize) -> Vec<usize> {
        (0..count).map(|_| self.take(SIDE_WORDS)).collect()
    }
}

/// The first column of each.
pub struct Registers(Vec<usize>);

impl Registers {
    /// `variables` has the columns of at least those of the steps.
    pub fn new(steps: &Steps, variables: &[usize], columns: &mut Columns) -> Self {
        let mut firsts = variables[..steps.variables].to_vec();
        for register in steps.variables..steps.registers() {
            firsts.push(columns.take(match steps.step(register) {
                Step::Sum { terms, .. } => SUM_WORDS + 2 * terms.len(),
                _ => STEP_WORDS,
            }));
        }
        Self(firsts)
    }

    pub fn column(&self, register: usize) -> usize {
        self.0[register]
    }

    /// Where a sum keeps what comes before that term.
    pub(super) fn before_term(&self, sum: usize, term: usize) -> usize {
        self.column(sum) + SUM_WORDS + 2 * term
    }
}
