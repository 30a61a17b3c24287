//! A system's constraints, compiled once for all threads, with what the options ask of its search.

use crate::budget;
use crate::certify::Certifier;
use crate::contract::{Bisection, Policy, System};
use crate::goal::shared::accuracy::default_eps;
use crate::logic::Compounds;
use crate::model::{Atom, Formula, Problem};
use crate::options::Options;
use crate::tape::Expansion;

/// What the solution set is expected to look like, from the count of equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// There are as many as variables, or more.
    Points,
    /// There are fewer: curves or surfaces.
    Manifold,
    /// There are none.
    Region,
}

pub struct Constraints<'p> {
    pub problem: &'p Problem,
    /// The plain ones.
    pub system: System,
    pub compounds: Compounds,
    pub shape: Shape,
    /// Whether they have interval constants.
    pub is_thick: bool,
    pub policy: Policy,
    /// Whether `policy.eps` is the user's own.
    pub is_eps_given: bool,
    /// Whether the result lists its boxes, or only counts them.
    pub is_listed: bool,
}

impl<'p> Constraints<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let atoms = problem.atoms();
        let n = problem.dimension();
        let system = System::new(&problem.graph, n, &atoms, Expansion::Simplified);
        let shape = if system.tape.equations == 0 {
            Shape::Region
        } else if system.tape.equations < n {
            Shape::Manifold
        } else {
            Shape::Points
        };
        let compounds = Compounds::new(problem);
        let eps = options.eps.unwrap_or_else(|| {
            default_eps(&system, problem.domain(), undecided_dimensions(problem, shape, system.tape.equations))
        });
        let rule =
            if shape == Shape::Manifold || !compounds.is_empty() { Bisection::Widest } else { Bisection::Curvature };
        Self {
            problem,
            system,
            compounds,
            shape,
            is_thick: atoms.iter().any(|atom| problem.graph.is_thick(atom.node)),
            policy: options.policy(eps, rule),
            is_eps_given: options.eps.is_some(),
            is_listed: options.boxes,
        }
    }

    /// `None` if the run's limits leave no room for it.
    pub fn certifier(&self) -> Option<Certifier<'p>> {
        budget::attempt(|| Certifier::new(self.problem))
    }
}

/// Of the set that is split down to `eps`: the solutions, or a region's border, or more if uncertainty blurs those.
fn undecided_dimensions(problem: &Problem, shape: Shape, equations: usize) -> usize {
    let n = problem.dimension();
    let atoms: Vec<Atom> = problem.constraints.iter().flat_map(Formula::atoms).collect();
    let quantified = &problem.ranges[n..];
    let is_blurred = atoms.iter().map(|atom| &atom.range).chain(quantified).any(|range| range.is_blurred());
    let dimensions = match shape {
        Shape::Points => 0,
        Shape::Manifold => n - equations,
        Shape::Region if is_blurred => n,
        Shape::Region => n - 1,
    };
    let is_thick = atoms.iter().any(|atom| problem.graph.is_thick(atom.node));
    dimensions.max(usize::from(is_thick))
}
