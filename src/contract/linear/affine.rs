//! Slabs by affine arithmetic.
//!
//! Each step is a linear function of its arguments, plus an offset in an interval. A reverse
//! sweep adds these equations up, each times its adjoint, until only variables remain. The
//! identity holds for any adjoints, so their rounding errors only leave residues, each a small
//! multiple of a step's size; those go into the radius.

use super::slabs::{Clipping, Slabs, rounding};
use crate::interval::{Bounds, Mask, Real, rules};
use crate::tape::{Pattern, Step, Tape, read};

/// The `residue` of a step whose size is infinite. Every other is at least zero, so the least of
/// many shows, without a branch, whether one of them is this.
const UNBOUNDED: f64 = -1.0;

/// A step's linearisation: at every solution, it is within `radius` of `centre + sum(slopes * arguments)`.
pub struct Line<'l, R> {
    /// Zero for a sum, whose slopes are its weights on the tape.
    pub slopes: &'l [R; 3],
    pub centre: R,
    pub radius: R,
    /// What rounding and inexact weights may add to that, for each unit of the step's adjoint; or `UNBOUNDED`.
    pub residue: R,
}

const LINE_NUMBERS: usize = 6;

/// A line for each register. They are stored as plain numbers, so that any vector type can view them.
pub struct Lines<'s, R>(&'s mut [[R; LINE_NUMBERS]]);

impl<R: Real> Lines<'_, R> {
    #[inline(always)]
    pub fn get(&self, register: usize) -> Line<'_, R> {
        let [ref slopes @ .., centre, radius, residue] = self.0[register];
        Line { slopes, centre, radius, residue }
    }

    #[inline(always)]
    fn set(&mut self, register: usize, line: Line<'_, R>) {
        let [first, second, third] = *line.slopes;
        self.0[register] = [first, second, third, line.centre, line.radius, line.residue];
    }
}

/// The room that `relax` works in.
pub struct Scratch<'s, R> {
    /// One for each register. They are free for other uses between calls.
    pub adjoints: &'s mut [R],
    pub lines: Lines<'s, R>,
}

impl<'s, R: Real> Scratch<'s, R> {
    pub fn size(tape: &Tape) -> usize {
        (1 + LINE_NUMBERS) * tape.registers()
    }

    #[inline(always)]
    pub fn new(tape: &Tape, storage: &'s mut [R]) -> Self {
        let (adjoints, lines) = storage.split_at_mut(tape.registers());
        Self { adjoints, lines: Lines(lines.as_chunks_mut().0) }
    }
}

/// Builds the slabs from registers that hold each step's value at every solution. Returns the lanes
/// that it found to hold none.
#[inline(always)]
pub fn relax<A: Bounds<Real = R, Mask = R::Mask>, R: Real>(
    slabs: &mut Slabs<'_, R>,
    tape: &Tape,
    registers: &[A],
    scratch: &mut Scratch<'_, R>,
) -> R::Mask {
    let pattern = slabs.pattern;
    let pad = rounding::<R>(pattern.longest_cone + tape.longest_sum);
    slabs.frame(registers);
    for register in tape.variables..tape.registers() {
        linearise_step(tape, register, registers, pad, &mut scratch.lines);
    }

    let mut empty = R::Mask::splat(false);
    scratch.adjoints.fill(R::splat(0.0));
    for row in 0..pattern.rows.len() {
        empty = empty | sweep_row(slabs, tape, row, registers, pad, scratch);
    }
    empty
}

/// The same for one row, and the frame of its variables alone. The adjoints must be zero, as either leaves them.
#[inline(always)]
pub fn relax_row<A: Bounds<Real = R, Mask = R::Mask>, R: Real>(
    slabs: &mut Slabs<'_, R>,
    tape: &Tape,
    row: usize,
    registers: &[A],
    scratch: &mut Scratch<'_, R>,
) -> R::Mask {
    let pattern = slabs.pattern;
    let pad = rounding::<R>(pattern.longest_cone + tape.longest_sum);
    for &j in pattern.columns[pattern.rows[row].clone()].iter().filter(|&&column| column < pattern.variables) {
        (slabs.centres[j], slabs.reaches[j]) = registers[j].centre_radius();
    }
    for &block in &pattern.cones[row] {
        for register in tape.blocks[block].registers.clone() {
            linearise_step(tape, register, registers, pad, &mut scratch.lines);
        }
    }
    sweep_row(slabs, tape, row, registers, pad, scratch)
}

/// Sets a row's slab from the lines of its steps.
#[inline(always)]
fn sweep_row<A: Bounds<Real = R, Mask = R::Mask>, R: Real>(
    slabs: &mut Slabs<'_, R>,
    tape: &Tape,
    row: usize,
    registers: &[A],
    pad: R,
    scratch: &mut Scratch<'_, R>,
) -> R::Mask {
    let pattern = slabs.pattern;
    let root = tape.row(row).root();
    let mut sweep = Sweep::new();
    scratch.adjoints[root] = R::splat(1.0);
    for &block in &pattern.cones[row] {
        for register in tape.blocks[block].registers.clone().rev() {
            sweep.add_step(tape, pattern, register, scratch);
        }
    }
    sweep.set_coefficients(slabs, row, scratch);
    sweep.finish(slabs, row, registers[root], pad)
}

/// Sets the line of that register. `pad` bounds the relative error of a whole sweep.
#[inline(always)]
fn linearise_step<A: Bounds<Real = R, Mask = R::Mask>, R: Real>(
    tape: &Tape,
    register: usize,
    registers: &[A],
    pad: R,
    lines: &mut Lines<'_, R>,
) {
    let zero = R::splat(0.0);
    let limit = R::splat(R::LIMIT);
    let mut slopes = [zero; 3];
    let mut size = zero;
    // The share of the arguments' sizes that inexact coefficients leave open.
    let mut spread = zero;
    let offset = match tape.step(register) {
        Step::Constant(value) => A::constant(*value),
        Step::Sum { terms, offset } => {
            for term in &tape.terms[terms.clone()] {
                let magnitude = registers[term.register].magnitude().min(limit);
                let (slope, doubt) = term.weight.as_real::<R>();
                let bounded = magnitude.max(doubt).lt(limit);
                size = R::select(bounded, magnitude.mul_add(slope.abs(), size), limit).min(limit);
                spread = magnitude.mul_add(doubt, spread).min(limit);
            }
            A::constant(offset.value)
        }
        Step::Apply(op, arguments) => {
            let values = read(registers, *arguments);
            let line = rules::linearise(*op, registers[register], values, tape.is_constant(arguments[1] as usize));
            for (i, value) in values[..op.arity()].iter().enumerate() {
                let magnitude = value.magnitude().min(limit);
                let bounded = magnitude.lt(limit) | line.slopes[i].eq(zero);
                size = R::select(bounded, magnitude.mul_add(line.slopes[i].abs(), size), limit).min(limit);
            }
            slopes = line.slopes;
            line.offset
        }
    };
    let (centre, radius) = offset.centre_radius();
    let size = size + centre.abs() + radius + spread;
    let residue = R::select(size.lt(limit), size.mul_add(pad, spread), R::splat(UNBOUNDED));
    lines.set(register, Line { slopes: &slopes, centre, radius, residue });
}

/// What the reverse sweep of one row has added up.
struct Sweep<R> {
    /// Of the steps' offsets.
    centre: R,
    radius: R,
    /// The variables' part of the row at the centre of the box, and a bound on the sizes of its terms.
    shift: R,
    size: R,
    /// The row is invalid if an adjoint was cut off, or a step or a variable in it is `UNBOUNDED`.
    largest_adjoint: R,
    least_residue: R,
}

impl<R: Real> Sweep<R> {
    const ADJOINT_LIMIT: f64 = R::LIMIT / 4096.0;

    #[inline(always)]
    fn new() -> Self {
        let zero = R::splat(0.0);
        let radius = R::splat(R::FLOOR);
        Self { centre: zero, radius, shift: zero, size: zero, largest_adjoint: zero, least_residue: zero }
    }

    /// Adds a step's equation, times its adjoint, and passes that on to its arguments.
    #[inline(always)]
    fn add_step(&mut self, tape: &Tape, pattern: &Pattern, register: usize, scratch: &mut Scratch<'_, R>) {
        let line = scratch.lines.get(register);
        let adjoints = &mut *scratch.adjoints;
        let adjoint = adjoints[register].clamp(Self::ADJOINT_LIMIT);
        self.largest_adjoint = self.largest_adjoint.max(adjoint.abs());
        self.least_residue = self.least_residue.min(line.residue);
        self.centre = adjoint.mul_add(line.centre, self.centre);
        if pattern.has_column[register] {
            adjoints[register] = adjoint;
            self.radius = adjoint.abs().mul_add(line.residue, self.radius);
        } else {
            adjoints[register] = R::splat(0.0);
            self.radius = adjoint.abs().mul_add(line.radius + line.residue, self.radius);
        }
        match tape.step(register) {
            Step::Constant(_) => {}
            Step::Sum { terms, .. } => {
                for term in &tape.terms[terms.clone()] {
                    let (slope, _) = term.weight.as_real::<R>();
                    adjoints[term.register] = adjoint.mul_add(slope, adjoints[term.register]);
                }
            }
            Step::Apply(op, arguments) => {
                for (&argument, &slope) in arguments[..op.arity()].iter().zip(line.slopes) {
                    adjoints[argument as usize] = adjoint.mul_add(slope, adjoints[argument as usize]);
                }
            }
        }
    }

    /// Turns the adjoints that are left, of variables and of shared error terms, into the row's
    /// coefficients. All adjoints are then zero again.
    #[inline(always)]
    fn set_coefficients(&mut self, slabs: &mut Slabs<'_, R>, row: usize, scratch: &mut Scratch<'_, R>) {
        let pattern = slabs.pattern;
        let zero = R::splat(0.0);
        for place in pattern.rows[row].clone() {
            let source = pattern.sources[place];
            let adjoint = std::mem::replace(&mut scratch.adjoints[source], zero).clamp(Self::ADJOINT_LIMIT);
            self.largest_adjoint = self.largest_adjoint.max(adjoint.abs());
            if source < pattern.variables {
                let (centre, reach) = (slabs.centres[source], slabs.reaches[source]);
                slabs.coefficients[place] = adjoint * reach;
                self.shift = adjoint.mul_add(centre, self.shift);
                self.size = adjoint.abs().mul_add(centre.abs() + reach, self.size);
                let bounded = reach.lt(R::splat(R::LIMIT)) | adjoint.eq(zero);
                self.least_residue = R::select(bounded, self.least_residue, R::splat(UNBOUNDED));
            } else {
                slabs.coefficients[place] = adjoint * scratch.lines.get(source).radius;
            }
        }
    }

    /// Completes the slab of a row whose function lies in `value`. Returns the lanes in which it misses the box.
    #[inline(always)]
    fn finish<A: Bounds<Real = R, Mask = R::Mask>>(
        self,
        slabs: &mut Slabs<'_, R>,
        row: usize,
        value: A,
        pad: R,
    ) -> R::Mask {
        let terms = slabs.pattern.rows[row].len();
        let radius = self.size.mul_add(rounding::<R>(terms), self.radius.mul_add(pad, self.radius));
        let valid = self.largest_adjoint.lt(R::splat(Self::ADJOINT_LIMIT))
            & R::splat(0.0).le(self.least_residue)
            & (radius + self.centre.abs() + self.size).lt(R::splat(R::LIMIT));
        let known = A::thin(self.centre.clamp(R::LIMIT)) + A::thin(self.shift.clamp(R::LIMIT));
        let radius = A::thin(radius.clamp(R::LIMIT));
        slabs.finish(row, value - known + A::span(-radius, radius), valid, Clipping::ToBox)
    }
}
