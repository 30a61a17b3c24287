//! The plain constraints inside a compound one.

use crate::budget::Stopped;
use crate::certify::{Functions, solve_for_all};
use crate::contract::literature::first_order;
use crate::contract::{Differentiator, Evaluator, Propagator, System};
use crate::interval::{Interval, LaneSet, Pack};
use crate::model::{Atom, Problem};
use crate::tape::Expansion;

pub struct Plain {
    system: System,
    equations: Functions,
}

impl Plain {
    pub fn new(problem: &Problem, atoms: &[Atom]) -> Self {
        let (mut graph, mut roots) = problem.graph.excerpt(&atoms.iter().map(|atom| atom.node).collect::<Vec<_>>());
        let atoms: Vec<Atom> =
            roots.drain(..).zip(atoms).map(|(node, atom)| Atom { node, range: atom.range }).collect();
        roots.extend(atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node));
        let system = System::new(&graph, problem.ranges.len(), &atoms, Expansion::Simplified);
        Self { system, equations: Functions::new(&mut graph, &roots) }
    }
}

pub struct Tester<'c> {
    plain: &'c Plain,
    propagator: Propagator<'c>,
    values: Evaluator<'c>,
    slopes: Option<Differentiator<'c>>,
}

impl<'c> Tester<'c> {
    pub fn new(plain: &'c Plain) -> Self {
        let tape = &plain.system.tape;
        // Where no variable is named twice, the natural inclusion function is already exact.
        let repeats = tape.blocks.iter().any(|block| block.repeats || block.range.is_none());
        let slopes =
            plain.system.pattern.as_ref().filter(|_| repeats).map(|pattern| Differentiator::new(tape, pattern));
        Self { plain, propagator: Propagator::new(tape, 0.8, 4), values: Evaluator::new(tape), slopes }
    }

    pub fn equations(&self) -> usize {
        self.plain.equations.count
    }

    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let alive = self.propagator.contract(sides, lanes);
        self.slopes
            .as_mut()
            .filter(|_| alive != LaneSet::NONE)
            .map_or(alive, |slopes| first_order::mean_value(slopes, sides, alive))
    }

    /// With `solved`, the equations are taken as given.
    pub fn holds(&mut self, sides: &[Pack], lanes: LaneSet, solved: bool) -> LaneSet {
        let first = if solved { self.equations() } else { 0 };
        let (natural, fails) = self.values.judge(first, sides);
        match self.slopes.as_mut().filter(|_| lanes & !natural & !fails != LaneSet::NONE) {
            Some(slopes) => lanes & (natural | first_order::holds_by_mean_value(slopes, first, sides)),
            None => lanes & natural,
        }
    }

    /// A box in which, for each value of the other sides, the `unknowns` can solve the equations.
    pub fn solve(&self, unknowns: &[usize], sides: &[Interval], stopped: Stopped<'_>) -> Option<Vec<Interval>> {
        solve_for_all(&self.plain.equations, unknowns, sides, stopped)
    }
}
