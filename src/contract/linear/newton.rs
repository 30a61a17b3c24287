//! Preconditioned Newton steps on slabs.
//!
//! Each equation's slab is combined with the others so that one variable, its pivot, remains. The
//! multipliers need not be accurate: whatever they are, the combined slab holds every solution.

use super::slabs::{Slabs, rounding};
use crate::interval::{Bounds, Interval, Mask, Real};
use crate::tape::Pattern;

/// `|constant + sum(coefficients * z)| <= radius`, from rows times their multipliers.
pub struct Combination<R> {
    pub constant: R,
    pub radius: R,
    /// The sum of the multipliers' sizes.
    pub weight: R,
}

/// What a combined slab says of its pivot.
pub struct Image<A, M> {
    /// The values that it can have at a solution.
    pub z: A,
    /// The lanes in which the slab misses the box.
    pub empty: M,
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

    /// Solves for the variable with coefficient `pivot`, given the sum of the other coefficients' sizes.
    #[inline(always)]
    pub fn solve<A: Bounds<Real = R, Mask = R::Mask>>(
        &self,
        pivot: R,
        others: R,
        rows: usize,
        width: usize,
    ) -> Image<A, R::Mask> {
        // Each row's constant, radius and coefficients are below 1.1 in size, and each is rounded.
        let slack = self.weight.mul_add(rounding::<R>(rows) * R::splat(3.0), self.radius + others + R::splat(R::FLOOR));
        let slack = slack.mul_add(rounding::<R>(width), slack);
        let tame = (slack + pivot.abs() + self.constant.abs()).lt(R::splat(R::LIMIT));
        let spread = A::thin(slack.min(R::splat(R::LIMIT)));
        let product = A::span(-spread, spread) - A::thin(self.constant.clamp(R::LIMIT));
        let factor = A::thin(pivot.clamp(R::LIMIT));
        let z = A::select(tame & factor.nonzero(), product / factor, A::constant(Interval::ENTIRE));
        Image { z, empty: tame & factor.abs().below(product.abs()) }
    }
}

/// What a Newton step found, beside the images.
pub struct Outcome<M> {
    /// The lanes that hold no solution.
    pub empty: M,
    /// The lanes in which every equation has a pivot of its own.
    pub complete: M,
}

/// The numbers that `dense` needs as scratch.
pub fn dense_scratch(pattern: &Pattern) -> usize {
    let (m, n) = (pattern.equations, pattern.variables);
    m * (n + m + 1) + 2 * n + pattern.width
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
    let mut elimination = Elimination::new(slabs, scratch);
    let mut complete = R::Mask::splat(true);
    for i in 0..elimination.equations {
        let pivot = elimination.choose_pivot(i);
        complete = complete & R::splat(0.0).le(elimination.pivots[i]);
        elimination.clear_column(i, pivot);
    }

    let mut empty = R::Mask::splat(false);
    images.fill(A::constant(Interval::ENTIRE));
    for i in 0..elimination.equations {
        let found = elimination.solve_row::<A>(slabs, i);
        empty = empty | found.empty;
        let column = elimination.pivots[i];
        for (j, image) in images.iter_mut().enumerate() {
            *image = A::select(column.eq(R::splat(j as f64)), found.z, *image);
        }
    }
    Outcome { empty, complete }
}

struct Elimination<'s, R> {
    equations: usize,
    variables: usize,
    /// Each row has the variables' coefficients, and then the multipliers of the slabs that it is made of.
    matrix: &'s mut [R],
    /// Each row's pivot column, or -1.
    pivots: &'s mut [R],
    /// For each variable, one if it is no pivot yet, and one if it is the latest; else zero.
    free: &'s mut [R],
    chosen: &'s mut [R],
    /// The coefficients of a combined slab.
    combined: &'s mut [R],
}

impl<'s, R: Real> Elimination<'s, R> {
    #[inline(always)]
    fn new(slabs: &Slabs<'_, R>, scratch: &'s mut [R]) -> Self {
        let pattern = slabs.pattern;
        let (m, n) = (pattern.equations, pattern.variables);
        scratch.fill(R::splat(0.0));
        let (matrix, rest) = scratch.split_at_mut(m * (n + m));
        let (pivots, rest) = rest.split_at_mut(m);
        let (free, rest) = rest.split_at_mut(n);
        let (chosen, combined) = rest.split_at_mut(n);
        free.fill(R::splat(1.0));
        for (i, row) in matrix.chunks_exact_mut(n + m).enumerate() {
            for place in pattern.rows[i].clone() {
                if pattern.columns[place] < n {
                    row[pattern.columns[place]] = slabs.coefficients[place];
                }
            }
            row[n + i] = R::splat(1.0);
        }
        Self { equations: m, variables: n, matrix, pivots, free, chosen, combined }
    }

    /// Takes the largest entry of row `i` in a free column, and returns it.
    #[inline(always)]
    fn choose_pivot(&mut self, i: usize) -> R {
        let (m, n) = (self.equations, self.variables);
        let (zero, one) = (R::splat(0.0), R::splat(1.0));
        let mut largest = R::splat(1.0 / R::LIMIT);
        let mut column = -one;
        let mut pivot = one;
        for (j, &entry) in self.matrix[i * (n + m)..][..n].iter().enumerate() {
            let size = entry.abs() * self.free[j];
            let better = largest.lt(size);
            largest = size.max(largest);
            column = R::select(better, R::splat(j as f64), column);
            pivot = R::select(better, entry, pivot);
        }
        for j in 0..n {
            self.chosen[j] = R::select(column.eq(R::splat(j as f64)), one, zero);
            self.free[j] = self.free[j] - self.chosen[j];
        }
        self.pivots[i] = column;
        pivot
    }

    /// Takes from every other row the multiple of row `i` that clears the chosen column.
    #[inline(always)]
    fn clear_column(&mut self, i: usize, pivot: R) {
        let (m, n) = (self.equations, self.variables);
        let (above, rest) = self.matrix.split_at_mut(i * (n + m));
        let (row, below) = rest.split_at_mut(n + m);
        let inverse = -R::splat(1.0) / pivot;
        for other in above.chunks_exact_mut(n + m).chain(below.chunks_exact_mut(n + m)) {
            let mut entry = R::splat(0.0);
            for (a, pick) in other.iter().zip(self.chosen.iter()) {
                entry = a.mul_add(*pick, entry);
            }
            let factor = (entry.clamp(R::LIMIT) * inverse).clamp(R::GROWTH);
            for (a, b) in other.iter_mut().zip(&row[..n + i + 1]) {
                *a = factor.mul_add(*b, *a);
            }
        }
    }

    /// Combines the slabs afresh with the multipliers of row `i`, and solves for its pivot. Soundness
    /// rests on this alone, and on nothing that the elimination has computed.
    #[inline(always)]
    fn solve_row<A: Bounds<Real = R, Mask = R::Mask>>(&mut self, slabs: &Slabs<'_, R>, i: usize) -> Image<A, R::Mask> {
        let pattern = slabs.pattern;
        let (m, n) = (self.equations, self.variables);
        let zero = R::splat(0.0);
        let mut sum = Combination::new();
        self.combined.fill(zero);
        for (k, multiplier) in self.matrix[i * (n + m) + n..][..m].iter().enumerate() {
            let multiplier = multiplier.clamp(R::LIMIT);
            sum.add(multiplier, slabs.constants[k], slabs.radii[k]);
            let places = pattern.rows[k].clone();
            for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&slabs.coefficients[places]) {
                self.combined[j] = multiplier.mul_add(coefficient, self.combined[j]);
            }
        }
        let mut pivot = zero;
        let mut others = zero;
        for (j, &coefficient) in self.combined[..n].iter().enumerate() {
            let own = self.pivots[i].eq(R::splat(j as f64));
            pivot = R::select(own, coefficient, pivot);
            others = others + R::select(own, zero, coefficient.abs());
        }
        for coefficient in &self.combined[n..] {
            others = others + coefficient.abs();
        }
        sum.solve(pivot, others, m, pattern.width)
    }
}
