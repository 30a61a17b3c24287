//! Takes a problem apart where no term of its cost, and no constraint, links one set of its variables to the others.
//!
//! Its feasible points are then all combinations of the parts' own, and its cost is the sum of theirs. So its least cost
//! is the sum of the least ones, and its optimisers are the combinations of theirs.

use super::flat::{add_multiple, flatten};
use super::links::Links;
use crate::budget;
use crate::interval::Interval;
use crate::model::{Atom, Formula, Graph, Id, Node, Objective, Problem, Range};

/// Terms may depend on so many variables in all, or the problem is left whole.
const MOST_READS: usize = 2_000_000;

/// A term of the cost with its weight, or a constraint.
#[derive(Clone, Copy)]
pub enum Piece {
    Term(Id, Interval),
    Constraint(Atom),
}

impl Piece {
    pub fn node(self) -> Id {
        match self {
            Self::Term(node, _) | Self::Constraint(Atom { node, .. }) => node,
        }
    }
}

pub struct Part {
    /// In order.
    pub variables: Vec<usize>,
    /// Each with the variables that it depends on.
    pub pieces: Vec<(Piece, Vec<usize>)>,
}

pub struct Parts {
    pub parts: Vec<Part>,
    /// What the cost has beside their terms.
    pub offset: Interval,
}

impl Parts {
    /// For a problem with one cost. `None` if it has compound constraints, or constants that are uncertain or may be
    /// undefined.
    pub fn of(problem: &Problem) -> Option<Self> {
        let graph = &problem.graph;
        let flat = flatten(graph, problem.objectives[0].cost);
        let terms = flat.terms.into_iter().map(|(node, weight)| Piece::Term(node, weight));
        let mut links = Links::new(problem.dimension());
        let mut pieces = Vec::new();
        let mut reads = 0;
        for piece in terms.chain(problem.atoms().into_iter().map(Piece::Constraint)) {
            let variables = graph.variables_of(&[piece.node()]);
            reads += variables.len();
            if variables.is_empty() || graph.is_thick(piece.node()) || reads > MOST_READS {
                return None;
            }
            for &variable in &variables {
                budget::step();
                links.link(variables[0], variable);
            }
            pieces.push((piece, variables));
        }
        let is_sharp = |range: &Range| !range.may_be_empty && !range.is_blurred();
        if problem.compounds().next().is_some()
            || graph.is_thick(problem.objectives[0].cost)
            || !problem.ranges.iter().all(is_sharp)
        {
            return None;
        }

        let (sets, numbers) = links.sets();
        let mut parts: Vec<Part> = sets.into_iter().map(|variables| Part { variables, pieces: Vec::new() }).collect();
        for (piece, variables) in pieces {
            parts[numbers[variables[0]]].pieces.push((piece, variables));
        }
        Some(Self { parts, offset: flat.offset })
    }
}

/// The pieces in a graph of their own, in which those `variables` are the first, and in order: the sum of the terms, and
/// the constraints.
pub fn excerpt(whole: &Graph, pieces: &[Piece], variables: &[usize]) -> (Graph, Id, Vec<Atom>) {
    let (mut graph, nodes) = whole.excerpt(&pieces.iter().map(|piece| piece.node()).collect::<Vec<_>>());
    let nodes = graph.rebuild(&nodes, |graph, old, new| match graph.node(old) {
        Node::Variable(index) => graph.variable(variables.partition_point(|&own| own < index as usize)),
        _ => new,
    });
    let mut cost = Graph::ZERO;
    let mut constraints = Vec::new();
    for (piece, node) in pieces.iter().zip(nodes) {
        match *piece {
            Piece::Term(_, weight) => {
                add_multiple(&mut graph, &mut cost, node, weight);
            }
            Piece::Constraint(atom) => {
                constraints.push(Atom { node, range: Range { written: [None; 2], ..atom.range } })
            }
        }
    }
    (graph, cost, constraints)
}

impl Part {
    /// As a problem of its own.
    pub fn problem(&self, whole: &Problem) -> Problem {
        let pieces: Vec<Piece> = self.pieces.iter().map(|&(piece, _)| piece).collect();
        let (graph, cost, constraints) = excerpt(&whole.graph, &pieces, &self.variables);
        Problem {
            graph,
            names: self.variables.iter().map(|&j| whole.names[j].clone()).collect(),
            ranges: self.variables.iter().map(|&j| Range { written: [None; 2], ..whole.ranges[j] }).collect(),
            constraints: constraints.into_iter().map(Formula::Atom).collect(),
            objectives: vec![Objective { cost, maximize: false, player: None }],
            ..Problem::default()
        }
    }
}
