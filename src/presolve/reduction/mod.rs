//! A system with the same solutions, in which more of them can be proved.
//!
//! A Newton proof needs as many equations as unknowns, and a regular Jacobian. So the equations that follow from
//! others are set aside, and `radical` replaces a power by its base. The variables and their domains stay as they are.
//! So does the set on which the equations are defined, and the set on which they hold.
//!
//! The search and `check` both work on the result. It depends on the model alone, so no result need record it.

mod radical;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use super::algebra::{self, Basis, Dependence, Effort, Polynomial};
use crate::model::{Atom, Formula, Graph, Id, Problem, Range};

/// For the repeated factors of all equations together.
const SQUARE_FREE_EFFORT: usize = 100_000;
/// For polynomial multipliers: where the equations are more than their unknowns, and in any other system.
const OVERDETERMINED_EFFORT: usize = 200_000;
const DIVISION_EFFORT: usize = 2000;
/// Larger systems are tried with constant multipliers only.
const MOST_DIVIDED: usize = 64;
const MOST_DIVIDED_IF_SQUARE: usize = 12;

pub struct Reduced {
    pub problem: Problem,
    /// The equations that were set aside. They can still help to narrow boxes.
    pub implied: Vec<Id>,
    /// Whether the constraints are other than the model's.
    pub is_changed: bool,
}

impl Reduced {
    pub fn new(model: &Problem) -> Self {
        let mut problem = model.clone();
        let mut is_changed = inline_conjunctions(&mut problem.constraints);
        let equation = |formula: &Formula| match formula {
            Formula::Atom(atom) if atom.is_equation() => Some(atom.node),
            _ => None,
        };
        let written: Vec<Id> = problem.constraints.iter().filter_map(equation).collect();
        let Equations { kept, set_aside, defined } = reduce_within(&mut problem.graph, &written, OVERDETERMINED_EFFORT);
        if kept != written {
            is_changed = true;
            problem.constraints.retain(|formula| equation(formula).is_none());
            let equations = kept.into_iter().map(|node| Atom { node, range: Range::ZERO });
            let domains = defined.into_iter().map(|node| Atom { node, range: Range::ANY });
            problem.constraints.splice(..0, equations.chain(domains).map(Formula::Atom));
        }
        Self { problem, implied: set_aside, is_changed }
    }
}

/// An `atleast` of all its parts is a list of constraints. Returns whether there was one.
fn inline_conjunctions(constraints: &mut Vec<Formula>) -> bool {
    let mut has_some = false;
    let mut waiting: Vec<Formula> = constraints.drain(..).rev().collect();
    while let Some(formula) = waiting.pop() {
        match formula {
            Formula::AtLeast { count, groups } if count == groups.len() => {
                waiting.extend(groups.into_iter().flatten().rev());
                has_some = true;
            }
            _ => constraints.push(formula),
        }
    }
    has_some
}

/// Expressions that are to vanish.
#[derive(Default)]
pub struct Equations {
    /// The constant one alone, if they have no solution.
    pub kept: Vec<Id>,
    pub set_aside: Vec<Id>,
    /// If none is kept: those that vanish wherever they are defined, and may not be.
    pub defined: Vec<Id>,
}

/// Equations with the same solutions as the `written` ones, quickly enough to be asked for each root.
pub fn reduce_equations(graph: &mut Graph, written: &[Id]) -> Equations {
    reduce_within(graph, written, OVERDETERMINED_EFFORT / 20)
}

/// `most_effort` is for polynomial multipliers.
fn reduce_within(graph: &mut Graph, written: &[Id], most_effort: usize) -> Equations {
    let mut seen = FxHashSet::default();
    let mut nodes: Vec<Id> = written.iter().flat_map(|&node| radical::bases(graph, node)).collect();
    nodes.retain(|&node| seen.insert(node));
    let mut polynomials = algebra::expand(graph, &nodes);
    take_out_repeated_factors(graph, &mut nodes, &mut polynomials);

    let mut dependences = algebra::dependences(&polynomials);
    find_multiples(graph, &nodes, &polynomials, &mut dependences, most_effort);
    if dependences.contains(&Dependence::Contradiction) {
        return Equations { kept: vec![Graph::ONE], ..Equations::default() };
    }
    let mut equations = Equations::default();
    for ((node, polynomial), dependence) in nodes.into_iter().zip(&polynomials).zip(dependences) {
        if dependence == Dependence::None {
            equations.kept.push(node);
            continue;
        }
        if !polynomial.is_zero() {
            equations.set_aside.push(node);
        }
        if graph.is_partial(node) {
            equations.defined.push(node);
        }
    }
    if let Some(last) = equations.kept.last_mut() {
        for node in equations.defined.drain(..) {
            *last = where_defined(graph, *last, node);
        }
    }
    equations
}

/// `value`, but only where `other` is defined too.
fn where_defined(graph: &mut Graph, value: Id, other: Id) -> Id {
    let zero = graph.vanished(other);
    graph.add(value, zero)
}

fn take_out_repeated_factors(graph: &mut Graph, nodes: &mut [Id], polynomials: &mut [Polynomial]) {
    let mut effort = Effort::new(SQUARE_FREE_EFFORT);
    for (node, polynomial) in nodes.iter_mut().zip(polynomials) {
        if polynomial.degree() > 1
            && let Some(simple) = algebra::square_free(polynomial, &mut effort)
        {
            let value = algebra::expression(graph, &simple);
            *node = where_defined(graph, value, *node);
            *polynomial = simple;
        }
    }
}

/// Adds the dependences that need polynomials as multipliers, or what is known of sines, roots and quotients.
fn find_multiples(
    graph: &mut Graph,
    nodes: &[Id],
    polynomials: &[Polynomial],
    dependences: &mut [Dependence],
    most_effort: usize,
) {
    let mut open: Vec<usize> = (0..nodes.len()).filter(|&place| dependences[place] == Dependence::None).collect();
    if open.len() > MOST_DIVIDED {
        return;
    }
    let is_overdetermined =
        open.len() > graph.variables_of(&polynomials.iter().flat_map(Polynomial::symbols).collect::<Vec<_>>()).len();
    if !is_overdetermined && open.len() > MOST_DIVIDED_IF_SQUARE {
        return;
    }
    let mut effort = Effort::new(if is_overdetermined { most_effort } else { DIVISION_EFFORT });
    open.sort_by_key(|&place| polynomials[place].degree());

    let mut basis = Basis::default();
    for relation in algebra::relations(graph, polynomials) {
        basis.add(&relation, &mut effort);
    }
    for place in open {
        if effort.left() == 0 {
            return;
        }
        if basis.add(&polynomials[place], &mut effort) == Some(true) {
            dependences[place] = Dependence::Consequence;
        }
        if is_overdetermined {
            // Half is kept for the later equations.
            let share = effort.left() / 2;
            let mut own = Effort::new(share);
            basis.complete(&mut own);
            effort = Effort::new(effort.left() - share + own.left());
        }
        if basis.is_contradictory() {
            dependences[place] = Dependence::Contradiction;
            return;
        }
    }
}
