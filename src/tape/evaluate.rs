//! The natural inclusion function and its derivatives.

use std::ops::Range;

use super::pattern::Pattern;
use super::{Step, Tape};
use crate::interval::rules::{self, Regularity};
use crate::interval::{Arithmetic, Mask, Weight};

#[inline(always)]
pub fn read<A: Copy>(registers: &[A], [a, b, c]: [u32; 3]) -> [A; 3] {
    [registers[a as usize], registers[b as usize], registers[c as usize]]
}

impl Tape {
    /// The range of one step, from the registers before it.
    #[inline(always)]
    pub fn forward<A: Arithmetic>(&self, register: usize, registers: &[A]) -> A {
        match self.step(register) {
            Step::Constant(value) => A::constant(*value),
            Step::Apply(op, arguments) => rules::forward(*op, read(registers, *arguments)),
            Step::Sum { terms, offset } => self.sum(terms, offset, registers),
        }
    }

    /// The range of a `Step::Sum`.
    #[inline(always)]
    pub fn sum<A: Arithmetic>(&self, terms: &Range<usize>, offset: &Weight, registers: &[A]) -> A {
        let mut sum = A::offset(offset);
        for term in &self.terms[terms.clone()] {
            sum = sum.accumulate(registers[term.register].weigh(&term.weight));
        }
        sum
    }

    /// Fills the registers from the variables, which come first. Returns what is known of all
    /// steps together. Where a step is defined nowhere, the ranges after it mean nothing.
    #[inline(always)]
    pub fn evaluate<A: Arithmetic>(&self, registers: &mut [A]) -> Regularity<A::Mask> {
        self.evaluate_rows(self.rows.len(), registers)
    }

    /// The same for the steps of the first so many rows.
    #[inline(always)]
    pub fn evaluate_rows<A: Arithmetic>(&self, rows: usize, registers: &mut [A]) -> Regularity<A::Mask> {
        let mut known = Regularity::all(A::Mask::splat(true));
        for register in self.variables..self.registers_of_rows(rows) {
            registers[register] = self.forward(register, registers);
            if let Step::Apply(op, arguments) = self.step(register)
                && !op.is_entire()
            {
                known = known.and(rules::regularity(*op, read(registers, *arguments)));
            }
        }
        known
    }

    /// After `evaluate`: where every constraint from `first` on certainly holds, given that it is
    /// defined, and where one certainly fails.
    #[inline(always)]
    pub fn verdict<A: Arithmetic>(&self, first: usize, registers: &[A]) -> (A::Mask, A::Mask) {
        let mut holds = A::Mask::splat(true);
        let mut fails = A::Mask::splat(false);
        for row in first..self.rows.len() {
            let block = self.row(row);
            if let Some(range) = block.range {
                let value = registers[block.root()];
                holds = holds & value.within(A::constant(range.inner));
                fails = fails | value.meet(A::constant(range.outer)).is_empty();
            }
        }
        (holds, fails)
    }

    /// After `evaluate`, where it found the steps Lipschitz: the Jacobian of the first `rows` rows,
    /// in the places of `pattern` that stand for variables. `scratch` has four times the registers.
    #[inline(always)]
    pub fn differentiate<A: Arithmetic>(
        &self,
        pattern: &Pattern,
        rows: usize,
        registers: &[A],
        scratch: &mut [A],
        jacobian: &mut [A],
    ) {
        let (adjoints, partials) = scratch.split_at_mut(self.registers());
        let (partials, _) = partials.as_chunks_mut::<3>();
        for register in self.variables..self.registers_of_rows(rows) {
            if let Step::Apply(op, arguments) = self.step(register) {
                partials[register] = rules::partials(*op, registers[register], read(registers, *arguments));
            }
        }
        self.chain(pattern, rows, partials, adjoints, jacobian);
    }

    /// The chain rule in reverse, from each step's `partials`. There is one of the `adjoints` for each register.
    #[inline(always)]
    pub fn chain<A: Arithmetic>(
        &self,
        pattern: &Pattern,
        rows: usize,
        partials: &[[A; 3]],
        adjoints: &mut [A],
        jacobian: &mut [A],
    ) {
        let zero = A::point(0.0);
        adjoints.fill(zero);
        for row in 0..rows {
            adjoints[self.row(row).root()] = A::point(1.0);
            for &block in &pattern.cones[row] {
                for register in self.blocks[block].registers.clone().rev() {
                    let adjoint = std::mem::replace(&mut adjoints[register], zero);
                    match self.step(register) {
                        Step::Constant(_) => {}
                        Step::Sum { terms, .. } => {
                            for term in &self.terms[terms.clone()] {
                                adjoints[term.register] = adjoints[term.register] + adjoint.weigh(&term.weight);
                            }
                        }
                        Step::Apply(op, arguments) => {
                            for i in 0..op.arity() {
                                let argument = arguments[i] as usize;
                                adjoints[argument] = adjoints[argument] + adjoint * partials[register][i];
                            }
                        }
                    }
                }
            }
            for place in pattern.rows[row].clone() {
                jacobian[place] = std::mem::replace(&mut adjoints[pattern.sources[place]], zero);
            }
        }
    }
}
