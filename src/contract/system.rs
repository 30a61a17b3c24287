//! A set of constraints, compiled once for all threads.

use std::sync::{Mutex, OnceLock};

use crate::budget;
use crate::model::{Atom, Graph, Range};
use crate::presolve::Consequences;
use crate::tape::{Expansion, Pattern, Tape};

/// Up to this many equations and variables, eight boxes are eliminated together, densely.
const LARGEST_DENSE: usize = 18;

pub struct System {
    pub graph: Graph,
    /// In the order of the tape's rows.
    pub atoms: Vec<Atom>,
    pub tape: Tape,
    /// `None` if the system is too large for derivatives.
    pub pattern: Option<Pattern>,
    /// These three are made by the first thread that needs them.
    expansions: [OnceLock<Box<System>>; Subterms::COUNT],
    consequences: OnceLock<Box<System>>,
    gradients: OnceLock<Box<Gradients>>,
    derivation: Mutex<Option<Derivation>>,
}

/// The consequences of a system's equations, as far as they have been derived.
pub struct Derivation {
    pub graph: Graph,
    pub consequences: Consequences,
    /// The effort so far.
    pub spent: usize,
}

/// The subterms that get a variable of their own in an expanded system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subterms {
    None,
    Common,
    /// The common ones, with their siblings and parents.
    Neighbors,
    Nonlinear,
    /// The outermost nonlinear ones that most constraints are computed from.
    Widespread,
    All,
}

impl Subterms {
    const COUNT: usize = Self::All as usize + 1;
}

/// The constraints' first derivatives, as a system of their own.
pub struct Gradients {
    pub system: System,
    /// For each constraint, the variables whose derivatives are its rows in `system`, in order.
    pub rows: Vec<Vec<usize>>,
}

impl System {
    pub fn new(graph: &Graph, variables: usize, atoms: &[Atom], expansion: Expansion) -> Self {
        budget::reserve::<Atom>(2 * atoms.len());
        let mut atoms = atoms.to_vec();
        atoms.sort_by_key(|atom| !atom.is_equation());
        let tape = Tape::new(graph, variables, &atoms, expansion);
        let pattern = Pattern::new(&tape, expansion == Expansion::Simplified);
        Self {
            graph: graph.clone(),
            atoms,
            pattern,
            tape,
            expansions: Default::default(),
            consequences: OnceLock::new(),
            gradients: OnceLock::new(),
            derivation: Mutex::default(),
        }
    }

    /// The expanded system with variables for those subterms. `expand` makes it, unless some thread has done so.
    pub fn expansion_or_init(&self, subterms: Subterms, expand: impl FnOnce() -> Self) -> &Self {
        self.expansions[subterms as usize].get_or_init(|| Box::new(expand()))
    }

    /// The system with equations that follow from its own, if that has been made. If not, and no other thread is at it,
    /// `advance` goes on with the derivation, and may make it.
    pub fn consequences_or_advance(
        &self,
        advance: impl FnOnce(&mut Option<Derivation>) -> Option<Self>,
    ) -> Option<&Self> {
        // A derivation that a limit has cut short is poisoned, and so never taken up again.
        if self.consequences.get().is_none()
            && let Ok(mut derivation) = self.derivation.try_lock()
            && self.consequences.get().is_none()
            && let Some(larger) = advance(&mut derivation)
        {
            *derivation = None;
            self.consequences.get_or_init(|| Box::new(larger));
        }
        self.consequences.get().map(Box::as_ref)
    }

    pub fn gradients(&self) -> &Gradients {
        self.gradients.get_or_init(|| Box::new(Gradients::new(self)))
    }

    pub fn is_dense(&self) -> bool {
        self.tape.equations.max(self.tape.variables) <= LARGEST_DENSE
    }
}

impl Gradients {
    fn new(of: &System) -> Self {
        let mut graph = of.graph.clone();
        let mut atoms = Vec::new();
        let mut rows = Vec::new();
        for atom in &of.atoms {
            let gradient = graph.gradient(atom.node);
            atoms.extend(gradient.values().map(|&node| Atom { node, range: Range::ANY }));
            rows.push(gradient.into_keys().collect());
        }
        Self { system: System::new(&graph, of.tape.variables, &atoms, Expansion::Simplified), rows }
    }
}
