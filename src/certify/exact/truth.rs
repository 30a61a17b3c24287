//! Whether a constraint holds on a box, where its value may be exactly an end of its range.

use crate::certify::evaluation::Program;
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::{Atom, Graph, Id, Range};
use crate::presolve::algebra::{expand, expression};

/// The least of several is that of them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    /// At every point.
    Fails,
    Unknown,
    /// At every point.
    Holds,
}

/// `None` if it may be undefined.
pub fn range_of(graph: &Graph, node: Id, sides: &[Interval]) -> Option<Interval> {
    Some(Program::new(graph, &[node]).run(sides)?.ranges[0].bounds())
}

/// Whether some constant part of it certainly is.
pub fn is_undefined(graph: &Graph, node: Id) -> bool {
    graph.cone(&[node]).into_iter().any(|id| graph.is_undefined(id))
}

pub fn truth(graph: &mut Graph, Atom { node, range }: Atom, sides: &[Interval]) -> Truth {
    let Some(value) = range_of(graph, node, sides) else {
        return if is_undefined(graph, node) { Truth::Fails } else { Truth::Unknown };
    };
    if value.within(range.inner) {
        return Truth::Holds;
    }
    if !value.intersects(range.outer) {
        return Truth::Fails;
    }
    let [lower, upper] = exact_ends(graph, &range);
    let above = match lower {
        _ if !range.inner.is_empty() && value.lo >= range.inner.lo => Truth::Holds,
        Some(lower) => is_in_order(graph, [lower, node], false, sides),
        None => Truth::Unknown,
    };
    let below = match upper {
        _ if !range.inner.is_empty() && value.hi <= range.inner.hi => Truth::Holds,
        Some(upper) => is_in_order(graph, [node, upper], range.is_strict, sides),
        None => Truth::Unknown,
    };
    above.min(below)
}

/// Those that are finite, and known as constants.
pub fn exact_ends(graph: &mut Graph, range: &Range) -> [Option<Id>; 2] {
    if range.is_strict {
        return [None, Some(Graph::ZERO)];
    }
    let mut double = |outer: f64, inner: f64| (outer == inner && outer.is_finite()).then(|| graph.double(outer));
    let lower = range.written[0].or_else(|| double(range.outer.lo, range.inner.lo));
    let upper = range.written[1].or_else(|| double(range.outer.hi, range.inner.hi));
    [lower, upper]
}

fn is_in_order(graph: &mut Graph, [lesser, greater]: [Id; 2], is_strict: bool, sides: &[Interval]) -> Truth {
    let difference = graph.sub(greater, lesser);
    // An expansion takes time in proportion to the whole graph, and a root may have a thousand coordinates on an edge.
    let cancelled = if graph.is_exact(difference) {
        difference
    } else {
        let polynomial = expand(graph, &[difference]).remove(0);
        expression(graph, &polynomial)
    };
    let Some(gap) = range_of(graph, cancelled, sides) else { return Truth::Unknown };
    if gap.lo > 0.0 || (gap.lo == 0.0 && !is_strict) {
        Truth::Holds
    } else if gap.hi < 0.0 || (gap.hi == 0.0 && is_strict) {
        Truth::Fails
    } else {
        Truth::Unknown
    }
}
