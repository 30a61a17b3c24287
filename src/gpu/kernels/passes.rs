//! The passes over one program, for a kernel that evaluates or revises it: written out if that compiles soon enough,
//! and else by the interpreter.

use super::kernel::shaders;
use super::rules;
use super::template::expand;
use crate::gpu::layout::Word;
use crate::gpu::program::{Kept, Operations, Program, Registers, Steps, revision, unrolled};

/// AMD's compiler takes time in the square of a kernel's weight, which is its count of scalar instructions: about
/// three seconds for this sum of squares. So much of a round is written out.
pub const COMPILE_EFFORT: usize = 700_000_000;
/// The instructions that take as long as a turn of an interpreter's loop.
pub const TURN_WEIGHT: usize = 200;

/// What a kernel does with its program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Evaluating,
    Revising,
    Both,
}

pub struct Passes {
    pub operations: Operations,
    /// `forward_pass` and `whole_pass`.
    functions: String,
    /// Its turns are none if it is written out.
    pub program: Program,
    /// The time of a whole pass, in instructions.
    pub cost: usize,
}

impl Passes {
    /// Takes what it writes out from `effort_left`, or else appends the program to the table.
    pub fn new(
        steps: &Steps,
        registers: &Registers,
        (used_for, kept): (Use, Kept),
        effort_left: &mut usize,
        table: &mut Vec<Word>,
    ) -> Self {
        let operations = Operations::of([steps]);
        let [forward, whole] = rules::weights(steps, &operations);
        let weight = match used_for {
            Use::Evaluating => forward,
            Use::Revising => whole,
            Use::Both => forward + whole,
        };
        let effort = weight.saturating_mul(weight);
        if effort > *effort_left {
            let program = revision(steps, &operations, registers, table);
            return Self::interpreted(operations, program);
        }
        *effort_left -= effort;
        let function = |name: &str, projects: bool, is_used: bool| {
            let body = if is_used { unrolled(steps, &operations, registers, projects, kept) } else { String::new() };
            format!("fn {name}(start: u32, until: u32) {{\n{body}}}\n")
        };
        let functions = function("forward_pass", false, used_for != Use::Revising)
            + &function("whole_pass", true, used_for != Use::Evaluating);
        Self { operations, functions, program: Program::default(), cost: whole }
    }

    /// For programs that are in the table already.
    pub fn interpreted(operations: Operations, program: Program) -> Self {
        let functions = shaders!("propagation/interpreter").to_owned();
        Self { operations, functions, program, cost: TURN_WEIGHT * program.turns }
    }

    /// The text of a kernel, given its `own` part.
    pub fn source(&self, own: &str) -> String {
        let template = [shaders!("instructions", "propagation/passes"), &self.functions, own].concat();
        expand(&template, &[("OPERATIONS", self.operations.all().len())]) + &rules::propagation(&self.operations)
    }
}
