//! Shows that some point near a small box is feasible, where constraints bind there or depend on each other.
//!
//! An inequality that may fail in the box is replaced by the equation that it holds with equality, which implies it.
//! Exact algebra then sets aside the equations that follow from others. The rest are solved for as many variables,
//! with the spare ones fixed. So `x <= y` beside `x >= y`, a vertex with more faces than dimensions, and a balance that
//! the others imply, each leave a regular system.

use super::case::Case;
use super::roots::own_graph;
use super::truth::Truth;
use crate::certify::evaluation::Functions;
use crate::certify::theorems::inverse::independent_rows;
use crate::certify::theorems::tightening::tight_root;
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::Problem;

/// A narrow box, in or beside the given one, that holds a point which satisfies the domain and the plain constraints.
pub fn feasible_point(problem: &Problem, sides: &[Interval]) -> Option<Vec<Interval>> {
    let graph = &mut own_graph(problem, sides)?;
    let mut case = Case::of_plain_constraints(graph, problem, sides);
    for (j, side) in sides.iter().enumerate().filter(|(_, side)| side.lo == side.hi) {
        let value = graph.double(side.lo);
        case.pin(graph, j, value).ok()?;
    }
    case.bind_inequalities(graph).ok()?;
    case.simplify(graph).ok()?;
    if !case.is_decided() {
        return None;
    }

    let equations = Functions::new(graph, &case.equations);
    let dependents = steepest_variables(&equations, &case)?;
    for j in case.free().into_iter().filter(|j| dependents.binary_search(j).is_err()) {
        let value = graph.double(sides[j].mid());
        case.pin(graph, j, value).ok()?;
    }
    let enclosure = tight_root(&equations, &dependents, &case.sides, &|| false)?.enclosure;
    (case.truth(graph, &enclosure) == Truth::Holds).then_some(enclosure)
}

/// One free variable for each equation, in order, that the equations seem to determine.
fn steepest_variables(equations: &Functions, case: &Case) -> Option<Vec<usize>> {
    let free = case.free();
    if equations.count == 0 {
        return Some(Vec::new());
    }
    let middle: Vec<Interval> = case.sides.iter().map(|side| side.middle()).collect();
    let mut matrix = vec![vec![0.0; equations.count]; free.len()];
    for (entry, slope) in equations.entries.iter().zip(equations.jacobian(&middle)?) {
        if let Ok(place) = free.binary_search(&entry.variable) {
            matrix[place][entry.row] = slope.bounds().mid();
        }
    }
    let mut chosen: Vec<usize> =
        independent_rows(matrix, equations.count)?.into_iter().map(|place| free[place]).collect();
    chosen.sort_unstable();
    Some(chosen)
}
