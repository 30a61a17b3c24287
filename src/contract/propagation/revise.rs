//! HC4-revise (Benhamou, Goualard, Granvilliers and Puget 1999) of one block.
//!
//! Every register holds its step's value at every solution in the box, before and after: forward
//! and backward rules both keep each point at which the step is defined and in range.

use crate::interval::{Arithmetic, Mask, Op, Weight, rules};
use crate::tape::{Block, Step, Tape, Term, read};

/// Narrows the block's root and its inputs. Returns the lanes that it found to hold no solution;
/// the registers of those lanes mean nothing afterwards.
///
/// `before` has a place for each register, and `sums` two for each term of the longest sum.
#[inline(always)]
pub fn revise<A: Arithmetic>(
    tape: &Tape,
    block: &Block,
    registers: &mut [A],
    before: &mut [A],
    sums: &mut [A],
) -> A::Mask {
    let root = block.root();
    let target = match block.range {
        Some(range) => A::constant(range.outer),
        None => registers[root],
    };
    let mut empty = A::Mask::splat(false);
    for register in block.registers.clone() {
        // With arms of their own, the commonest steps keep their values out of memory until they are stored.
        match tape.step(register) {
            Step::Apply(Op::Mul, [a, b, _]) => {
                let product = registers[*a as usize] * registers[*b as usize];
                (registers[register], before[register]) = (product, product);
            }
            Step::Sum { terms, offset } => {
                let sum = tape.sum(terms, offset, registers);
                (registers[register], before[register]) = (sum, sum);
            }
            _ => {
                let value = tape.forward(register, registers);
                (registers[register], before[register]) = (value, value);
            }
        }
        if block.partial {
            empty = empty | registers[register].is_empty();
        }
    }
    registers[root] = registers[root].meet(target);
    empty = empty | registers[root].is_empty();

    for register in block.registers.clone().rev() {
        let value = registers[register];
        if !block.partial && !(!before[register].within(value) & !empty).maybe() {
            continue;
        }
        empty = empty | value.is_empty();
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Apply(Op::Mul, [a, b, _]) => {
                let (a, b) = (*a as usize, *b as usize);
                registers[a] = registers[a].solve_product(registers[b], value);
                registers[b] = registers[b].solve_product(registers[a], value);
            }
            Step::Apply(op, arguments) => {
                let narrowed = rules::backward(*op, value, read(registers, *arguments));
                for i in 0..op.arity() {
                    let argument = &mut registers[arguments[i] as usize];
                    *argument = argument.meet(narrowed[i]);
                }
            }
            Step::Sum { terms, offset } => {
                solve_sum(value, &tape.terms[terms.clone()], offset, registers, sums);
            }
        }
    }
    for &slot in &block.inputs {
        empty = empty | registers[slot].is_empty();
    }
    empty
}

/// Narrows each term of a sum to the `total`, less the terms before it and the terms after it.
#[inline(always)]
fn solve_sum<A: Arithmetic>(total: A, terms: &[Term], offset: &Weight, registers: &mut [A], sums: &mut [A]) {
    let sums = &mut sums.as_chunks_mut::<2>().0[..terms.len()];
    let mut earlier = A::offset(offset);
    for (term, sum) in terms.iter().zip(sums.iter_mut()) {
        let own = registers[term.register].weigh(&term.weight);
        *sum = [earlier, own];
        earlier = earlier.accumulate(own);
    }
    let mut later = A::point(0.0);
    for (term, &[earlier, own]) in terms.iter().zip(sums.iter()).rev() {
        let argument = &mut registers[term.register];
        *argument = argument.solve_term(total, earlier.accumulate(later), &term.weight);
        later = later.accumulate(own);
    }
}
