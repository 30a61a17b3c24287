//! The goal of enclosing the points that no player can improve by a small step. With one player, those are the
//! local optima. In a game they are the candidates for equilibria, which `game` then tries against all deviations.

mod heuristics;
mod judge;

use std::sync::OnceLock;

use judge::LocalJudge;

use super::game::{Coalitions, SecondPhase};
use super::kind::Kind;
use super::shared::cluster::{Among, Merged, clusters};
use super::shared::costs::Costs;
use super::shared::optimality::conditions::{Conditions, Player};
use super::shared::optimality::first_order::OptimalityTests;
use super::shared::optimality::second_order::Finding;
use crate::budget::{self, Stopped};
use crate::contract::{Bisection, Policy, System};
use crate::gpu::{Offload, Target};
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::search::{Goal, Judge, Paving};

pub struct LocalMinimisers<'p> {
    costs: Costs<'p>,
    conditions: Conditions,
    /// For a GPU. They are made when first needed.
    with_curvature: OnceLock<Option<System>>,
    policy: Policy,
    /// In a game, or with a radius: who may deviate.
    coalitions: Option<Coalitions>,
    radius: Option<f64>,
}

/// Along a kink, a cusp, a compound constraint or one that players share, a continuum may stay undecided.
fn may_leave_a_continuum(costs: &Costs<'_>, conditions: &Conditions) -> bool {
    let is_shared = |constraint: usize| {
        let is_bound = |player: &&Player| player.bindings.iter().any(|binding| binding.constraint == constraint);
        conditions.players.iter().filter(is_bound).count() > 1
    };
    let tape = &costs.functions.tape;
    (0..costs.constraints.len()).any(is_shared) || !costs.compounds.is_empty() || tape.has_kinks() || tape.has_cusps()
}

impl<'p> LocalMinimisers<'p> {
    pub fn new(problem: &'p Problem, options: &Options, kind: Kind) -> Self {
        let costs = Costs::new(problem);
        let conditions = Conditions::new(&costs);
        let dimensions = if may_leave_a_continuum(&costs, &conditions) { costs.n - 1 } else { 0 };
        let policy = costs.policy(options, costs.eps(options, dimensions), Bisection::Curvature);
        let coalitions = match kind {
            Kind::Nash => Some(Coalitions::OfOne),
            Kind::Strong => Some(Coalitions::Any),
            _ => options.radius.map(|_| Coalitions::OfOne),
        };
        Self { costs, conditions, with_curvature: OnceLock::new(), policy, coalitions, radius: options.radius }
    }

    /// A point on a cut is proved from both sides. Enclosures that meet are one point if their hull can be proved.
    fn add_distinct_points(&self, found: &Paving, result: &mut Paving) {
        let points: Vec<_> = found.having(|status| matches!(status, Status::Unique | Status::Exists)).collect();
        // A resumed run has these from an earlier conclusion.
        let several: Vec<_> = found.having(|status| status == Status::Exists).collect();
        let mut tests = None;
        let mut is_proved_again = |hull: &[Interval]| {
            let tests = tests.get_or_insert_with(|| OptimalityTests::new(&self.costs, &self.conditions, &self.policy));
            let Some(tests) = tests else { return false };
            matches!(budget::attempt(|| tests.classify(hull, &|| false)), Some(Finding::One(_)))
        };
        for cluster in clusters(&points, |_| 0.0) {
            let is_lone = cluster.members.len() == 1 && !several.contains(&&cluster.hull[..]);
            let status = if is_lone || is_proved_again(&cluster.hull) { Status::Unique } else { Status::Exists };
            result.push(&Claim::certified(status), cluster.hull);
        }
    }
}

impl Goal for LocalMinimisers<'_> {
    fn dimension(&self) -> usize {
        self.costs.dimension()
    }

    fn eps(&self) -> f64 {
        self.policy.eps
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        vec![self.costs.domain()]
    }

    fn new_judge(&self) -> Box<dyn Judge + '_> {
        let Self { costs, conditions, policy, coalitions, .. } = self;
        let second_phase =
            coalitions.map(|coalitions| SecondPhase::new(costs, conditions, policy, coalitions, self.radius));
        Box::new(LocalJudge::new(costs, conditions, policy, second_phase))
    }

    fn offload(&self) -> Offload<'_> {
        let Self { costs, conditions, policy, .. } = self;
        let with_curvature = self.with_curvature.get_or_init(|| conditions.with_curvature(costs));
        let system = with_curvature.as_ref().unwrap_or(&conditions.system);
        costs.offload(policy, Some((system, &conditions.multipliers)), Target::Stationary)
    }

    fn proves_solutions(&self) -> bool {
        true
    }

    fn conclude(&self, found: Paving, _: Stopped<'_>) -> Paving {
        let mut result = found.emptied();
        self.add_distinct_points(&found, &mut result);
        let loose: Vec<_> = found.having(|status| status == Status::Possible).collect();
        let variables: Vec<_> = loose.iter().map(|sides| &sides[..self.costs.n]).collect();
        result.extend(&Claim::POSSIBLE, Merged::new(&variables, self.policy.eps, Among::Points).hulls(&loose));
        result.with_pending_of(found)
    }
}
