//! The variables that can still be tested on a box in which some step is not smooth.
//!
//! A small move of a variable changes only the steps that depend on it. If those are smooth, the others do not matter.
//! A step may even be steep, as `sqrt(x)` is at an end of the domain: while it is defined throughout, its slopes still
//! enclose every difference quotient, though they are unbounded.

use crate::contract::Differentiator;
use crate::interval::rules::{self, Regularity};
use crate::interval::{Interval, LaneSet, Op, Pack};
use crate::tape::{Step, Tape, read};

fn may_be_steep(op: Op) -> bool {
    matches!(op, Op::Sqrt | Op::Pow | Op::XLnXOrZero | Op::Asin | Op::Acos | Op::Acosh)
}

/// For each register, the lanes in which some step that depends on it is `unfit`.
fn marks(tape: &Tape, mut unfit: impl FnMut(Op, [u32; 3]) -> LaneSet) -> Vec<LaneSet> {
    let mut marks = vec![LaneSet::NONE; tape.registers()];
    for register in (tape.variables..tape.registers()).rev() {
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    marks[term.register] = marks[term.register] | marks[register];
                }
            }
            &Step::Apply(op, arguments) => {
                let own = if op.is_entire() { marks[register] } else { marks[register] | unfit(op, arguments) };
                for argument in arguments {
                    marks[argument as usize] |= own;
                }
            }
        }
    }
    marks
}

/// For each variable, the lanes in which some step that depends on it may not be continuously differentiable, by the
/// `registers` of a run.
pub fn rough_variables(tape: &Tape, registers: &[Pack]) -> Vec<LaneSet> {
    let unfit = |op: Op, arguments| match op.has_branches() {
        true => LaneSet::ALL,
        false => !rules::regularity(op, read(registers, arguments)).lipschitz.lanes(),
    };
    marks(tape, unfit)[..tape.variables].to_vec()
}

/// After `slopes` has run on the boxes, and has found them not to be Lipschitz in the `rough` lanes. Returns, for each
/// variable, those of the lanes in which its slopes are then valid. `at_edges` are the lanes whose boxes reach an end of
/// the domain; `clipped` has those boxes without what lies beyond it.
pub fn testable(slopes: &mut Differentiator<'_>, rough: LaneSet, at_edges: LaneSet, clipped: &[Pack]) -> Vec<LaneSet> {
    let tape = slopes.over_box.tape;
    let mut steep = LaneSet::NONE;
    let registers = &slopes.over_box.registers;
    let unfit = marks(tape, |op, arguments| {
        let lanes = !rules::regularity(op, read(registers, arguments)).lipschitz.lanes();
        if may_be_steep(op) {
            steep |= lanes;
        }
        lanes
    });
    let mut testable: Vec<LaneSet> = unfit[..tape.variables].iter().map(|&unfit| rough - unfit).collect();
    if testable.iter().any(|lanes| lanes.any()) {
        slopes.differentiate(tape.rows.len());
    }

    // The lanes round zero outward, and so lose both that a root is defined and the sign of its slope.
    for lane in rough & at_edges & steep {
        let registers = slopes.run_tightly(clipped, lane);
        let unfit = marks(tape, |op, arguments| {
            let arguments: [Interval; 3] = read(&registers, arguments);
            let Regularity { continuous, lipschitz, .. } = rules::regularity(op, arguments);
            let is_fit = lipschitz || (may_be_steep(op) && continuous && arguments[0].lo < arguments[0].hi);
            if is_fit { LaneSet::NONE } else { LaneSet::ALL }
        });
        for (lanes, unfit) in testable.iter_mut().zip(unfit) {
            *lanes = (*lanes - LaneSet::only(lane)) | (LaneSet::only(lane) - unfit);
        }
    }
    testable
}
