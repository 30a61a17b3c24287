//! The plain constraints inside a compound one.

use crate::budget::Stopped;
use crate::certify::{Functions, solve_for_all};
use crate::contract::literature::first_order;
use crate::contract::{Differentiator, Evaluator, Propagator, StrictInequalities, System};
use crate::interval::{Interval, LaneSet, Pack};
use crate::model::{Atom, Id, Problem};
use crate::tape::Expansion;

/// In multiplications of lanes, with what a quantifier does around it.
const WORK_OF_A_CALL: u64 = 20;

pub struct Plain {
    pub system: System,
    strict: Option<StrictInequalities>,
    equations: Functions,
}

impl Plain {
    pub fn new(problem: &Problem, atoms: &[Atom]) -> Self {
        let nodes: Vec<_> = atoms.iter().map(|atom| atom.node).collect();
        let (mut graph, nodes) = problem.graph.excerpt(&nodes);
        let smooth = |(node, atom): (Id, &Atom)| {
            // A mean-value form says little across a kink.
            let has_upper_end_alone = atom.range.outer.lo == f64::NEG_INFINITY;
            let nodes = if has_upper_end_alone { graph.branches_below(node) } else { vec![node] };
            nodes.into_iter().map(|node| Atom { node, ..*atom }).collect::<Vec<_>>()
        };
        let atoms: Vec<Atom> = nodes.into_iter().zip(atoms).flat_map(smooth).collect();
        let strict = StrictInequalities::new(&graph, problem.ranges.len(), &atoms);
        let equations: Vec<_> = atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
        let system = System::new(&graph, problem.ranges.len(), &atoms, Expansion::Simplified);
        Self { system, strict, equations: Functions::new(&mut graph, &equations) }
    }
}

pub struct Tester<'c> {
    plain: &'c Plain,
    propagator: Propagator<'c>,
    values: Evaluator<'c>,
    slopes: Option<Differentiator<'c>>,
    /// Beside that of the propagator.
    work: u64,
}

impl<'c> Tester<'c> {
    pub fn new(plain: &'c Plain) -> Self {
        let tape = &plain.system.tape;
        // Where no variable is named twice, the natural inclusion function is already exact.
        let repeats = tape.blocks.iter().any(|block| block.repeats || block.range.is_none());
        let pattern = if repeats { plain.system.pattern.as_ref() } else { None };
        let slopes = pattern.map(|pattern| Differentiator::new(tape, pattern));
        Self { plain, propagator: Propagator::new(tape, 0.8, 4), values: Evaluator::new(tape), slopes, work: 0 }
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.work + self.propagator.cost
    }

    fn charge_a_call(&mut self) {
        self.work += WORK_OF_A_CALL + self.slopes.as_ref().map_or(0, |slopes| slopes.cost() / 2);
    }

    pub fn equations(&self) -> usize {
        self.plain.equations.count
    }

    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        self.charge_a_call();
        let alive = self.propagator.contract(sides, lanes);
        match &mut self.slopes {
            Some(slopes) if alive.any() => first_order::mean_value(slopes, sides, alive),
            _ => alive,
        }
    }

    /// Whether a strict inequality holds nowhere in the box in that lane. It takes longer than `contract`.
    pub fn fails_strictly(&self, sides: &[Pack], lane: usize) -> bool {
        self.plain.strict.as_ref().is_some_and(|strict| strict.fail(sides, lane))
    }

    pub fn holds(&mut self, sides: &[Pack], lanes: LaneSet) -> LaneSet {
        self.rows_hold(0, sides, lanes)
    }

    pub fn inequalities_hold(&mut self, sides: &[Pack], lanes: LaneSet) -> LaneSet {
        self.rows_hold(self.equations(), sides, lanes)
    }

    fn rows_hold(&mut self, first: usize, sides: &[Pack], lanes: LaneSet) -> LaneSet {
        self.charge_a_call();
        let (mut holding, failing) = self.values.verdict(first, sides);
        let undecided = lanes - holding - failing;
        if let Some(slopes) = &mut self.slopes
            && undecided.any()
        {
            holding |= first_order::holds_by_mean_value(slopes, first, sides);
        }
        lanes & holding
    }

    /// A box in which, for each value of the other sides, the `unknowns` can solve the equations.
    pub fn solve(&self, unknowns: &[usize], sides: &[Interval], stopped: Stopped<'_>) -> Option<Vec<Interval>> {
        solve_for_all(&self.plain.equations, unknowns, sides, stopped)
    }
}
