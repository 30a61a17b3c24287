//! A linear relaxation of the constraints over a box: one slab for each.
//!
//! Variable `j` is `centres[j] + reaches[j] * z[j]`. At every solution in the box there are values
//! `z` in `[-1, 1]`, for the variables and for the shared error terms, such that in every row
//! `|constant + sum(coefficient * z)| <= radius`. Rows are scaled so that the constant, the radius
//! and the sum of the coefficients' sizes are each at most about one. Any float combination of
//! rows then has an error that can be bounded beforehand, which makes every use of them rigorous
//! without directed rounding.

use crate::interval::{Bounds, Interval, Mask, Real, rules};
use crate::tape::{Pattern, Step, Tape, read};

pub struct Slabs<'s, R> {
    pub pattern: &'s Pattern,
    pub coefficients: &'s mut [R],
    pub constants: &'s mut [R],
    pub radii: &'s mut [R],
    pub centres: &'s mut [R],
    pub reaches: &'s mut [R],
}

/// Scratch numbers that `relax` needs for each register.
pub const RELAX_SCRATCH: usize = 7;

/// Bounds the relative error of a float sum of `terms` products, with room for a few steps more.
#[inline(always)]
pub fn rounding<R: Real>(terms: usize) -> R {
    R::splat((terms + 16) as f64 * 1.25 * R::UNIT)
}

impl<'s, R: Real> Slabs<'s, R> {
    pub fn size(pattern: &Pattern) -> usize {
        pattern.columns.len() + 2 * pattern.rows.len() + 2 * pattern.variables
    }

    #[inline(always)]
    pub fn new(pattern: &'s Pattern, storage: &'s mut [R]) -> Self {
        let (coefficients, rest) = storage.split_at_mut(pattern.columns.len());
        let (constants, rest) = rest.split_at_mut(pattern.rows.len());
        let (radii, rest) = rest.split_at_mut(pattern.rows.len());
        let (centres, reaches) = rest.split_at_mut(pattern.variables);
        Self { pattern, coefficients, constants, radii, centres, reaches }
    }

    #[inline(always)]
    fn frame<A: Bounds<Real = R, Mask = R::Mask>>(&mut self, sides: &[A]) {
        for (j, side) in sides[..self.pattern.variables].iter().enumerate() {
            (self.centres[j], self.reaches[j]) = side.centre_radius();
        }
    }

    /// The values of variable `j` for which `z[j]` is in `z`. A side that is too wide for its reach
    /// is in no row, and is left whole.
    #[inline(always)]
    pub fn unscale<A: Bounds<Real = R, Mask = R::Mask>>(&self, j: usize, z: A) -> A {
        let side = A::thin(self.centres[j]) + A::thin(self.reaches[j]) * z;
        A::select(self.reaches[j].lt(R::splat(R::LIMIT)), side, A::between(f64::NEG_INFINITY, f64::INFINITY))
    }

    /// Scales a row whose coefficients are set and whose sum lies in `range`. A row that is not
    /// `valid` becomes `0 = 0`. With `clip`, the range is first cut to what the box allows, and the
    /// lanes are returned in which nothing is left.
    #[inline(always)]
    fn finish<A: Bounds<Real = R, Mask = R::Mask>>(
        &mut self,
        row: usize,
        range: A,
        valid: R::Mask,
        clip: bool,
    ) -> R::Mask {
        let places = self.pattern.rows[row].clone();
        let (zero, pad) = (R::splat(0.0), rounding::<R>(places.len()));
        let mut norm = R::splat(R::FLOOR);
        for place in places.clone() {
            self.coefficients[place] = self.coefficients[place].clamp(R::LIMIT);
            norm = norm + self.coefficients[place].abs();
        }
        let norm = norm.mul_add(pad, norm);
        let reachable = A::span(A::thin(-norm), A::thin(norm));
        let range = if clip { range.meet(reachable) } else { range };
        let (centre, radius) = range.centre_radius();
        let size = norm.max(centre.abs()).max(radius);
        let valid = valid & size.lt(R::splat(R::LIMIT));
        let scale = R::select(valid, R::splat(1.0) / size.min(R::splat(R::LIMIT)), zero);
        for place in places {
            self.coefficients[place] = R::select(valid, self.coefficients[place] * scale, zero);
        }
        self.constants[row] = R::select(valid, -(centre * scale), zero);
        self.radii[row] = R::select(valid, radius.mul_add(scale, rounding::<R>(0)), zero);
        valid & range.is_empty()
    }

    /// The relaxation by affine arithmetic, from registers that hold each step's value at every
    /// solution. Returns the lanes that it found to hold none.
    ///
    /// Each step is a linear function of its arguments, plus an offset in an interval. A reverse
    /// sweep adds these equations up, each times its adjoint, until only variables remain. The
    /// identity holds for any adjoints, so their rounding errors only leave residues, each a small
    /// multiple of a step's `size`; those go into the radius.
    #[inline(always)]
    pub fn relax<A: Bounds<Real = R, Mask = R::Mask>>(
        &mut self,
        tape: &Tape,
        registers: &[A],
        scratch: &mut [R],
    ) -> R::Mask {
        let (pattern, zero, limit) = (self.pattern, R::splat(0.0), R::splat(R::LIMIT));
        let (adjoints, lines) = scratch.split_at_mut(tape.registers());
        let lines = lines.as_chunks_mut::<6>().0;
        let pad = rounding::<R>(pattern.longest_cone + tape.longest_sum);
        self.frame(registers);
        for register in tape.variables..tape.registers() {
            // `spread` is the share of the arguments' sizes that inexact coefficients leave open.
            let (mut slopes, mut size, mut spread) = ([zero; 3], zero, zero);
            let offset = match tape.step(register) {
                Step::Constant(value) => A::constant(*value),
                Step::Sum { terms, offset } => {
                    for term in &tape.terms[terms.clone()] {
                        let magnitude = registers[term.register].magnitude().min(limit);
                        let (slope, doubt) = term.weight.as_real::<R>();
                        size = R::select(magnitude.max(doubt).lt(limit), magnitude.mul_add(slope.abs(), size), limit)
                            .min(limit);
                        spread = magnitude.mul_add(doubt, spread).min(limit);
                    }
                    A::constant(offset.value)
                }
                Step::Apply(op, arguments) => {
                    let values = read(registers, *arguments);
                    let line =
                        rules::linearise(*op, registers[register], values, tape.is_constant(arguments[1] as usize));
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
            // An infinite size is marked by a negative error.
            let error = R::select(size.lt(limit), size.mul_add(pad, spread), R::splat(-1.0));
            lines[register] = [slopes[0], slopes[1], slopes[2], centre, radius, error];
        }

        let (mut empty, largest) = (R::Mask::splat(false), R::LIMIT / 4096.0);
        adjoints.fill(zero);
        for row in 0..pattern.rows.len() {
            let root = tape.row(row).root();
            let (mut centre, mut radius, mut worst, mut least) = (zero, R::splat(R::FLOOR), zero, zero);
            adjoints[root] = R::splat(1.0);
            for &block in &pattern.cones[row] {
                for register in tape.blocks[block].registers.clone().rev() {
                    let line = &lines[register];
                    let adjoint = adjoints[register].clamp(largest);
                    (worst, least) = (worst.max(adjoint.abs()), least.min(line[5]));
                    centre = adjoint.mul_add(line[3], centre);
                    if pattern.has_column[register] {
                        adjoints[register] = adjoint;
                        radius = adjoint.abs().mul_add(line[5], radius);
                    } else {
                        adjoints[register] = zero;
                        radius = adjoint.abs().mul_add(line[4] + line[5], radius);
                    }
                    match tape.step(register) {
                        Step::Constant(_) => {}
                        Step::Sum { terms, .. } => {
                            for term in &tape.terms[terms.clone()] {
                                adjoints[term.register] =
                                    adjoint.mul_add(term.weight.as_real::<R>().0, adjoints[term.register]);
                            }
                        }
                        Step::Apply(op, arguments) => {
                            for i in 0..op.arity() {
                                adjoints[arguments[i] as usize] =
                                    adjoint.mul_add(line[i], adjoints[arguments[i] as usize]);
                            }
                        }
                    }
                }
            }
            let (mut shift, mut size) = (zero, zero);
            for place in pattern.rows[row].clone() {
                let source = pattern.sources[place];
                let adjoint = std::mem::replace(&mut adjoints[source], zero).clamp(largest);
                worst = worst.max(adjoint.abs());
                if source < tape.variables {
                    self.coefficients[place] = adjoint * self.reaches[source];
                    shift = adjoint.mul_add(self.centres[source], shift);
                    size = adjoint.abs().mul_add(self.centres[source].abs() + self.reaches[source], size);
                    least = R::select(self.reaches[source].lt(limit) | adjoint.eq(zero), least, R::splat(-1.0));
                } else {
                    self.coefficients[place] = adjoint * lines[source][4];
                }
            }
            let radius = size.mul_add(rounding::<R>(pattern.rows[row].len()), radius.mul_add(pad, radius));
            let valid = worst.lt(R::splat(largest)) & zero.le(least) & (radius + centre.abs() + size).lt(limit);
            let known = A::thin(centre.clamp(R::LIMIT)) + A::thin(shift.clamp(R::LIMIT));
            let radius = A::thin(radius.clamp(R::LIMIT));
            empty = empty | self.finish(row, registers[root] - known + A::span(-radius, radius), valid, true);
        }
        empty
    }

    /// The relaxation by the mean-value theorem, for the first `rows` rows. It holds where
    /// the constraints are Lipschitz on `sides` with slopes in `jacobian`, and `at_centres` holds
    /// their registers at `centres(sides)`.
    ///
    /// These slabs say more than the others: at *every* point of the box, the row's function is a
    /// positive multiple of a value in the slab's form, and the radius bounds its Jacobian's spread.
    #[inline(always)]
    pub fn mean_value<A: Bounds<Real = R, Mask = R::Mask>>(
        &mut self,
        tape: &Tape,
        rows: usize,
        sides: &[A],
        at_centres: &[A],
        jacobian: &[A],
    ) {
        let (pattern, limit) = (self.pattern, R::splat(R::LIMIT));
        self.frame(sides);
        for row in 0..rows {
            let (mut spread, mut worst) = (R::splat(R::FLOOR), R::splat(0.0));
            for place in pattern.rows[row].clone() {
                let j = pattern.columns[place];
                self.coefficients[place] = R::splat(0.0);
                if j < pattern.variables {
                    let (slope, doubt) = jacobian[place].centre_radius();
                    self.coefficients[place] = slope * self.reaches[j];
                    spread = slope.abs().mul_add(R::splat(2.0 * R::UNIT), doubt).mul_add(self.reaches[j], spread);
                    worst = worst.max(slope.abs() + doubt).max(self.reaches[j] + self.centres[j].abs());
                }
            }
            let spread = spread.mul_add(rounding::<R>(pattern.rows[row].len()), spread);
            let (block, doubt) = (tape.row(row), A::thin(spread.min(limit)));
            let target = A::constant(block.range.map_or(Interval::ENTIRE, |range| range.outer));
            let valid = worst.max(spread).lt(limit);
            self.finish(row, target - at_centres[block.root()] + A::span(-doubt, doubt), valid, row >= tape.equations);
        }
    }
}
