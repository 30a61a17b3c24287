//! Finds the equations of which floats can tell nothing in a box, because its values are too small or too large.
//!
//! Splitting such a box does not help. The answer is a heuristic's: it decides only whether a box is left whole.

use crate::budget;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, LaneSet, Op, Pack};
use crate::tape::{Step, Tape};

/// What is left of an underflow, and of a product with an exponential that has underflowed, is no larger than these.
const UNDERFLOW: f64 = 1e-290;
const MAGNIFIED_UNDERFLOW: f64 = 1e-20;
/// A value that overflows is known only to be larger than a bound, which is above this.
const OVERFLOW: f64 = 1e285;

/// How many there are in each lane. `ranges` has each step's range from a forward pass.
pub fn saturated_equations(tape: &Tape, ranges: &[Pack]) -> [usize; LANES] {
    let steps = Steps { tape, ranges };
    let roots = (0..tape.equations).map(|row| tape.row(row).root());
    let overflows = roots.clone().any(|root| steps.unbounded(root).any()).then(|| steps.overflows());
    let mut counts = [0; LANES];
    for root in roots {
        for lane in steps.vanishes(root) | overflows.as_ref().map_or(LaneSet::NONE, |lanes| lanes[root]) {
            counts[lane] += 1;
        }
    }
    counts
}

struct Steps<'s> {
    tape: &'s Tape,
    ranges: &'s [Pack],
}

impl Steps<'_> {
    /// The lanes in which the step is no more than what is left of an underflow, or of a product with an exponential
    /// that has underflowed.
    fn vanishes(&self, root: usize) -> LaneSet {
        let tiny = self.within(root, MAGNIFIED_UNDERFLOW);
        if tiny.is_empty() {
            return tiny;
        }
        let mut underflowed = self.within(root, UNDERFLOW);
        for register in self.tape.variables..root {
            if matches!(self.tape.step(register), Step::Apply(Op::Exp, _)) {
                underflowed |= self.within(register, UNDERFLOW);
            }
        }
        tiny & underflowed
    }

    /// For each register of the equations, the lanes in which its range has no bound because of an overflow all over
    /// the box, or because all its arguments have underflowed. A pole is neither: a split gets away from it.
    fn overflows(&self) -> Vec<LaneSet> {
        let Self { tape, ranges } = self;
        let mut overflows = budget::filled(LaneSet::NONE, tape.registers_of_rows(tape.equations));
        for register in tape.variables..overflows.len() {
            let mut causes = Pack::point(OVERFLOW).below(ranges[register].abs()).lanes();
            match tape.step(register) {
                Step::Constant(_) => continue,
                Step::Sum { terms, .. } => {
                    for term in &tape.terms[terms.clone()] {
                        causes |= overflows[term.register];
                    }
                }
                Step::Apply(op, arguments) => {
                    let mut all_underflow = LaneSet::ALL;
                    for argument in arguments[..op.arity()].iter().map(|&argument| argument as usize) {
                        causes |= overflows[argument];
                        all_underflow &= self.underflows(argument);
                    }
                    causes |= all_underflow;
                }
            }
            overflows[register] = causes & self.unbounded(register);
        }
        overflows
    }

    fn underflows(&self, register: usize) -> LaneSet {
        if register < self.tape.variables { LaneSet::NONE } else { self.within(register, UNDERFLOW) }
    }

    fn unbounded(&self, register: usize) -> LaneSet {
        LaneSet::ALL - self.within(register, OVERFLOW)
    }

    fn within(&self, register: usize, size: f64) -> LaneSet {
        self.ranges[register].within(Pack::between(-size, size)).lanes()
    }
}
