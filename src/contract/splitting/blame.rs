//! Which variable is most to blame for the width of the constraints' ranges.

use crate::interval::{Bounds, Op, Real};
use crate::tape::{Step, Tape};

/// Against the blame for curvature, which alone would never split a variable that enters linearly.
const SMEAR_WEIGHT: f64 = 0.1;

/// The relative smear, in one reverse sweep: each constraint has
/// one unit of blame, and each step passes its own to its arguments in proportion to what they add
/// to its width. The variables' shares end up in the first places of `blame`.
#[inline(always)]
pub fn smear<A: Bounds>(tape: &Tape, registers: &[A], blame: &mut [A::Real]) {
    let (zero, one) = (A::Real::splat(0.0), A::Real::splat(1.0));
    let (limit, floor) = (A::Real::splat(A::Real::LIMIT), A::Real::splat(A::Real::FLOOR));

    for block in tape.blocks.iter().rev() {
        if let Some(range) = block.range {
            // An inequality that holds throughout has nothing to blame.
            let slack = range.outer.lo < range.outer.hi;
            let value = registers[block.root()];
            let idle = A::constant(range.outer).lower().below(value) | A::constant(range.outer).lo().le(-limit);
            let idle = idle & (value.below(A::constant(range.outer).upper()) | limit.le(A::constant(range.outer).hi()));
            blame[block.root()] = blame[block.root()]
                + if slack { A::Real::select(idle, zero, one) } else { one } * A::Real::splat(SMEAR_WEIGHT);
        }
        for register in block.registers.clone().rev() {
            let own = blame[register];
            match tape.step(register) {
                Step::Constant(_) => {}
                Step::Sum { terms, .. } => {
                    let mut total = floor;
                    for term in &tape.terms[terms.clone()] {
                        total =
                            registers[term.register].extent().mul_add(term.weight.as_real::<A::Real>().0.abs(), total);
                    }
                    let share = own / total;
                    for term in &tape.terms[terms.clone()] {
                        let width = registers[term.register].extent() * term.weight.as_real::<A::Real>().0.abs();
                        blame[term.register] = width.mul_add(share, blame[term.register]);
                    }
                }
                // Where only a narrow band of each period is left, its width hides how many there are.
                Step::Apply(Op::Sin | Op::Cos | Op::Tan, [angle, ..]) => {
                    let several = A::Real::splat(std::f64::consts::TAU).lt(registers[*angle as usize].extent());
                    let hidden = A::Real::select(several, (one - registers[register].extent()).max(zero), zero);
                    blame[*angle as usize] = blame[*angle as usize] + own + hidden;
                }
                Step::Apply(op, arguments) if op.arity() == 1 || tape.is_constant(arguments[1] as usize) => {
                    blame[arguments[0] as usize] = blame[arguments[0] as usize] + own;
                }
                Step::Apply(op, arguments) => {
                    let (mut widths, mut total) = ([zero; 3], floor);
                    for i in 0..op.arity() {
                        let argument = registers[arguments[i] as usize];
                        widths[i] = argument.extent();
                        if matches!(op, Op::Mul | Op::Div | Op::Pow) {
                            widths[i] = widths[i] / argument.magnitude().min(limit).max(floor);
                        }
                        total = total + widths[i];
                    }
                    let share = own / total;
                    for i in 0..op.arity() {
                        blame[arguments[i] as usize] = widths[i].mul_add(share, blame[arguments[i] as usize]);
                    }
                }
            }
        }
    }
}

/// Sets each step's blame to its share in the error of the constraints' linear relaxation, each of
/// which has one unit. `lines` is as `Slabs::relax` left it, and `errors` has a place for each register.
#[inline(always)]
pub fn blame_curvature<R: Real>(tape: &Tape, lines: &[[R; 6]], errors: &mut [R], blame: &mut [R]) {
    let (zero, limit) = (R::splat(0.0), R::splat(R::LIMIT));
    errors[..tape.variables].fill(zero);
    for register in tape.variables..tape.registers() {
        let mut error = zero;
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    error = errors[term.register].mul_add(term.weight.as_real::<R>().0.abs(), error);
                }
            }
            Step::Apply(op, arguments) => {
                error = lines[register][4];
                for i in 0..op.arity() {
                    error = errors[arguments[i] as usize].mul_add(lines[register][i].abs(), error);
                }
            }
        }
        errors[register] = error.min(limit);
    }
    blame.fill(zero);
    for &row in &tape.rows {
        let root = tape.blocks[row].root();
        blame[root] = R::splat(1.0) / errors[root].max(R::splat(R::FLOOR));
    }
    // On the way down, `blame` holds the blame for each unit of a step's error.
    for register in (tape.variables..tape.registers()).rev() {
        let rate = std::mem::replace(&mut blame[register], zero).min(limit);
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    blame[term.register] = rate.mul_add(term.weight.as_real::<R>().0.abs(), blame[term.register]);
                }
            }
            Step::Apply(op, arguments) => {
                for i in 0..op.arity() {
                    blame[arguments[i] as usize] = rate.mul_add(lines[register][i].abs(), blame[arguments[i] as usize]);
                }
                blame[register] = (rate * lines[register][4]).min(R::splat(tape.rows.len() as f64));
            }
        }
    }
    blame[..tape.variables].fill(zero);
}
