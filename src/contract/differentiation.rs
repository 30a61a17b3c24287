//! The interval Jacobian of a system over a batch of boxes.

use bytemuck::{cast_slice, cast_slice_mut};

use super::evaluation::Evaluator;
use crate::budget;
use crate::interval::simd::dispatch;
use crate::interval::{Arithmetic, Interval, LaneSet, Lanes, Pack, lane_of, set_lane};
use crate::tape::{Pattern, Tape};

/// Evaluates a system's Jacobian over boxes, and its value at their middles.
pub struct Differentiator<'s> {
    pub pattern: &'s Pattern,
    pub over_box: Evaluator<'s>,
    pub at_middle: Evaluator<'s>,
    pub middles: Vec<Pack>,
    /// In the places of the pattern.
    pub jacobian: Vec<Pack>,
    /// Four times the registers.
    pub scratch: Vec<Pack>,
}

impl<'s> Differentiator<'s> {
    pub fn new(tape: &'s Tape, pattern: &'s Pattern) -> Self {
        let packs = |count| budget::filled(Pack::default(), count);
        Self {
            pattern,
            over_box: Evaluator::new(tape),
            at_middle: Evaluator::new(tape),
            jacobian: packs(pattern.columns.len()),
            scratch: packs(4 * tape.registers()),
            middles: packs(tape.variables),
        }
    }

    /// The first part of `run`: the ranges over the boxes, and at their middles.
    pub fn evaluate(&mut self, rows: usize, sides: &[Pack]) -> LaneSet {
        let lipschitz = self.over_box.run_rows(rows, sides).lipschitz;
        if lipschitz.any() {
            for (middle, side) in self.middles.iter_mut().zip(sides) {
                *middle = side.middle();
            }
            self.at_middle.run_rows(rows, &self.middles);
        }
        lipschitz
    }

    /// Differentiates the first `rows` rows. Returns the lanes in which the result is valid.
    pub fn run(&mut self, rows: usize, sides: &[Pack]) -> LaneSet {
        let lipschitz = self.evaluate(rows, sides);
        if lipschitz.any() {
            self.differentiate(rows);
        }
        lipschitz
    }

    /// Runs on the box in one lane, in the tightest arithmetic, and returns its registers. The middle is left as it was.
    pub fn run_tightly(&mut self, sides: &[Pack], lane: usize) -> Vec<Interval> {
        let tape = self.over_box.tape;
        let mut registers: Vec<Interval> = lane_of(sides, lane).collect();
        registers.resize(tape.registers(), Interval::ENTIRE);
        tape.evaluate(&mut registers);
        let mut scratch = vec![Interval::ZERO; self.scratch.len()];
        let mut jacobian = vec![Interval::ZERO; self.jacobian.len()];
        tape.differentiate(self.pattern, tape.rows.len(), &registers, &mut scratch, &mut jacobian);
        set_lane(&mut self.jacobian, lane, jacobian);
        set_lane(&mut self.over_box.registers, lane, registers.iter().copied());
        registers
    }

    /// The second part of `run`. A slope is valid if all the steps that depend on its variable are Lipschitz.
    pub fn differentiate(&mut self, rows: usize) {
        budget::glance();
        dispatch!(V => {
            let registers = cast_slice(&self.over_box.registers);
            let scratch = cast_slice_mut(&mut self.scratch);
            let jacobian = cast_slice_mut(&mut self.jacobian);
            self.over_box.tape.differentiate::<Lanes<V>>(self.pattern, rows, registers, scratch, jacobian);
        });
    }

    /// After `run`: a row's slopes, each with its variable.
    pub fn slopes(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, Pack)> + Clone {
        self.places(row).map(|place| (self.pattern.columns[place], self.jacobian[place]))
    }

    /// The same for one lane, whose slopes are read where they lie: copying each pack would take longer.
    pub fn slopes_in_lane(&self, row: usize, lane: usize) -> impl Iterator<Item = (usize, Interval)> {
        self.places(row).map(move |place| (self.pattern.columns[place], self.jacobian[place].get(lane)))
    }

    /// Where the Jacobian has a row's slopes by the variables.
    fn places(&self, row: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.pattern.rows[row].clone().filter(|&place| self.pattern.columns[place] < self.pattern.variables)
    }

    /// After `run`: what the row's linear terms must add up to, at a solution.
    pub fn remainder(&self, row: usize) -> Pack {
        let range = self.over_box.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer);
        Pack::constant(range) - *self.at_middle.row(row)
    }

    /// The work of one `run`, in multiplications of lanes.
    pub fn cost(&self) -> u64 {
        2 * self.over_box.tape.cost + 4 * self.pattern.cost
    }
}
