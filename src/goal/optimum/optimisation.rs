//! An optimisation as all threads share it: the compiled problem, and the bounds so far.

use std::sync::OnceLock;

use super::bounds::Bounds;
use crate::budget;
use crate::contract::{Bisection, Policy, System};
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::proof::{Feasibility, FeasibilityProver};
use crate::goal::shared::optimality::conditions::{Conditions, free_stationarity};
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::model::Problem;
use crate::options::Options;
use crate::search::Witness;

/// A box is not split below this width for the sake of the gap.
pub const FINEST: f64 = 1e-12;

pub struct Optimisation<'p> {
    pub costs: Costs<'p>,
    pub feasibility: Feasibility<'p>,
    /// These two are made when first needed, if there is room.
    conditions: OnceLock<Option<Conditions>>,
    free_stationarity: OnceLock<Option<System>>,
    /// Its `eps` is the width to which boxes are split for the sake of the gap.
    pub policy: Policy,
    /// The width to which the user wants the optimisers' boxes refined.
    pub refinement: Option<f64>,
    pub bounds: Bounds,
}

impl<'p> Optimisation<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let costs = Costs::new(problem);
        let refinement = options.eps.into_iter().chain(options.max_width).reduce(f64::min);
        let finest =
            if costs.is_thick { costs.eps(options, 0) } else { refinement.map_or(FINEST, |eps| eps.min(FINEST)) };
        Self {
            policy: costs.policy(options, finest, Bisection::Curvature),
            feasibility: Feasibility::new(&costs),
            conditions: OnceLock::new(),
            free_stationarity: OnceLock::new(),
            costs,
            refinement,
            bounds: Bounds::new(options),
        }
    }

    pub fn optimality_tests(&self) -> Option<OptimalityTests<'_>> {
        let conditions = self.conditions.get_or_init(|| budget::if_affordable(|| Conditions::new(&self.costs)));
        OptimalityTests::new(&self.costs, conditions.as_ref()?, &self.policy)
    }

    /// What a GPU tests optimality by.
    pub fn free_stationarity(&self) -> Option<&System> {
        let make = || budget::if_affordable(|| free_stationarity(&self.costs)).flatten();
        self.free_stationarity.get_or_init(make).as_ref()
    }

    /// Witnesses at those of the candidates that are feasible, and better than the incumbent.
    pub fn confirm(&self, candidates: &[Witness]) -> Vec<Witness> {
        let mut prover = FeasibilityProver::new(&self.costs, &self.feasibility);
        prover.confirm(candidates, &|costs| self.bounds.is_improved_by(costs))
    }
}
