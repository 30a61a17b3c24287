//! A model as it was written, ready for proofs about its boxes. Each kind of claim has a file of `Certifier`'s methods.

mod existence;
mod feasibility;
mod lifted;
mod like_terms;
mod points;
mod roots;
mod sections;
mod settling;

use std::sync::OnceLock;

pub use existence::Theorem;
use lifted::Lifted;

use super::evaluation::Functions;
use crate::budget;
use crate::model::{Atom, Id, Problem};

pub struct Certifier<'p> {
    problem: &'p Problem,
    pub equations: Functions,
    equation_nodes: Vec<Id>,
    inequalities: Functions,
    /// One for each of the `inequalities`, with the range that it allows.
    inequality_atoms: Vec<Atom>,
    /// All of them, which are the dependents of a root.
    variables: Vec<usize>,
    lifted: OnceLock<Option<Lifted>>,
}

impl<'p> Certifier<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (equation_atoms, inequality_atoms): (Vec<Atom>, Vec<Atom>) =
            problem.atoms().into_iter().partition(Atom::is_equation);
        let nodes = |atoms: &[Atom]| atoms.iter().map(|atom| atom.node).collect::<Vec<Id>>();
        let mut graph = problem.graph.clone();
        let equation_nodes = nodes(&equation_atoms);
        let equations = Functions::new(&mut graph, &equation_nodes);
        let inequalities = Functions::new(&mut graph, &nodes(&inequality_atoms));
        let variables = (0..problem.dimension()).collect();
        Self { problem, equations, equation_nodes, inequalities, inequality_atoms, variables, lifted: OnceLock::new() }
    }

    /// Most boxes are confirmed without it. `None` if the limits of a run leave no room for it.
    pub(super) fn lifted(&self) -> Option<&Lifted> {
        self.lifted.get_or_init(|| budget::attempt(|| Lifted::new(self.problem))).as_ref()
    }
}
