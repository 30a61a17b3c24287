//! A system's constraints, compiled once for all threads, with what the options ask of its search.

use super::scale::accuracy::Accuracy;
use super::scale::bound::bounded;
use super::scale::horizon::Horizon;
use super::scale::shell::is_wide;
use super::shape::{Expectation, Shape};
use crate::budget;
use crate::certify::Certifier;
use crate::contract::{Bisection, Policy, System, Tool};
use crate::goal::shared::accuracy::propagated;
use crate::interval::Interval;
use crate::logic::Compounds;
use crate::model::{Atom, Formula, Problem, Range};
use crate::options::Options;
use crate::presolve::Reduced;
use crate::tape::Expansion;

pub struct Constraints {
    /// As presolve has reduced it.
    pub problem: Problem,
    /// The plain ones, and after those the equations that they imply.
    pub system: System,
    pub compounds: Compounds,
    pub shape: Shape,
    /// The part of the domain that is searched. There is no solution in the rest.
    pub domain: Vec<Interval>,
    /// Those whose domains span many orders of magnitude.
    pub wide_variables: Vec<usize>,
    pub horizon: Horizon,
    /// For each variable.
    pub is_whole: Vec<bool>,
    /// Whether they have interval constants.
    pub is_thick: bool,
    /// Whether a solution may satisfy more equations than a Newton proof can take, or other ones.
    pub needs_exact_proofs: bool,
    pub policy: Policy,
    /// Whether the user has named an accuracy.
    pub is_eps_given: bool,
    /// Whether the result lists its boxes, or only counts them.
    pub is_listed: bool,
}

impl Constraints {
    pub fn new(model: &Problem, options: &Options) -> Self {
        let Reduced { problem, implied, .. } = Reduced::new(model);
        let n = problem.dimension();
        let mut atoms = problem.atoms();
        atoms.extend(implied.into_iter().map(|node| Atom { node, range: Range::IMPLIED }));
        let system = System::new(&problem.graph, n, &atoms, Expansion::Simplified);
        let compounds = Compounds::new(&problem);
        let expected = Expectation::of(&problem);

        let narrowed = |domain: &[Interval]| propagated(&system, domain).unwrap_or_else(|| domain.to_vec());
        let declared = problem.domain();
        let left = narrowed(&declared);
        let domain = bounded(&system, &declared, &left);
        let left = if domain == declared { left } else { narrowed(&domain) };
        let Accuracy { eps, max_width, rulers } = Accuracy::new(&problem, &system, expected, [&domain, &left], options);
        let is_eps_given = options.eps.or(options.max_width).is_some();

        let is_even = expected.shape == Shape::Manifold || !compounds.is_empty();
        let mut policy = options.policy(eps, if is_even { Bisection::Widest } else { Bisection::Curvature });
        if options.tools.is_none() && expected.dimension < system.tape.equations {
            policy.tools.extend(Tool::FOR_EQUATIONS);
        }
        let is_alternative = |formula: &&Formula| matches!(formula, Formula::AtLeast { .. });
        let has_other_equations =
            problem.compounds().filter(is_alternative).flat_map(Formula::atoms).any(|atom| atom.is_equation());
        Self {
            shape: expected.shape,
            wide_variables: (0..n).filter(|&j| is_wide(domain[j])).collect(),
            horizon: Horizon::new(&domain, is_eps_given),
            is_whole: problem.whole_variables(),
            is_thick: atoms.iter().any(|atom| problem.graph.is_thick(atom.node)),
            needs_exact_proofs: has_other_equations || system.tape.equations > n,
            policy: Policy { max_width, rulers, is_wide: domain.iter().any(|&side| is_wide(side)), ..policy },
            is_eps_given,
            is_listed: options.boxes,
            problem,
            system,
            compounds,
            domain,
        }
    }

    /// `None` if the run's limits leave no room for it.
    pub fn certifier(&self) -> Option<Certifier<'_>> {
        budget::attempt(|| Certifier::new(&self.problem))
    }
}
