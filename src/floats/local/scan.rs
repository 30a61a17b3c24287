//! A global search along each coordinate in turn, which steps over the ripples that stop a descent.
//!
//! Moving one variable changes only the steps that depend on it, and a long sum only by the terms that change. So a
//! trial costs little even among very many variables.

use std::collections::BTreeSet;

use super::values::Values;
use crate::budget::{self, Stopped};
use crate::interval::Interval;
use crate::tape::{Step, Tape};

/// Trials across a whole side, and then around the best of them in ever shorter reaches.
const WIDE_TRIALS: usize = 24;
const NEAR_TRIALS: usize = 16;
const REACH_RATIO: f64 = 0.7;
/// An unbounded side is tried up to so many times the size of the variable's value, or of one.
const FARTHEST: f64 = 100.0;
/// The steps that depend on each variable are listed, up to so many in all.
const MOST_LISTED: usize = 4_000_000;
/// Its multiples are spread evenly modulo one.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// A step that reads a register.
#[derive(Clone, Copy)]
struct Reader {
    register: u32,
    /// If it is a sum.
    weight: f64,
}

pub struct Scanner {
    readers: Vec<Vec<Reader>>,
    /// For each variable, itself and the steps of the cost that depend on it, in order.
    dependents: Vec<Vec<u32>>,
    /// For each sum, by how much its terms have changed. Zero between trials.
    changes: Vec<f64>,
    /// The dependents of the variable in hand, as they were before its trials.
    saved: Vec<f64>,
    phase: f64,
}

impl Scanner {
    /// `None` if too many steps depend on too many variables.
    pub fn new(tape: &Tape) -> Option<Self> {
        let end = tape.registers_of_rows(1);
        let mut readers = budget::filled(Vec::new(), end);
        for register in tape.variables..end {
            let mut add =
                |argument: usize, weight| readers[argument].push(Reader { register: register as u32, weight });
            match tape.step(register) {
                Step::Constant(_) => {}
                Step::Sum { terms, .. } => {
                    for term in &tape.terms[terms.clone()] {
                        add(term.register, term.weight.middle());
                    }
                }
                Step::Apply(op, arguments) => {
                    for &argument in &arguments[..op.arity()] {
                        add(argument as usize, 0.0);
                    }
                }
            }
        }

        let mut dependents = Vec::new();
        let mut listed = 0;
        for variable in 0..tape.variables as u32 {
            let mut waiting = BTreeSet::from([variable]);
            let mut own = Vec::new();
            while let Some(register) = waiting.pop_first() {
                budget::step();
                waiting.extend(readers[register as usize].iter().map(|reader| reader.register));
                own.push(register);
            }
            listed += own.len();
            if listed > MOST_LISTED {
                return None;
            }
            dependents.push(own);
        }
        Some(Self { readers, dependents, changes: vec![0.0; end], saved: Vec::new(), phase: 0.0 })
    }

    /// Moves each coordinate of the point to the best of some trials in its side. Each call makes other trials.
    pub fn sweep(&mut self, values: &mut Values<'_>, point: &mut [f64], sides: &[Interval], stopped: Stopped<'_>) {
        if !values.run(point) {
            return;
        }
        for (j, (at, side)) in point.iter_mut().zip(sides).enumerate().take_while(|_| !stopped()) {
            let far = FARTHEST * at.abs().max(1.0);
            let lo = if side.lo.is_finite() { side.lo } else { *at - far };
            let hi = if side.hi.is_finite() { side.hi } else { *at + far };
            if lo < hi {
                *at = self.scan(values, j, Interval::new(lo, hi));
            }
        }
    }

    /// Returns the variable's best value, and leaves `values` there.
    fn scan(&mut self, values: &mut Values<'_>, variable: usize, side: Interval) -> f64 {
        self.saved.clear();
        self.saved.extend(self.dependents[variable].iter().map(|&register| values.registers[register as usize]));
        values.work += ((WIDE_TRIALS + NEAR_TRIALS) * self.saved.len() / 2) as u64;
        let mut best = self.saved[0];
        let mut least = values.row(0);
        let mut reach = 0.25 * side.width();
        self.phase = (self.phase + GOLDEN).fract();
        for trial in 0..WIDE_TRIALS + NEAR_TRIALS {
            let wanted = if trial < WIDE_TRIALS {
                side.lo + side.width() * (trial as f64 + self.phase) / WIDE_TRIALS as f64
            } else {
                reach *= REACH_RATIO;
                best + reach * (2.0 * (self.phase + trial as f64 * GOLDEN).fract() - 1.0)
            };
            let wanted = wanted.max(side.lo).min(side.hi);
            let cost = self.move_to(values, variable, wanted);
            if cost < least && cost.is_finite() {
                (best, least) = (wanted, cost);
            }
        }
        self.move_to(values, variable, best);
        best
    }

    /// Returns the cost there.
    fn move_to(&mut self, values: &mut Values<'_>, variable: usize, to: f64) -> f64 {
        for (&register, &before) in self.dependents[variable].iter().zip(&self.saved) {
            let register = register as usize;
            let change = std::mem::take(&mut self.changes[register]);
            let value = if register == variable {
                to
            } else if matches!(values.tape.step(register), Step::Sum { .. }) {
                before + change
            } else {
                values.step(register)
            };
            values.registers[register] = value;
            for reader in &self.readers[register] {
                self.changes[reader.register as usize] += reader.weight * (value - before);
            }
        }
        values.row(0)
    }
}
