//! The passes of `revision` written out as WGSL. They are several times as fast as the interpreter's, but take time to
//! compile for each model.

use super::registers::Registers;
use super::revision::{segments, widened};
use super::steps::{Operations, Row, Step, Steps, Term};
use super::straight_line::straight_line;
use crate::gpu::recording::span_literal;
use crate::interval::Interval;

/// What a pass must leave in the lane, beside the variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kept {
    Nothing,
    /// The first row's value.
    FirstRow,
    /// All that the relaxation needs.
    Everything,
}

struct Pass<'p> {
    steps: &'p Steps,
    operations: &'p Operations,
    registers: &'p Registers,
    kept: Kept,
    statements: Vec<String>,
}

/// The body of `whole_pass` if it `projects`, and else of `forward_pass`.
pub fn unrolled(steps: &Steps, operations: &Operations, registers: &Registers, projects: bool, kept: Kept) -> String {
    let mut pass = Pass { steps, operations, registers, kept, statements: Vec::new() };
    for segment in segments(steps) {
        for &register in &segment.evaluated {
            pass.forward(register, (register == segment.row.root).then_some(segment.row));
        }
        for &register in segment.projected.iter().rev().filter(|_| projects) {
            pass.backward(register);
        }
    }
    let is_kept = |register: usize| match kept {
        _ if register < steps.variables => true,
        Kept::Nothing => false,
        Kept::FirstRow => register == steps.rows[0].root,
        Kept::Everything => true,
    };
    let mut columns: Vec<usize> = (0..steps.registers()).filter(|&k| is_kept(k)).map(|k| registers.column(k)).collect();
    columns.sort_unstable();
    straight_line(&pass.statements, &|column| columns.binary_search(&column).is_ok())
}

impl Pass<'_> {
    fn arguments(&self, arguments: [usize; 3]) -> String {
        let [x, y, z] = arguments.map(|argument| self.registers.column(argument));
        format!("Arguments(@{x}, @{y}, @{z})")
    }

    fn weighed(&self, term: &Term, count: usize) -> String {
        format!("weigh(@{}, {})", self.registers.column(term.register), span_literal(widened(term.weight, count)))
    }

    /// `row` is the one whose root it is.
    fn forward(&mut self, register: usize, row: Option<&Row>) {
        let at = self.registers.column(register);
        let value = match self.steps.step(register) {
            Step::Constant(value) => span_literal(*value),
            Step::Apply(operation, arguments) => {
                format!("noted(forward_{}u({}))", self.operations.number(*operation), self.arguments(*arguments))
            }
            Step::Sum { terms, offset } => self.forward_sum(register, terms, *offset, row),
        };
        self.statements.push(format!("let @{at} = {value};"));
    }

    /// Returns its value.
    fn forward_sum(&mut self, register: usize, terms: &[Term], offset: Interval, row: Option<&Row>) -> String {
        let mut so_far = span_literal(widened(offset, terms.len()));
        for (place, term) in terms.iter().enumerate() {
            let before = self.registers.before_term(register, place);
            self.statements.push(format!("let @{before} = {so_far};"));
            so_far = format!("@{before} + {}", self.weighed(term, terms.len()));
        }
        let sum = format!("sum{register}");
        self.statements.push(format!("let {sum} = settle({so_far});"));

        let allowed = span_literal(row.map_or(Interval::ENTIRE, |row| row.range));
        let is_tested = row.is_some_and(|row| row.is_tested);
        if is_tested {
            self.statements.push(format!("test({sum}, {allowed});"));
        }
        if self.kept == Kept::Everything {
            let at = self.registers.column(register);
            self.statements.push(format!("describe_sum({at}u, {sum}, {is_tested} && within({sum}, {allowed}));"));
        }
        if row.is_some() { format!("narrowed({sum}, {allowed}, false)") } else { sum }
    }

    fn narrow(&mut self, register: usize, allowed: &str) {
        let at = self.registers.column(register);
        self.statements.push(format!("let @{at} = narrowed(@{at}, {allowed}, {});", register < self.steps.variables));
    }

    fn backward(&mut self, register: usize) {
        let at = self.registers.column(register);
        match self.steps.step(register) {
            Step::Constant(_) => {}
            Step::Apply(operation, arguments) => {
                let rule =
                    format!("backward_{}u(@{at}, {})", self.operations.number(*operation), self.arguments(*arguments));
                self.statements.push(format!("let allowed{register} = {rule};"));
                for (argument, field) in self.steps.arguments(register).into_iter().zip(["x", "y", "z"]) {
                    self.narrow(argument, &format!("allowed{register}.{field}"));
                }
            }
            Step::Sum { terms, .. } => self.backward_sum(register, terms),
        }
    }

    fn backward_sum(&mut self, register: usize, terms: &[Term]) {
        let one = Interval::point(1.0);
        let total = self.weighed(&Term { register, weight: one }, terms.len());
        self.statements.push(format!("let total{register} = {total};"));
        self.statements.push(format!("var later{register} = Span(0.0);"));
        for (place, term) in terms.iter().enumerate().rev() {
            let others = format!("@{} + later{register}", self.registers.before_term(register, place));
            let inverse = span_literal(widened(one / term.weight, 0));
            self.statements.push(format!("let own{register}_{place} = {};", self.weighed(term, terms.len())));
            self.narrow(term.register, &format!("solve_term(total{register}, {others}, {inverse})"));
            self.statements.push(format!("later{register} += own{register}_{place};"));
        }
    }
}
