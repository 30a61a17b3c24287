//! The quadratic approximation (Kubica 2019, chapter 5), with interval Hessians.
//!
//! Where a constraint's gradient `g` is Lipschitz, `f(m + t) = f(m) + g(m) t + t' H t / 2` for some
//! symmetric `H` in the enclosure of its Hessian. In each `t[j]` that is a quadratic equation.

use crate::contract::differentiation::Differentiator;
use crate::contract::evaluation::Evaluator;
use crate::contract::narrowing::{Contraction, restrict};
use crate::contract::system::{Gradients, System};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

pub struct Quadratic<'s> {
    gradients: &'s Gradients,
    hessians: Differentiator<'s>,
    values: Evaluator<'s>,
}

/// `a t^2 + b t + c`.
struct Parabola {
    a: Pack,
    b: Pack,
    c: Pack,
}

impl Parabola {
    /// The members of `t` at which it can vanish. With `s^2 = b^2 - 4 a c`, each root has,
    /// for one sign of `s`, both `2 a t = s - b` and `(s + b) t = -2 c`.
    fn roots(&self, t: Pack) -> Pack {
        let Self { a, b, c } = *self;
        let size = (b.sqr() - Pack::point(4.0) * a * c).sqrt();
        let root = |s: Pack| t.solve_product(a + a, s - b).meet(t.solve_product(s + b, -(c + c)));
        Pack::select(size.is_empty(), Pack::constant(Interval::EMPTY), root(size).union(root(-size)))
    }
}

impl<'s> Quadratic<'s> {
    /// `None` if the gradients are too large for derivatives.
    pub fn new(system: &'s System) -> Option<Self> {
        let gradients = system.gradients();
        let hessians = Differentiator::new(&gradients.system.tape, gradients.system.pattern.as_ref()?);
        Some(Self { gradients, hessians, values: Evaluator::new(&system.tape) })
    }

    pub fn contract(&mut self, sides: &mut [Pack], mut alive: LaneSet) -> Contraction {
        let valid = self.values.run(sides).lipschitz & self.hessians.run(self.hessians.pattern.rows.len(), sides);
        let mut cost = self.hessians.cost();
        if valid.is_empty() {
            return Contraction { alive, cost };
        }
        self.values.run(&self.hessians.middles);
        let mut first = 0;
        for (row, variables) in self.gradients.rows.iter().enumerate() {
            for &own in variables {
                let middle = self.hessians.middles[own];
                let t = self.parabola(row, first, own, sides, &mut cost).roots(sides[own] - middle);
                let image = Pack::select(t.is_empty(), Pack::constant(Interval::EMPTY), middle + t);
                alive -= restrict(&mut sides[own], image, valid & alive);
                cost += 20;
            }
            first += variables.len();
        }
        Contraction { alive, cost }
    }

    /// The constraint in `row` as an equation in `t[own]`. Its derivatives are the gradients' rows from `first` on.
    fn parabola(&self, row: usize, first: usize, own: usize, sides: &[Pack], cost: &mut u64) -> Parabola {
        let (zero, half) = (Pack::point(0.0), Pack::point(0.5));
        let middles = &self.hessians.middles;
        let range = self.values.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer);
        let mut parabola = Parabola { a: zero, b: zero, c: *self.values.row(row) - Pack::constant(range) };
        for (place, &j) in (first..).zip(&self.gradients.rows[row]) {
            let mut slope = *self.hessians.at_middle.row(place);
            let mut bend = zero;
            for (k, entry) in self.hessians.slopes(place) {
                let step = sides[k] - middles[k];
                // As `H` is symmetric, both halves of a mixed term in `t[own]` go to that variable.
                if k == j {
                    bend = half * entry;
                } else if j == own {
                    slope = slope + entry * step;
                } else if k != own {
                    slope = slope + half * entry * step;
                }
                *cost += 3;
            }
            if j == own {
                parabola.a = bend;
                parabola.b = slope;
            } else {
                let step = sides[j] - middles[j];
                parabola.c = parabola.c + slope * step + bend * step.sqr();
            }
        }
        parabola
    }
}
