//! The quadratic approximation (Kubica 2019, chapter 5), with interval Hessians.
//!
//! Where a constraint's gradient `g` is Lipschitz, `f(m + t) = f(m) + g(m) t + t' H t / 2` for some
//! symmetric `H` in the enclosure of its Hessian. In each `t[j]` that is a quadratic equation.

use super::first_order::restrict;
use crate::contract::system::{Differentiator, Evaluator, System};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::model::{Atom, Range};
use crate::tape::Expansion;

/// The constraints' first derivatives, as a system of their own.
pub struct Gradients {
    system: System,
    /// For each constraint, the variables whose derivatives are its rows in `system`, in order.
    rows: Vec<Vec<usize>>,
}

impl Gradients {
    pub fn new(of: &System) -> Self {
        let (mut graph, mut atoms, mut rows) = (of.graph.clone(), Vec::new(), Vec::new());
        for atom in &of.atoms {
            let gradient = graph.gradient(atom.node);
            atoms.extend(gradient.values().map(|&node| Atom { node, range: Range::ANY }));
            rows.push(gradient.into_keys().collect());
        }
        Self { system: System::new(&graph, of.tape.variables, &atoms, Expansion::Simplified), rows }
    }
}

pub struct Quadratic<'s> {
    gradients: &'s Gradients,
    hessians: Differentiator<'s>,
    values: Evaluator<'s>,
}

/// The members of `t` at which `a t^2 + b t + c` can vanish. With `s^2 = b^2 - 4 a c`, each root has,
/// for one sign of `s`, both `2 a t = s - b` and `(s + b) t = -2 c`.
fn roots(t: Pack, [a, b, c]: [Pack; 3]) -> Pack {
    let (size, nothing) = ((b.sqr() - Pack::point(4.0) * a * c).sqrt(), Pack::constant(Interval::EMPTY));
    let root = |s: Pack| t.solve_product(a + a, s - b).meet(t.solve_product(s + b, -(c + c)));
    Pack::select(size.is_empty(), nothing, root(size).union(root(-size)))
}

impl<'s> Quadratic<'s> {
    pub fn new(system: &'s System, gradients: &'s Gradients) -> Option<Self> {
        let hessians = Differentiator::new(&gradients.system.tape, gradients.system.pattern.as_ref()?);
        Some(Self { gradients, hessians, values: Evaluator::new(&system.tape) })
    }

    /// Returns the lanes that may hold a solution, and the work done.
    pub fn contract(&mut self, sides: &mut [Pack], mut alive: LaneSet) -> (LaneSet, u64) {
        let hessians = &mut self.hessians;
        let valid = self.values.run(sides).lipschitz & hessians.run(hessians.pattern.rows.len(), sides);
        let (mut cost, mut first, zero, half) = (hessians.cost(), 0, Pack::point(0.0), Pack::point(0.5));
        if valid == LaneSet::NONE {
            return (alive, cost);
        }
        let middles = &hessians.middles;
        self.values.run(middles);
        for (row, variables) in self.gradients.rows.iter().enumerate() {
            let range = self.values.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer);
            for &own in variables {
                let (mut a, mut b, mut c) = (zero, zero, *self.values.row(row) - Pack::constant(range));
                for (place, &j) in (first..).zip(variables) {
                    let (mut slope, mut bend) = (*hessians.at_middle.row(place), zero);
                    for (k, entry) in hessians.slopes(place) {
                        let step = sides[k] - middles[k];
                        match k {
                            _ if k == j => bend = half * entry,
                            _ if j == own => slope = slope + entry * step,
                            _ if k != own => slope = slope + half * entry * step,
                            _ => {}
                        }
                        cost += 3;
                    }
                    let step = sides[j] - middles[j];
                    if j == own { (a, b) = (bend, slope) } else { c = c + slope * step + bend * step.sqr() }
                }
                let t = roots(sides[own] - middles[own], [a, b, c]);
                let image = Pack::select(t.is_empty(), Pack::constant(Interval::EMPTY), middles[own] + t);
                alive &= !restrict(&mut sides[own], image, valid & alive);
                cost += 20;
            }
            first += variables.len();
        }
        (alive, cost)
    }
}
