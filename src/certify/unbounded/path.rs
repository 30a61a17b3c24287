//! One path from a feasible point, and the proof that it stays feasible while its cost falls.

use rustc_hash::FxHashMap;

use super::affine::Affine;
use super::leading_term::LeadingTerm;
use crate::interval::Interval;
use crate::model::{Formula, Graph, Id, Node, Problem, Range};

/// The variables for which an equation is tried.
const MOST_UNKNOWNS: usize = 8;

/// `factor * t^degree`, for a whole degree.
#[derive(Clone, Copy)]
pub struct Power {
    factor: f64,
    pub degree: f64,
}

impl Power {
    /// The one that is near the side at `t = 2`, if it moves, and stays in the domain.
    pub fn through(side: Interval, domain: Range) -> Option<Self> {
        let degree = side.mid().abs().log2().floor();
        if !degree.is_finite() || degree == 0.0 {
            return None;
        }
        let power = Self { factor: side.mid() / (degree / 2.0).floor().exp2() / (degree / 2.0).ceil().exp2(), degree };
        stays_in(power.term(), domain).then_some(power)
    }

    fn term(self) -> LeadingTerm {
        LeadingTerm::monomial(self.factor, self.degree)
    }
}

pub struct Path<'p> {
    problem: &'p Problem,
    coordinates: Vec<LeadingTerm>,
    motions: Vec<Motion>,
}

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    /// It keeps its value at the feasible point.
    Fixed,
    /// Where `t` is a large power of two, one that grows is a whole number.
    Power { grows: bool },
    /// It follows the others, so that an equation holds.
    Solved,
}

struct Equation {
    /// Its place among the constraints.
    index: usize,
    node: Id,
    variables: Vec<usize>,
}

fn equations(problem: &Problem) -> Vec<Equation> {
    let mut equations = Vec::new();
    for (index, formula) in problem.constraints.iter().enumerate() {
        if let Formula::Atom(atom) = formula
            && atom.is_equation()
        {
            equations.push(Equation { index, node: atom.node, variables: problem.graph.variables_of(&[atom.node]) });
        }
    }
    equations
}

fn stays_in(value: LeadingTerm, range: Range) -> bool {
    let is_below_zero = range.is_strict && value.is_negative();
    let values = value.range();
    is_below_zero || (range.inner.lo <= values.lo && values.hi <= range.inner.hi)
}

impl<'p> Path<'p> {
    /// A coordinate without a power is fixed.
    pub fn new(problem: &'p Problem, witness: &[Interval], powers: impl Iterator<Item = Option<Power>>) -> Self {
        let coordinate = |(power, &side): (Option<Power>, &Interval)| match power {
            Some(power) => (power.term(), Motion::Power { grows: power.degree > 0.0 }),
            None => (LeadingTerm::constant(side), Motion::Fixed),
        };
        let (coordinates, motions) = powers.zip(witness).map(coordinate).unzip();
        Self { problem, coordinates, motions }
    }

    pub fn proves_unbounded(mut self) -> bool {
        let Some(solved) = self.solve_equations() else { return false };
        let problem = self.problem;
        let in_domain = (0..problem.dimension())
            .all(|j| self.motions[j] == Motion::Fixed || stays_in(self.coordinates[j], problem.ranges[j]));
        let is_feasible = problem.constraints.iter().zip(solved).all(|(formula, solved)| solved || self.keeps(formula));
        in_domain && is_feasible && self.value(problem.objectives[0].cost).is_some_and(LeadingTerm::falls_without_bound)
    }

    fn is_moved(&self, variable: usize) -> bool {
        self.motions.get(variable).is_some_and(|&motion| motion != Motion::Fixed)
    }

    fn grows(&self, variable: usize) -> bool {
        self.motions.get(variable) == Some(&Motion::Power { grows: true })
    }

    /// Whether a constraint that holds at the witness holds along the path.
    fn keeps(&self, formula: &Formula) -> bool {
        let graph = &self.problem.graph;
        let nodes: Vec<Id> = formula.atoms().iter().map(|atom| atom.node).collect();
        !graph.variables_of(&nodes).into_iter().any(|j| self.is_moved(j)) || self.holds(formula)
    }

    /// A quantified name is taken as all of its range at once.
    fn holds(&self, formula: &Formula) -> bool {
        let graph = &self.problem.graph;
        let all_hold = |formulas: &[Formula]| formulas.iter().all(|formula| self.holds(formula));
        match *formula {
            Formula::Atom(atom) => self.value(atom.node).is_some_and(|value| stays_in(value, atom.range)),
            Formula::Whole { value, .. } => matches!(graph.node(value), Node::Variable(j) if self.grows(j as usize)),
            Formula::Quantified { ref body, .. } => all_hold(body),
            Formula::AtLeast { count, ref groups } => groups.iter().filter(|group| all_hold(group)).count() >= count,
        }
    }

    /// Says for each constraint whether it is an equation that now holds by construction. A variable that
    /// occurs in one of those is not solved for again, so none is disturbed afterwards.
    fn solve_equations(&mut self) -> Option<Vec<bool>> {
        let problem = self.problem;
        let equations = equations(problem);
        let mut solved = vec![false; problem.constraints.len()];
        let mut is_used = vec![false; problem.dimension()];
        while let Some(Equation { index, node, variables }) =
            equations.iter().find(|equation| !solved[equation.index] && self.disturbs(equation))
        {
            let mut unknowns: Vec<usize> = variables.iter().copied().filter(|&j| !is_used[j]).collect();
            unknowns.sort_by_key(|&j| !self.is_moved(j));
            let (unknown, root) =
                unknowns.into_iter().take(MOST_UNKNOWNS).find_map(|j| Some((j, self.solution(*node, j)?)))?;
            self.coordinates[unknown] = root;
            self.motions[unknown] = Motion::Solved;
            solved[*index] = true;
            for &j in variables {
                is_used[j] = true;
            }
        }
        Some(solved)
    }

    fn disturbs(&self, equation: &Equation) -> bool {
        equation.variables.iter().any(|&j| self.is_moved(j))
    }

    /// The value of `unknown` at which `node` is zero.
    fn solution(&self, node: Id, unknown: usize) -> Option<LeadingTerm> {
        self.affine(node, Some(unknown))?.root()
    }

    fn value(&self, node: Id) -> Option<LeadingTerm> {
        Some(self.affine(node, None)?.offset)
    }

    fn affine(&self, root: Id, unknown: Option<usize>) -> Option<Affine> {
        let graph: &Graph = &self.problem.graph;
        let mut values = FxHashMap::<Id, Affine>::default();
        for id in graph.cone(&[root]) {
            let value = match (graph.value(id), graph.node(id)) {
                (Some(value), _) => Affine::of(LeadingTerm::constant(value)),
                (_, Node::Variable(j)) if unknown == Some(j as usize) => Affine::unknown(),
                (_, Node::Variable(j)) => {
                    let whole = || LeadingTerm::constant(self.problem.ranges[j as usize].outer);
                    Affine::of(self.coordinates.get(j as usize).copied().unwrap_or_else(whole))
                }
                (_, Node::Add(a, b)) => values[&a].plus(values[&b]),
                (_, Node::Neg(a)) => values[&a].negated(),
                (_, Node::Apply(op, ids)) => Affine::apply(op, ids.map(|id| values[&id]))?,
                (_, Node::Double(_) | Node::Enclosed(_)) => return None,
            };
            values.insert(id, value);
        }
        values.remove(&root)
    }
}
