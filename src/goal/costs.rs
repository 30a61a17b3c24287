//! What the goals with objectives have in common. Their boxes have a side for each variable, and
//! then one for each cost.

use super::default_eps;
use crate::budget::Stopped;
use crate::contract::{Bisection, Counters, Cut, Gauge, Narrowed, Policy, System, Toolbox};
use crate::gpu::Offload;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::logic::{Compounds, Logic};
use crate::model::{Atom, Problem, Range};
use crate::options::Options;
use crate::search::Batch;
use crate::tape::Expansion;

pub struct Costs<'p> {
    pub problem: &'p Problem,
    /// The number of variables, and of costs.
    pub n: usize,
    pub count: usize,
    /// The plain constraints.
    pub limits: Vec<Atom>,
    pub compounds: Compounds,
    /// For each variable, whether it must be a whole number.
    pub is_whole: Vec<bool>,
    /// Those, and an equation that ties each cost to its side.
    pub system: System,
    /// Over the variables alone and with no ranges: the costs, then the plain constraints.
    pub functions: System,
    /// Whether an interval constant blurs the problem.
    pub thick: bool,
}

impl<'p> Costs<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (n, limits, mut graph) = (problem.dimension(), problem.atoms(), problem.graph.clone());
        let costs = problem.objectives.iter().map(|objective| objective.cost);
        let rows: Vec<Atom> = costs
            .clone()
            .chain(limits.iter().map(|atom| atom.node))
            .map(|node| Atom { node, range: Range::ANY })
            .collect();
        let functions = System::new(&graph, n, &rows, Expansion::Simplified);
        let mut atoms = limits.clone();
        for (cost, place) in costs.zip(n..) {
            let side = graph.variable(place);
            atoms.push(Atom { node: graph.sub(cost, side), range: Range::ZERO });
        }
        let (count, thick) = (problem.objectives.len(), rows.iter().any(|row| graph.is_thick(row.node)));
        let system = System::new(&graph, n + count, &atoms, Expansion::Simplified);
        let is_whole = problem.whole_variables();
        Self { problem, n, count, limits, compounds: Compounds::new(problem), is_whole, system, functions, thick }
    }

    pub fn domain(&self) -> Vec<Interval> {
        [self.problem.domain(), vec![Interval::ENTIRE; self.count]].concat()
    }

    /// The user's `eps`, or else one that suits a set of `spread` dimensions.
    pub fn eps(&self, options: &Options, spread: usize) -> f64 {
        let spread = if self.thick { self.n } else { spread };
        options.eps.unwrap_or_else(|| default_eps(&self.system, self.problem.domain(), spread))
    }

    pub fn policy(&self, options: &Options, eps: f64, rule: Bisection) -> Policy {
        options.policy(eps, if self.compounds.is_empty() { rule } else { Bisection::Widest })
    }

    /// A GPU bounds, narrows and discards; only the host knows where to split.
    pub fn offload<'c>(&'c self, policy: &'c Policy) -> Offload<'c> {
        Offload { system: &self.system, policy, splittable: 0 }
    }

    /// From the `values` of `functions`: the lanes in which the plain constraints certainly hold.
    pub fn satisfied<'v>(&self, values: impl Fn(usize) -> &'v Pack, equations_too: bool) -> LaneSet {
        let wanted = self.limits.iter().zip(self.count..).filter(|(atom, _)| equations_too || !atom.is_equation());
        wanted.fold(LaneSet::ALL, |lanes, (atom, row)| {
            lanes & values(row).within(Pack::constant(atom.range.inner)).lanes()
        })
    }
}

/// One thread's means of narrowing boxes by the constraints and the ranges of their costs.
pub struct Bounder<'c> {
    n: usize,
    pub toolbox: Toolbox<'c>,
    logic: Logic<'c>,
    whole_variables: Vec<usize>,
}

impl<'c> Bounder<'c> {
    pub fn new(costs: &'c Costs<'c>, policy: &Policy) -> Self {
        Self {
            n: costs.n,
            toolbox: Toolbox::new(&costs.system, policy),
            logic: Logic::new(&costs.compounds),
            whole_variables: (0..costs.n).filter(|&j| costs.is_whole[j]).collect(),
        }
    }

    /// Narrows the boxes in `lanes`, and updates their gauges.
    pub fn contract(&mut self, batch: &mut Batch, lanes: LaneSet, stopped: Stopped<'_>) -> Narrowed {
        let mut gauges: [Gauge; LANES] = batch.notes.map(|note| note.gauge);
        let narrowed = self.toolbox.contract(&mut batch.sides, lanes, &mut gauges, stopped);
        batch.notes.iter_mut().zip(gauges).for_each(|(note, gauge)| note.gauge = gauge);
        Narrowed { alive: self.logic.contract(&mut batch.sides[..self.n], narrowed.alive, stopped), ..narrowed }
    }

    /// A choice between two whole numbers comes first: one cut settles it, and until then relaxations say little.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        let whole_sides = self.whole_variables.iter().map(|&j| (j, sides[j].get(lane)));
        let choices = whole_sides.filter(|(_, side)| side.width().round() == 1.0);
        self.toolbox.bisection_among(choices, lane, eps).or_else(|| self.toolbox.bisection(&sides[..self.n], lane, eps))
    }

    pub fn counters(&self) -> Counters {
        self.toolbox.counters.clone()
    }
}
