//! A game's second phase: does a candidate from `local` stand against all deviations, and not only small ones?
//!
//! A deviation is a feasible change of a coalition's variables that lowers every member's cost.
//! A Nash equilibrium has none by a single player, and a strong one none by any coalition.
//!
//! The same phase tries a local optimum against all the points within a radius. It then has one player.

mod deviation;
mod judge;

use deviation::Deviations;
use judge::DeviationJudge;

use super::shared::contractor::CostContractor;
use super::shared::costs::Costs;
use super::shared::optimality::conditions::{Conditions, Player};
use super::shared::optimality::first_order::OptimalityTests;
use super::shared::optimality::second_order::Minimiser;
use crate::budget::Stopped;
use crate::contract::Policy;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast};
use crate::model::Id;
use crate::prove::Status;
use crate::search::{Note, Order, Subsearch};

/// Batches for one coalition against a minimiser, with a safe region around it. Without one the candidate itself
/// is never excluded, so only a refutation can come, and fewer will do; against an undecided box, fewer still.
const ROUNDS_TO_PROVE: usize = 20_000;
const ROUNDS_TO_REFUTE: usize = 1000;
const HASTY_ROUNDS: usize = 40;
/// With more players, coalitions are drawn from the first so many, and nothing strong is proved.
const MOST_PLAYERS: usize = 12;
/// After the whole domain, so many regions are tried for a safe one, each this share as wide as the last.
const SAFE_REGIONS: i32 = 14;
const SAFE_REGION_RATIO: f64 = 0.25;

/// Who may deviate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coalitions {
    OfOne,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Refuted,
    Unknown,
    Proved,
}

/// Encloses the decimal that was rounded to this double. One of few binary digits, such as 1 or 2.5, is taken as exact.
fn as_typed(radius: f64) -> Interval {
    if (1024.0 * radius).fract() == 0.0 && radius < 1e9 {
        Interval::point(radius)
    } else {
        Interval::new(radius.next_down(), radius.next_up())
    }
}

/// One thread's search for deviations.
pub struct SecondPhase<'c> {
    costs: &'c Costs<'c>,
    conditions: &'c Conditions,
    allowed: Coalitions,
    contractor: CostContractor<'c>,
    deviations: Deviations<'c>,
}

impl<'c> SecondPhase<'c> {
    pub fn new(
        costs: &'c Costs<'c>,
        conditions: &'c Conditions,
        policy: &Policy,
        allowed: Coalitions,
        radius: Option<f64>,
    ) -> Self {
        let contractor = CostContractor::new(costs, policy);
        let radius = radius.map(as_typed);
        Self { costs, conditions, allowed, contractor, deviations: Deviations::new(costs, conditions, radius) }
    }

    /// Narrows the boxes' costs, and returns those of `lanes` that no deviation found earlier refutes.
    pub fn screen(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        self.deviations.screen(sides, lanes, stopped)
    }

    /// For a point that is proved to be a local minimiser for every player.
    pub fn try_minimiser(
        &mut self,
        point: &Minimiser,
        tests: &mut OptimalityTests<'_>,
        stopped: Stopped<'_>,
    ) -> Standing {
        let players = &self.conditions.players;
        let are_all_tried = self.allowed == Coalitions::OfOne || players.len() <= MOST_PLAYERS;
        let mut standing = if are_all_tried { Standing::Proved } else { Standing::Unknown };
        for coalition in self.coalitions() {
            if stopped() {
                return Standing::Unknown;
            }
            if self.has_a_loner(&coalition) {
                continue;
            }
            let safe = match coalition[..] {
                [member] => self.safe_region(&players[member], &point.with_multipliers, tests, stopped),
                _ => None,
            };
            let rounds = if safe.is_some() { ROUNDS_TO_PROVE } else { ROUNDS_TO_REFUTE };
            match self.search(&coalition, &point.sides, safe, rounds, stopped) {
                Standing::Refuted => return Standing::Refuted,
                Standing::Unknown => standing = Standing::Unknown,
                Standing::Proved => {}
            }
        }
        standing
    }

    /// For a box of which nothing is known. It can be refuted, but not proved.
    pub fn try_undecided(&mut self, sides: &[Interval], stopped: Stopped<'_>) -> Standing {
        for coalition in self.coalitions().take_while(|_| !stopped()) {
            if !self.has_a_loner(&coalition)
                && self.search(&coalition, sides, None, HASTY_ROUNDS, stopped) == Standing::Refuted
            {
                return Standing::Refuted;
            }
        }
        Standing::Unknown
    }

    /// Each player alone, and then the larger coalitions that may deviate.
    fn coalitions(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        let players = self.conditions.players.len();
        let sociable = if self.allowed == Coalitions::Any { players.min(MOST_PLAYERS) } else { 0 };
        // The binary digits of a number say who is in its coalition.
        let members = move |number: usize| (0..sociable).filter(|member| number & (1 << member) != 0).collect();
        let groups = (0..1 << sociable).map(members).filter(|group: &Vec<usize>| group.len() > 1);
        (0..players).map(|member| vec![member]).chain(groups)
    }

    /// Whether one of several members can gain only by its own variables, and so gains nothing by the coalition.
    fn has_a_loner(&self, coalition: &[usize]) -> bool {
        let Costs { problem, constraints, compounds, .. } = self.costs;
        let owners = &self.conditions.owners;
        let is_any_cost_partial =
            || problem.objectives.iter().any(|objective| problem.graph.is_partial(objective.cost));
        if coalition.len() == 1 || !compounds.is_empty() || is_any_cost_partial() {
            return false;
        }
        coalition.iter().any(|&member| {
            // Its `bindings` would not do: they lack the constraints on its whole variables.
            let concerns_it = |&node: &Id| problem.graph.variables_of(&[node]).iter().any(|&j| owners[j] == member);
            let own = constraints.iter().map(|atom| atom.node).filter(concerns_it);
            let nodes: Vec<_> = own.chain([problem.objectives[member].cost]).collect();
            problem.graph.variables_of(&nodes).iter().all(|&j| owners[j] == member || !coalition.contains(&owners[j]))
        })
    }

    /// The largest box around the point, of a few, in which the player has no deviation.
    fn safe_region(
        &self,
        player: &Player,
        point: &[Interval],
        tests: &mut OptimalityTests<'_>,
        stopped: Stopped<'_>,
    ) -> Option<Vec<Interval>> {
        let shares = [f64::INFINITY].into_iter().chain((0..SAFE_REGIONS).map(|step| SAFE_REGION_RATIO.powi(step)));
        let regions = shares.map(|share| {
            let mut region = point.to_vec();
            for &j in player.variables.iter().filter(|&&j| !self.costs.is_whole[j]) {
                let whole = self.costs.problem.ranges[j].outer;
                let reach = whole.width().clamp(1e-300, 1.0 + point[j].magnitude());
                region[j] = point[j].inflate(share * reach).meet(whole);
            }
            region
        });
        regions.take_while(|_| !stopped()).find(|region| tests.is_convex(player, region, stopped))
    }

    /// Searches all the coalition's changes to the `candidate` that cost no member more. The candidate stands if
    /// none is left outside the `safe` region.
    fn search(
        &mut self,
        coalition: &[usize],
        candidate: &[Interval],
        safe: Option<Vec<Interval>>,
        rounds: usize,
        stopped: Stopped<'_>,
    ) -> Standing {
        let n = self.costs.n;
        let mut start = self.costs.domain();
        for j in (0..n).filter(|&j| !coalition.contains(&self.conditions.owners[j])) {
            start[j] = candidate[j];
        }
        if let Some(radius) = self.deviations.radius {
            for (side, own) in start[..n].iter_mut().zip(candidate) {
                *side = side.meet(own.inflate(radius.hi));
            }
        }
        for &member in coalition {
            start[n + member].hi = candidate[n + member].hi;
        }
        let mut search = Subsearch::new(start.len(), Order::BestFirst);
        search.push(&start, Note::default());

        let mut judge = DeviationJudge {
            costs: self.costs,
            contractor: &mut self.contractor,
            deviations: &mut self.deviations,
            coalition,
            variables: self.conditions.variables_of(coalition).collect(),
            candidate: broadcast(candidate),
            safe,
            has_refuted: false,
        };
        for _ in 0..rounds {
            search.round(&mut judge, stopped);
            if judge.has_refuted {
                return Standing::Refuted;
            }
            if search.is_over() || stopped() {
                break;
            }
        }
        let is_exhausted = search.is_over() && search.found().count(Status::Possible) == 0;
        if is_exhausted { Standing::Proved } else { Standing::Unknown }
    }
}
