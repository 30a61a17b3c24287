//! Shows that a small box holds no solution, one, or at least one.

use super::case::{Case, cases};
use super::guess::Guess;
use super::truth::Truth;
use crate::certify::evaluation::Functions;
use crate::certify::theorems::inverse::independent_rows;
use crate::certify::theorems::krawczyk::contains;
use crate::certify::theorems::tightening::{TightRoot, tight_root};
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::{Graph, Id, Problem};

/// Each box gets a copy of the graph, so a larger model has no exact proofs.
const MOST_NODES: usize = 50_000;

#[derive(Debug, PartialEq)]
pub enum Settled {
    Empty,
    /// No point of the box is a solution but one, which is in these sides. If they lie in the box, it is a solution.
    Root(Vec<Interval>),
}

/// A root of a case's equations.
struct Root {
    sides: Vec<Interval>,
    pins: Vec<Option<Id>>,
    /// Of the domain and the inequalities there.
    truth: Truth,
}

impl Root {
    fn is_same_as(&self, other: &Self) -> bool {
        self.pins == other.pins && self.pins.iter().all(Option::is_some)
    }
}

pub fn own_graph(problem: &Problem, sides: &[Interval]) -> Option<Graph> {
    let is_fit = problem.graph.size() <= MOST_NODES && sides.iter().all(|side| side.is_bounded());
    is_fit.then(|| problem.graph.clone())
}

pub fn settle(problem: &Problem, sides: &[Interval]) -> Option<Settled> {
    let graph = &mut own_graph(problem, sides)?;
    let mut solution: Option<Root> = None;
    for case in cases(graph, problem, sides)? {
        let Some(root) = only_solution(graph, problem, &case)? else { continue };
        if solution.is_some_and(|other| !other.is_same_as(&root)) {
            return None;
        }
        solution = Some(root);
    }
    Some(solution.map_or(Settled::Empty, |root| Settled::Root(root.sides)))
}

/// By a point that is a solution exactly, in some coordinates or in all. The root may be singular.
pub fn holds_a_solution(problem: &Problem, sides: &[Interval]) -> bool {
    let Some(graph) = &mut own_graph(problem, sides) else { return false };
    cases(graph, problem, sides).unwrap_or_default().iter().any(|case| {
        [Guess::Bold, Guess::Likely, Guess::Cautious, Guess::None].into_iter().any(|guess| {
            let root = guess.apply(graph, problem, case, sides).and_then(|guessed| some_root(graph, &guessed));
            root.is_some_and(|root| root.truth == Truth::Holds && contains(sides, &root.sides))
        })
    })
}

/// `Some(None)` if the case has no solution in its box.
///
/// As many of its equations as it has free variables are shown to have one root in a region around the box. Any root
/// of all of them in that region, however it was found, is then the only candidate.
fn only_solution(graph: &mut Graph, problem: &Problem, case: &Case) -> Option<Option<Root>> {
    let free = case.free();
    let all = Functions::new(graph, &case.equations);
    let TightRoot { region, enclosure, .. } = if all.count == free.len() {
        tight_root(&all, &free, &case.sides, &|| false)?
    } else {
        let square: Vec<Id> =
            steepest_rows(&all, &free, &case.sides)?.into_iter().map(|row| case.equations[row]).collect();
        tight_root(&Functions::new(graph, &square), &free, &case.sides, &|| false)?
    };
    let is_outside = enclosure.iter().zip(&case.sides).any(|(own, side)| !own.intersects(*side));
    if is_outside || all.residuals(&enclosure).into_iter().any(Arithmetic::nonzero) {
        return Some(None);
    }
    let root = [Guess::Likely, Guess::Cautious, Guess::None].into_iter().find_map(|guess| {
        let guessed = guess.apply(graph, problem, case, &enclosure)?;
        some_root(graph, &guessed).filter(|root| root.truth != Truth::Unknown && contains(&region, &root.sides))
    })?;
    Some((root.truth == Truth::Holds).then_some(root))
}

/// Near the case's box, if it has an equation for each free variable.
fn some_root(graph: &mut Graph, case: &Case) -> Option<Root> {
    let free = case.free();
    if case.equations.len() != free.len() {
        return None;
    }
    let sides = tight_root(&Functions::new(graph, &case.equations), &free, &case.sides, &|| false)?.enclosure;
    Some(Root { truth: case.truth(graph, &sides), pins: case.pins.clone(), sides })
}

/// One equation for each of the `free` variables, that together seem to determine them.
fn steepest_rows(equations: &Functions, free: &[usize], sides: &[Interval]) -> Option<Vec<usize>> {
    let mut matrix = vec![vec![0.0; free.len()]; equations.count];
    for (entry, slope) in equations.entries.iter().zip(equations.jacobian(sides)?) {
        if let Ok(column) = free.binary_search(&entry.variable) {
            let slope = slope.bounds();
            matrix[entry.row][column] = if slope.nonzero() { slope.mid() } else { 0.0 };
        }
    }
    independent_rows(matrix, free.len())
}
