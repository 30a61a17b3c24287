//! A tape at one point.

use super::rules::{self, Partials};
use crate::budget;
use crate::tape::{Step, Tape, read};

/// So many multiplications at a point take the time of one in lanes.
const MULTIPLICATIONS_PER_WORK: u64 = 6;

pub struct Values<'t> {
    pub tape: &'t Tape,
    pub(super) registers: Vec<f64>,
    /// How far kinks are rounded off: see `rules`.
    pub(super) softness: f64,
    /// Of each step that is an operation, after `differentiate`.
    pub(super) partials: Vec<Partials>,
    /// After `pull_back`: the slope of a sum of rows in each register.
    pub(super) adjoints: Vec<f64>,
    pub work: u64,
}

impl<'t> Values<'t> {
    pub fn new(tape: &'t Tape) -> Self {
        Self {
            tape,
            registers: budget::filled(0.0, tape.registers()),
            softness: 0.0,
            partials: budget::filled(Partials::default(), tape.registers()),
            adjoints: budget::filled(0.0, tape.registers()),
            work: 0,
        }
    }

    /// False if some step is undefined there, or overflows.
    pub fn run(&mut self, point: &[f64]) -> bool {
        budget::glance();
        self.charge_a_pass();
        self.registers[..point.len()].copy_from_slice(point);
        let mut is_finite = true;
        for register in self.tape.variables..self.tape.registers() {
            self.registers[register] = self.step(register);
            is_finite &= self.registers[register].is_finite();
        }
        is_finite
    }

    /// After `run`.
    pub fn row(&self, row: usize) -> f64 {
        self.registers[self.tape.row(row).root()]
    }

    /// The first row at the point; infinite where the tape is undefined.
    pub fn cost_at(&mut self, point: &[f64]) -> f64 {
        if self.run(point) { self.row(0) } else { f64::INFINITY }
    }

    /// After `run`: the first row's slopes.
    pub fn cost_gradient(&mut self) -> &[f64] {
        self.differentiate();
        self.pull_back(&[1.0]);
        &self.adjoints[..self.tape.variables]
    }

    /// The value of one step, from the registers before it.
    #[inline]
    pub(super) fn step(&self, register: usize) -> f64 {
        match self.tape.step(register) {
            Step::Constant(value) => value.mid(),
            Step::Apply(op, arguments) => rules::value(*op, read(&self.registers, *arguments), self.softness),
            Step::Sum { terms, offset } => {
                let terms = self.tape.terms[terms.clone()].iter();
                terms.fold(offset.middle(), |sum, term| sum + term.weight.middle() * self.registers[term.register])
            }
        }
    }

    pub(super) fn differentiate(&mut self) {
        self.charge_a_pass();
        for register in self.tape.variables..self.tape.registers() {
            if let Step::Apply(op, arguments) = self.tape.step(register) {
                let arguments = read(&self.registers, *arguments);
                self.partials[register] = rules::partials(*op, self.registers[register], arguments, self.softness);
            }
        }
    }

    /// After `differentiate`: the chain rule in reverse, for the sum of the first rows with those weights.
    pub(super) fn pull_back(&mut self, weights: &[f64]) {
        let tape = self.tape;
        self.adjoints.fill(0.0);
        for (row, &weight) in weights.iter().enumerate() {
            self.adjoints[tape.row(row).root()] = weight;
        }
        for register in (tape.variables..tape.registers_of_rows(weights.len())).rev() {
            let adjoint = self.adjoints[register];
            match tape.step(register) {
                Step::Constant(_) => {}
                Step::Sum { terms, .. } => {
                    for term in &tape.terms[terms.clone()] {
                        self.adjoints[term.register] += adjoint * term.weight.middle();
                    }
                }
                Step::Apply(op, arguments) => {
                    for (&argument, slope) in arguments[..op.arity()].iter().zip(self.partials[register].first) {
                        self.adjoints[argument as usize] += adjoint * slope;
                    }
                }
            }
        }
    }

    fn charge_a_pass(&mut self) {
        self.work += 1 + (self.tape.cost + self.tape.variables as u64) / MULTIPLICATIONS_PER_WORK;
    }
}
