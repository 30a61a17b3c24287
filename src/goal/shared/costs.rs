//! A problem with objectives, compiled. Each objective is a cost, to be made least. Boxes have a side for each
//! variable, and then one for each cost.

use super::accuracy::default_eps;
use crate::contract::{Bisection, Cut, Evaluator, Policy, StrictInequalities, System};
use crate::gpu::{Offload, Optimality, Target};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::logic::Compounds;
use crate::model::{Atom, Problem, Range};
use crate::options::Options;
use crate::tape::Expansion;

/// More than a system gets: narrow boxes around an optimiser are what lets it be proved.
const SHAVING_PASSES: u64 = 6;
/// Up to this size, every whole number is a double.
const MOST_COUNTED: f64 = 9e15;

pub struct Costs<'p> {
    pub problem: &'p Problem,
    /// The number of variables, and of costs.
    pub n: usize,
    pub count: usize,
    /// The plain ones.
    pub constraints: Vec<Atom>,
    pub compounds: Compounds,
    /// For each variable, whether it must be a whole number.
    pub is_whole: Vec<bool>,
    /// The plain constraints, and an equation that ties each cost to its side.
    pub system: System,
    /// Over the variables alone and with no ranges: the costs, then the plain constraints.
    pub functions: System,
    pub strict: Option<StrictInequalities>,
    /// Whether an interval constant blurs the problem.
    pub is_thick: bool,
}

impl<'p> Costs<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let n = problem.dimension();
        let count = problem.objectives.len();
        let constraints = problem.atoms();
        let costs = problem.objectives.iter().map(|objective| objective.cost);
        let mut graph = problem.graph.clone();

        let nodes = costs.clone().chain(constraints.iter().map(|atom| atom.node));
        let rows: Vec<Atom> = nodes.map(|node| Atom { node, range: Range::ANY }).collect();
        let functions = System::new(&graph, n, &rows, Expansion::Simplified);

        let mut atoms = constraints.clone();
        for (cost, place) in costs.zip(n..) {
            let side = graph.variable(place);
            atoms.push(Atom { node: graph.sub(cost, side), range: Range::ZERO });
        }
        Self {
            problem,
            n,
            count,
            strict: StrictInequalities::new(&graph, n, &constraints),
            constraints,
            functions,
            is_thick: rows.iter().any(|row| graph.is_thick(row.node)),
            system: System::new(&graph, n + count, &atoms, Expansion::Simplified),
            is_whole: problem.whole_variables(),
            compounds: Compounds::new(problem),
        }
    }

    pub fn dimension(&self) -> usize {
        self.n + self.count
    }

    pub fn domain(&self) -> Vec<Interval> {
        [self.problem.domain(), vec![Interval::ENTIRE; self.count]].concat()
    }

    /// A plain constraint's row in `functions`.
    pub fn row_of(&self, constraint: usize) -> usize {
        self.count + constraint
    }

    /// The plain constraints, each with its row.
    pub fn constraint_rows(&self) -> impl Iterator<Item = (&Atom, usize)> {
        self.constraints.iter().zip(self.count..)
    }

    /// The same, but for those that only say that a variable is whole.
    pub fn binding_rows(&self) -> impl Iterator<Item = (&Atom, usize)> {
        self.constraint_rows().filter(|(atom, _)| self.problem.whole_variable_of(atom).is_none())
    }

    /// The user's `eps`, or else one that suits a set of so many `dimensions`.
    pub fn eps(&self, options: &Options, dimensions: usize) -> f64 {
        let dimensions = if self.is_thick { self.n } else { dimensions };
        let eps = options.eps.unwrap_or_else(|| default_eps(&self.system, &self.problem.domain(), dimensions));
        eps.min(options.max_width.unwrap_or(f64::INFINITY))
    }

    pub fn policy(&self, options: &Options, eps: f64, rule: Bisection) -> Policy {
        let policy = options.policy(eps, if self.compounds.is_empty() { rule } else { Bisection::Widest });
        Policy { shaving_passes: SHAVING_PASSES, ..policy }
    }

    /// `conditions` are those of optimality, with the ranges of their multipliers. They are left out if there are
    /// compound constraints, as a GPU cannot show that those hold.
    pub fn offload<'c>(
        &'c self,
        policy: &'c Policy,
        conditions: Option<(&'c System, &'c [Interval])>,
        target: Target<'c>,
    ) -> Offload<'c> {
        let Self { problem, system, compounds, functions, .. } = self;
        let conditions = conditions.filter(|_| compounds.is_empty());
        let conditions = conditions.map(|(system, multipliers)| Optimality { functions, system, multipliers });
        Offload { problem, system, compounds, conditions, policy, target }
    }

    /// From the `values` of `functions`: the lanes in which the plain constraints certainly hold.
    pub fn constraints_hold(&self, values: &Evaluator<'_>) -> LaneSet {
        all_hold(values, self.constraint_rows())
    }

    /// The same without the equations.
    pub fn inequalities_hold(&self, values: &Evaluator<'_>) -> LaneSet {
        all_hold(values, self.constraint_rows().filter(|(atom, _)| !atom.is_equation()))
    }

    /// If the cut is of a whole variable, it leaves out all that lies between two of its values.
    pub fn between_whole_numbers(&self, cut: Cut) -> Cut {
        let below = cut.gap.lo.floor();
        let has_neighbours = self.is_whole[cut.variable] && below.abs() < MOST_COUNTED;
        if has_neighbours { Cut { gap: Interval::new(below, cut.gap.hi.ceil().max(below + 1.0)), ..cut } } else { cut }
    }

    /// The point of the variable's domain that is nearest, and whole if it must be; all of the domain, if
    /// no double is certainly in it.
    pub fn nearest(&self, variable: usize, wanted: f64) -> Interval {
        let range = self.problem.ranges[variable];
        let integers = Interval::new(range.inner.lo.ceil(), range.inner.hi.floor());
        if self.is_whole[variable] && !integers.is_empty() {
            return Range::exactly(integers).member_near(wanted.round());
        }
        range.member_near(wanted)
    }
}

fn all_hold<'a>(values: &Evaluator<'_>, rows: impl Iterator<Item = (&'a Atom, usize)>) -> LaneSet {
    let mut holding = LaneSet::ALL;
    for (atom, row) in rows {
        holding &= values.row(row).within(Pack::constant(atom.range.inner)).lanes();
    }
    holding
}
