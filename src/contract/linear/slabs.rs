//! A linear relaxation of the constraints over a box: one slab for each.
//!
//! Variable `j` is `centres[j] + reaches[j] * z[j]`. At every solution in the box there are values
//! `z` in `[-1, 1]`, for the variables and for the shared error terms, such that in every row
//! `|constant + sum(coefficient * z)| <= radius`. Rows are scaled so that the constant, the radius
//! and the sum of the coefficients' sizes are each at most about one. Any float combination of
//! rows then has an error that can be bounded beforehand, which makes every use of them rigorous
//! without directed rounding.

use crate::interval::{Bounds, Interval, Real};
use crate::tape::{Pattern, Tape};

pub struct Slabs<'s, R> {
    pub pattern: &'s Pattern,
    pub coefficients: &'s mut [R],
    pub constants: &'s mut [R],
    pub radii: &'s mut [R],
    pub centres: &'s mut [R],
    pub reaches: &'s mut [R],
}

/// Whether a row's range is cut to what the box allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clipping {
    ToBox,
    None,
}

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

    /// Sets the centres and reaches, so that `z` in `[-1, 1]` covers the box.
    #[inline(always)]
    pub fn frame<A: Bounds<Real = R, Mask = R::Mask>>(&mut self, sides: &[A]) {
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

    /// The same for each variable, in place.
    #[inline(always)]
    pub fn unscale_all<A: Bounds<Real = R, Mask = R::Mask>>(&self, images: &mut [A]) {
        for (j, image) in images.iter_mut().enumerate() {
            *image = self.unscale(j, *image);
        }
    }

    /// Scales a row whose coefficients are set and whose sum lies in `range`. A row that is not
    /// `valid` becomes `0 = 0`. Returns the lanes in which clipping leaves nothing of the range.
    #[inline(always)]
    pub fn finish<A: Bounds<Real = R, Mask = R::Mask>>(
        &mut self,
        row: usize,
        range: A,
        valid: R::Mask,
        clipping: Clipping,
    ) -> R::Mask {
        let places = self.pattern.rows[row].clone();
        let zero = R::splat(0.0);
        let pad = rounding::<R>(places.len());
        let mut norm = R::splat(R::FLOOR);
        for place in places.clone() {
            self.coefficients[place] = self.coefficients[place].clamp(R::LIMIT);
            norm = norm + self.coefficients[place].abs();
        }
        let norm = norm.mul_add(pad, norm);
        let reachable = A::span(A::thin(-norm), A::thin(norm));
        let range = if clipping == Clipping::ToBox { range.meet(reachable) } else { range };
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

    /// The relaxation by the mean-value theorem, for the first `rows` rows. It holds where
    /// the constraints are Lipschitz on `sides` with slopes in `jacobian`, and `at_centres` holds
    /// their registers at the middles of `sides`.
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
        let pattern = self.pattern;
        let limit = R::splat(R::LIMIT);
        self.frame(sides);
        for row in 0..rows {
            let mut spread = R::splat(R::FLOOR);
            let mut worst = R::splat(0.0);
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
            let doubt = A::thin(spread.min(limit));
            let block = tape.row(row);
            let target = A::constant(block.range.map_or(Interval::ENTIRE, |range| range.outer));
            let valid = worst.max(spread).lt(limit);
            let clipping = if row < tape.equations { Clipping::None } else { Clipping::ToBox };
            self.finish(row, target - at_centres[block.root()] + A::span(-doubt, doubt), valid, clipping);
        }
    }
}
