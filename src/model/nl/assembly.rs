//! What a file says, as a `Problem`.

use super::header::Header;
use super::numbers::meant;
use super::segments::{Bounds, Listing, Row};
use crate::budget;
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::problem::{Atom, Formula, Graph, Id, Objective, Problem, Range};

/// Holds nowhere. Bounds in the wrong order make a model infeasible, and are no error in it.
const FALSE: Formula = Formula::Atom(Atom { node: Graph::ONE, range: Range::NONPOSITIVE });

pub fn problem(listing: Listing, header: &Header, names: Vec<String>) -> Problem {
    let Listing { graph, rows, of_constraints, of_variables: mut domains } = listing;
    let mut problem = Problem { graph, names, ..Problem::default() };
    let Problem { graph, ranges, constraints, objectives, .. } = &mut problem;

    for domain in &mut domains[header.binaries.clone()] {
        *domain = domain.meet(Interval::new(0.0, 1.0));
    }
    for domain in &mut domains {
        if !holds_a_real(*domain) {
            constraints.push(FALSE);
            *domain = Interval::ZERO;
        }
        ranges.push(range(graph, *domain));
    }
    for index in header.integers() {
        let variable = graph.variable(index);
        constraints.push(Formula::whole(graph, variable));
    }

    let (bodies, costs) = rows.split_at(header.constraints);
    for (row, bounds) in bodies.iter().zip(of_constraints) {
        budget::step();
        let body = sum(graph, row);
        constraints.extend(match bounds {
            Bounds::Between(Interval::ENTIRE) => None,
            Bounds::Between(bounds) if !holds_a_real(bounds) => Some(FALSE),
            Bounds::Between(bounds) => Some(Formula::Atom(bounded(graph, body, bounds))),
            Bounds::Complement(index) => Some(Formula::Atom(complement(graph, body, index, domains[index]))),
        });
    }
    for row in costs {
        let value = sum(graph, row);
        let cost = if row.maximize { graph.neg(value) } else { value };
        objectives.push(Objective { cost, maximize: row.maximize, player: None });
    }
    // A program that must write an objective gives a system a constant one.
    if objectives.iter().all(|objective| graph.value(objective.cost).is_some()) {
        objectives.clear();
    }
    problem.fold_constants();
    problem
}

fn holds_a_real(bounds: Interval) -> bool {
    bounds.lo <= bounds.hi && bounds.lo < f64::INFINITY && bounds.hi > f64::NEG_INFINITY
}

fn sum(graph: &mut Graph, row: &Row) -> Id {
    graph.add(row.nonlinear.unwrap_or(Graph::ZERO), row.linear.unwrap_or(Graph::ZERO))
}

/// The nodes of the bounds that are finite. Two that rounding cannot tell apart are one.
fn ends(graph: &mut Graph, bounds: Interval) -> [Option<Id>; 2] {
    let ends = [bounds.lo, bounds.hi].map(|end| end.is_finite().then(|| meant(graph, end)));
    match ends.map(|end| end.and_then(|id| graph.value(id))) {
        [Some(lower), Some(upper)] if lower.hi > upper.lo => [ends[1]; 2],
        _ => ends,
    }
}

fn range(graph: &mut Graph, bounds: Interval) -> Range {
    let written = ends(graph, bounds);
    let enclosure = |end: Option<Id>, bound| end.and_then(|id| graph.value(id)).unwrap_or(Interval::point(bound));
    let lower = enclosure(written[0], bounds.lo);
    let upper = enclosure(written[1], bounds.hi);
    let outer = Interval::span(lower, upper);
    let inner = if lower.hi <= upper.lo { Interval::new(lower.hi, upper.lo) } else { Interval::EMPTY };
    Range { inner, written: if inner == outer { [None; 2] } else { written }, ..Range::exactly(outer) }
}

fn bounded(graph: &mut Graph, body: Id, bounds: Interval) -> Atom {
    match ends(graph, bounds) {
        [Some(lower), Some(upper)] if lower == upper => Atom { node: graph.sub(body, lower), range: Range::ZERO },
        [Some(lower), None] => Atom { node: graph.sub(lower, body), range: Range::NONPOSITIVE },
        [None, Some(upper)] => Atom { node: graph.sub(body, upper), range: Range::NONPOSITIVE },
        _ => Atom { node: body, range: range(graph, bounds) },
    }
}

/// The body is zero; or positive, with the variable at its lower bound; or negative, with it at its upper bound.
/// That is, the middle one of `x - upper`, the body and `x - lower` is zero.
fn complement(graph: &mut Graph, body: Id, variable: usize, domain: Interval) -> Atom {
    let x = graph.variable(variable);
    let mut node = body;
    for (end, op) in ends(graph, domain).into_iter().zip([Op::Min, Op::Max]) {
        if let Some(end) = end {
            let distance = graph.sub(x, end);
            node = graph.apply(op, &[distance, node]);
        }
    }
    Atom { node, range: Range::ZERO }
}
