//! Preconditioned Newton steps on slabs.
//!
//! Each equation's slab is combined with the others so that one variable, its pivot, remains. The
//! multipliers need not be accurate: whatever they are, the combined slab holds every solution.

use super::slabs::{Slabs, rounding};
use crate::interval::{Bounds, Interval, Mask, Real};

/// `|constant + sum(coefficients * z)| <= radius`, from rows times their multipliers.
pub struct Combination<R> {
    pub constant: R,
    pub radius: R,
    weight: R,
}

impl<R: Real> Combination<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { constant: R::splat(0.0), radius: R::splat(0.0), weight: R::splat(0.0) }
    }

    #[inline(always)]
    pub fn add(&mut self, multiplier: R, constant: R, radius: R) {
        self.constant = multiplier.mul_add(constant, self.constant);
        self.radius = multiplier.abs().mul_add(radius, self.radius);
        self.weight = self.weight + multiplier.abs();
    }

    /// Solves for the variable with coefficient `pivot`, given the sum of the other coefficients'
    /// sizes. Also returns where the slab misses the box.
    #[inline(always)]
    pub fn solve<A: Bounds<Real = R, Mask = R::Mask>>(
        &self,
        pivot: R,
        others: R,
        rows: usize,
        width: usize,
    ) -> (A, R::Mask) {
        // Each row's constant, radius and coefficients are below 1.1 in size, and each is rounded.
        let slack = self.weight.mul_add(rounding::<R>(rows) * R::splat(3.0), self.radius + others + R::splat(R::FLOOR));
        let slack = slack.mul_add(rounding::<R>(width), slack);
        let tame = (slack + pivot.abs() + self.constant.abs()).lt(R::splat(R::LIMIT));
        let spread = A::thin(slack.min(R::splat(R::LIMIT)));
        let product = A::span(-spread, spread) - A::thin(self.constant.clamp(R::LIMIT));
        let factor = A::thin(pivot.clamp(R::LIMIT));
        let z = A::select(tame & factor.nonzero(), product / factor, A::constant(Interval::ENTIRE));
        (z, tame & factor.abs().below(product.abs()))
    }
}

/// What a Newton step found, beside the images.
pub struct Outcome<M> {
    /// The lanes that hold no solution.
    pub empty: M,
    /// The lanes in which every equation has a pivot of its own.
    pub complete: M,
}

pub fn dense_scratch(equations: usize, variables: usize, width: usize) -> usize {
    equations * (variables + equations + 1) + 2 * variables + width
}

/// Gauss-Jordan elimination with a pivot column for each lane, and no branch.
///
/// Sets `images[j]` to the values of `z[j]` that a solution can have, not cut to `[-1, 1]`; it is
/// the whole line for a variable that is no pivot.
#[inline(always)]
pub fn dense<A: Bounds<Real = R, Mask = R::Mask>, R: Real>(
    slabs: &Slabs<'_, R>,
    scratch: &mut [R],
    images: &mut [A],
) -> Outcome<R::Mask> {
    let pattern = slabs.pattern;
    let (m, n, zero, one) = (pattern.equations, pattern.variables, R::splat(0.0), R::splat(1.0));
    scratch.fill(zero);
    let (matrix, rest) = scratch.split_at_mut(m * (n + m));
    let (pivots, rest) = rest.split_at_mut(m);
    let (free, rest) = rest.split_at_mut(n);
    let (chosen, combined) = rest.split_at_mut(n);
    free.fill(one);
    for (i, row) in matrix.chunks_exact_mut(n + m).enumerate() {
        for place in pattern.rows[i].clone() {
            if pattern.columns[place] < n {
                row[pattern.columns[place]] = slabs.coefficients[place];
            }
        }
        row[n + i] = one;
    }

    let mut outcome = Outcome { empty: R::Mask::splat(false), complete: R::Mask::splat(true) };
    for i in 0..m {
        let (above, rest) = matrix.split_at_mut(i * (n + m));
        let (row, below) = rest.split_at_mut(n + m);
        let (mut largest, mut column, mut pivot) = (R::splat(1.0 / R::LIMIT), -one, one);
        for j in 0..n {
            let size = row[j].abs() * free[j];
            let better = largest.lt(size);
            (largest, column, pivot) =
                (size.max(largest), R::select(better, R::splat(j as f64), column), R::select(better, row[j], pivot));
        }
        for j in 0..n {
            chosen[j] = R::select(column.eq(R::splat(j as f64)), one, zero);
            free[j] = free[j] - chosen[j];
        }
        pivots[i] = column;
        outcome.complete = outcome.complete & zero.le(column);
        let inverse = -one / pivot;
        for other in above.chunks_exact_mut(n + m).chain(below.chunks_exact_mut(n + m)) {
            let mut entry = zero;
            for (a, pick) in other.iter().zip(chosen.iter()) {
                entry = a.mul_add(*pick, entry);
            }
            let factor = (entry.clamp(R::LIMIT) * inverse).clamp(R::GROWTH);
            for (a, b) in other.iter_mut().zip(&row[..n + i + 1]) {
                *a = factor.mul_add(*b, *a);
            }
        }
    }

    images.fill(A::constant(Interval::ENTIRE));
    for (i, row) in matrix.chunks_exact(n + m).enumerate() {
        let mut sum = Combination::new();
        combined.fill(zero);
        for k in 0..m {
            let (multiplier, places) = (row[n + k].clamp(R::LIMIT), pattern.rows[k].clone());
            sum.add(multiplier, slabs.constants[k], slabs.radii[k]);
            for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&slabs.coefficients[places]) {
                combined[j] = multiplier.mul_add(coefficient, combined[j]);
            }
        }
        let (mut pivot, mut others) = (zero, zero);
        for (j, &coefficient) in combined[..n].iter().enumerate() {
            let own = pivots[i].eq(R::splat(j as f64));
            (pivot, others) = (R::select(own, coefficient, pivot), others + R::select(own, zero, coefficient.abs()));
        }
        for coefficient in &combined[n..] {
            others = others + coefficient.abs();
        }
        let (z, empty) = sum.solve::<A>(pivot, others, m, pattern.width);
        outcome.empty = outcome.empty | empty;
        for (j, image) in images.iter_mut().enumerate() {
            *image = A::select(pivots[i].eq(R::splat(j as f64)), z, *image);
        }
    }
    outcome
}
