//! The ranges of a system's constraints over a batch of boxes.

use bytemuck::cast_slice_mut;

use crate::budget;
use crate::interval::rules::Regularity;
use crate::interval::simd::{Vector, dispatch};
use crate::interval::{Interval, LaneSet, Lanes, Pack, lane_of, set_lane};
use crate::tape::Tape;

/// Evaluates a system over boxes.
pub struct Evaluator<'s> {
    pub tape: &'s Tape,
    pub registers: Vec<Pack>,
}

impl<'s> Evaluator<'s> {
    pub fn new(tape: &'s Tape) -> Self {
        Self { tape, registers: budget::filled(Pack::default(), tape.registers()) }
    }

    /// Fills the registers, and returns the lanes in which each property holds.
    pub fn run(&mut self, sides: &[Pack]) -> Regularity<LaneSet> {
        self.run_rows(self.tape.rows.len(), sides)
    }

    /// The same for the first so many rows.
    pub fn run_rows(&mut self, rows: usize, sides: &[Pack]) -> Regularity<LaneSet> {
        budget::glance();
        self.registers[..sides.len()].copy_from_slice(sides);
        dispatch!(V => {
            let known = self.tape.evaluate_rows::<Lanes<V>>(rows, cast_slice_mut(&mut self.registers));
            Regularity {
                defined: V::lanes(known.defined),
                continuous: V::lanes(known.continuous),
                lipschitz: V::lanes(known.lipschitz),
            }
        })
    }

    /// After `run`: evaluates the box in that lane again, in the tightest arithmetic. The lanes round outward even where
    /// nothing is lost, which takes `0 / y` below zero, and so its root to where that may be undefined.
    pub fn tighten(&mut self, lane: usize) -> Regularity<bool> {
        let mut registers: Vec<Interval> = lane_of(&self.registers, lane).collect();
        let known = self.tape.evaluate(&mut registers);
        set_lane(&mut self.registers, lane, registers);
        known
    }

    /// Runs, and returns the lanes in which the constraints from `first` on hold at every point,
    /// and those in which one of them holds at none.
    pub fn verdict(&mut self, first: usize, sides: &[Pack]) -> (LaneSet, LaneSet) {
        let defined = self.run(sides).defined;
        let (holds, fails) = self.tape.verdict(first, &self.registers);
        (defined & holds.lanes(), fails.lanes())
    }

    /// After `run`: the range of that constraint's function.
    pub fn row(&self, row: usize) -> &Pack {
        &self.registers[self.tape.row(row).root()]
    }
}
