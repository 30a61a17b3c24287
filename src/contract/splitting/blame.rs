//! Which variable is most to blame for the width of the constraints' ranges, or for the error of their relaxation.

use crate::contract::linear::affine::{Lines, Scratch};
use crate::interval::{Bounds, Interval, Op, Real};
use crate::tape::{Step, Tape, Term};

/// Against the blame for curvature, which alone would never split a variable that enters linearly.
const SMEAR_WEIGHT: f64 = 0.1;

/// The relative smear, in one reverse sweep: each constraint has
/// one unit of blame, and each step passes its own to its arguments in proportion to what they add
/// to its width. The variables' shares end up in the first places of `blame`.
#[inline(always)]
pub fn smear<A: Bounds>(tape: &Tape, registers: &[A], blame: &mut [A::Real]) {
    for block in tape.blocks.iter().rev() {
        if let Some(range) = block.range {
            let root = block.root();
            blame[root] = blame[root] + constraint_blame(range.outer, registers[root]) * A::Real::splat(SMEAR_WEIGHT);
        }
        for register in block.registers.clone().rev() {
            let own = blame[register];
            match tape.step(register) {
                Step::Constant(_) => {}
                Step::Sum { terms, .. } => share_among_terms(own, &tape.terms[terms.clone()], registers, blame),
                Step::Apply(Op::Sin | Op::Cos | Op::Tan, [angle, ..]) => {
                    let angle = *angle as usize;
                    let hidden = hidden_periods(registers[angle], registers[register]);
                    blame[angle] = blame[angle] + own + hidden;
                }
                Step::Apply(op, arguments) if op.arity() == 1 || tape.is_constant(arguments[1] as usize) => {
                    blame[arguments[0] as usize] = blame[arguments[0] as usize] + own;
                }
                Step::Apply(op, arguments) => share_among_arguments(own, *op, arguments, registers, blame),
            }
        }
    }
}

/// One; but an inequality that holds throughout has nothing to blame.
#[inline(always)]
fn constraint_blame<A: Bounds>(range: Interval, value: A) -> A::Real {
    let (zero, one) = (A::Real::splat(0.0), A::Real::splat(1.0));
    let limit = A::Real::splat(A::Real::LIMIT);
    let allowed = A::constant(range);
    let above = allowed.lower().below(value) | allowed.lo().le(-limit);
    let below = value.below(allowed.upper()) | limit.le(allowed.hi());
    let holds = above & below;
    if range.lo < range.hi { A::Real::select(holds, zero, one) } else { one }
}

/// More blame for an angle: where only a narrow band of each period is left, its width hides how many there are.
#[inline(always)]
fn hidden_periods<A: Bounds>(angle: A, value: A) -> A::Real {
    let (zero, one) = (A::Real::splat(0.0), A::Real::splat(1.0));
    let several = A::Real::splat(std::f64::consts::TAU).lt(angle.extent());
    A::Real::select(several, (one - value.extent()).max(zero), zero)
}

#[inline(always)]
fn share_among_terms<A: Bounds>(own: A::Real, terms: &[Term], registers: &[A], blame: &mut [A::Real]) {
    let mut total = A::Real::splat(A::Real::FLOOR);
    for term in terms {
        total = registers[term.register].extent().mul_add(steepness(term), total);
    }
    let share = own / total;
    for term in terms {
        let width = registers[term.register].extent() * steepness(term);
        blame[term.register] = width.mul_add(share, blame[term.register]);
    }
}

#[inline(always)]
fn share_among_arguments<A: Bounds>(
    own: A::Real,
    op: Op,
    arguments: &[u32; 3],
    registers: &[A],
    blame: &mut [A::Real],
) {
    let limit = A::Real::splat(A::Real::LIMIT);
    let floor = A::Real::splat(A::Real::FLOOR);
    let mut widths = [A::Real::splat(0.0); 3];
    let mut total = floor;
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

/// The size of a term's weight.
#[inline(always)]
fn steepness<R: Real>(term: &Term) -> R {
    let (slope, _) = term.weight.as_real::<R>();
    slope.abs()
}

/// Sets each step's blame to its share in the error of the constraints' linear relaxation, each of
/// which has one unit. `scratch` is as `affine::relax` left it.
#[inline(always)]
pub fn curvature<R: Real>(tape: &Tape, scratch: Scratch<'_, R>, blame: &mut [R]) {
    let Scratch { adjoints: errors, lines } = scratch;
    let zero = R::splat(0.0);
    accumulate_errors(tape, &lines, errors);
    blame.fill(zero);
    for &row in &tape.rows {
        let root = tape.blocks[row].root();
        blame[root] = R::splat(1.0) / errors[root].max(R::splat(R::FLOOR));
    }
    // On the way down, `blame` holds the blame for each unit of a step's error.
    for register in (tape.variables..tape.registers()).rev() {
        let rate = std::mem::replace(&mut blame[register], zero).min(R::splat(R::LIMIT));
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    blame[term.register] = rate.mul_add(steepness(term), blame[term.register]);
                }
            }
            Step::Apply(op, arguments) => {
                let line = lines.get(register);
                for (&argument, slope) in arguments[..op.arity()].iter().zip(line.slopes) {
                    blame[argument as usize] = rate.mul_add(slope.abs(), blame[argument as usize]);
                }
                blame[register] = (rate * line.radius).min(R::splat(tape.rows.len() as f64));
            }
        }
    }
    blame[..tape.variables].fill(zero);
}

/// Sets each register's error: that of its own line, and what its arguments' errors add.
#[inline(always)]
fn accumulate_errors<R: Real>(tape: &Tape, lines: &Lines<'_, R>, errors: &mut [R]) {
    let zero = R::splat(0.0);
    errors[..tape.variables].fill(zero);
    for register in tape.variables..tape.registers() {
        let mut error = zero;
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    error = errors[term.register].mul_add(steepness(term), error);
                }
            }
            Step::Apply(op, arguments) => {
                let line = lines.get(register);
                error = line.radius;
                for (&argument, slope) in arguments[..op.arity()].iter().zip(line.slopes) {
                    error = errors[argument as usize].mul_add(slope.abs(), error);
                }
            }
        }
        errors[register] = error.min(R::splat(R::LIMIT));
    }
}
