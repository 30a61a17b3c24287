//! What the solution set is expected to look like, from the count of equations.

use crate::model::{Formula, Id, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// There are as many as variables, or more.
    Points,
    /// There are fewer: curves or surfaces.
    Manifold,
    /// There are none, or only among alternatives.
    Region,
}

/// A shape, with the dimension of the solution set.
#[derive(Clone, Copy)]
pub struct Expectation {
    pub shape: Shape,
    pub dimension: usize,
}

impl Expectation {
    pub fn of(problem: &Problem) -> Self {
        let n = problem.dimension();
        let equations: Vec<Id> =
            problem.atoms().iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
        let among_alternatives: usize = problem.compounds().map(fewest_equations).sum();
        let dimension = n.saturating_sub(determined_variables(problem, &equations) + among_alternatives);
        let shape = if dimension == 0 {
            Shape::Points
        } else if equations.is_empty() {
            Shape::Region
        } else {
            Shape::Manifold
        };
        Self { shape, dimension }
    }
}

/// Each equation takes one, but no more are taken than occur, and a whole number is taken once.
fn determined_variables(problem: &Problem, equations: &[Id]) -> usize {
    let graph = &problem.graph;
    let is_whole = problem.whole_variables();
    let whole_count = is_whole.iter().filter(|&&is_whole| is_whole).count();
    let mut count = equations.len();
    if whole_count > 0 {
        let has_a_real = |equation: &&Id| graph.variables_of(&[**equation]).iter().any(|&j| !is_whole[j]);
        count = whole_count + equations.iter().filter(has_a_real).count();
    }
    count.min(graph.variables_of(equations).len())
}

/// That hold at any point where the formula does.
fn fewest_equations(formula: &Formula) -> usize {
    match formula {
        Formula::Atom(atom) => atom.is_equation().into(),
        Formula::Whole { .. } => 1,
        Formula::Quantified { .. } => 0,
        Formula::AtLeast { count, groups } => {
            let mut counts: Vec<usize> = groups.iter().map(|group| group.iter().map(fewest_equations).sum()).collect();
            counts.sort_unstable();
            counts.iter().take(*count).sum()
        }
    }
}
