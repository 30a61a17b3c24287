//! What a goal tells a GPU: what every solution satisfies, and when a box is worth the host's time.

use crate::contract::{Policy, System};
use crate::interval::Interval;
use crate::logic::Compounds;
use crate::model::Problem;

pub struct Offload<'g> {
    pub problem: &'g Problem,
    /// The plain constraints, over all sides of a box: the variables, and then the costs.
    pub system: &'g System,
    pub compounds: &'g Compounds,
    pub conditions: Option<Optimality<'g>>,
    pub policy: &'g Policy,
    pub target: Target<'g>,
}

/// Conditions that every solution satisfies, wherever they and the `functions` are Lipschitz.
#[derive(Clone, Copy)]
pub struct Optimality<'g> {
    pub functions: &'g System,
    /// Over the variables, and then the multipliers.
    pub system: &'g System,
    /// Their ranges, which lie in `[-1, 1]`.
    pub multipliers: &'g [Interval],
}

/// Which boxes the host wants back. It also gets those that f32 can do no more for.
#[derive(Clone, Copy)]
pub enum Target<'g> {
    /// Those on which Newton steps have converged.
    Roots,
    /// Those in which a piece of a curve or a surface can probably be proved.
    Segments,
    /// Those that seem to be inner, and those that are narrow enough.
    Region,
    /// Those whose cost is settled, once they are as narrow as `refinement`. The best go first, and some are nominated
    /// as holding cheap points. `functions` has the cost, and then the plain constraints.
    Optimum { functions: &'g System, refinement: Option<f64> },
    /// Those that are narrow enough.
    Front,
    /// Those on which Newton steps on the conditions of optimality have converged.
    Stationary,
}

/// What has been learnt about costs so far.
#[derive(Default)]
pub struct Cutoffs {
    /// End to end, the costs of some feasible points. A point that is above one of them in every cost is not wanted.
    /// Where only an optimum's value is sought, the one cutoff is the incumbent's cost less the gap.
    pub points: Vec<f64>,
    /// In an optimisation, the cost from which on a box need not be split for the sake of the gap.
    pub settled: Option<f64>,
}
