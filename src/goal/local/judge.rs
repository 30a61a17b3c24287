//! Branch and prune by the conditions of optimality (Kubica 2019, Algorithm 13), on one batch of boxes. A game's
//! second phase is run on each candidate as it is found.

use super::heuristics;
use crate::budget::Stopped;
use crate::contract::{Bisection, Counters, Cut, Policy};
use crate::goal::game::{SecondPhase, Standing};
use crate::goal::shared::contractor::CostContractor;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::optimality::conditions::Conditions;
use crate::goal::shared::optimality::first_order::{OptimalityTests, Stationarity};
use crate::goal::shared::optimality::second_order::Finding;
use crate::interval::simd::LANES;
use crate::interval::{Interval, LaneSet};
use crate::prove::{Claim, Status};
use crate::search::{Batch, Decision, Judge, Sink};

pub struct LocalJudge<'g> {
    costs: &'g Costs<'g>,
    eps: f64,
    /// Whether the user has chosen a rule for splits other than the default.
    is_rule_given: bool,
    /// Whether the slopes of the Lagrangians are affine.
    is_quadratic: bool,
    contractor: CostContractor<'g>,
    /// `None` if the problem is too large for them.
    tests: Option<OptimalityTests<'g>>,
    /// In a game, or with a radius.
    second_phase: Option<SecondPhase<'g>>,
}

/// What `prune` has left of a batch.
#[derive(Clone, Copy)]
struct Pruned {
    /// The boxes that may hold a solution.
    alive: LaneSet,
    stationarity: Stationarity,
}

impl Judge for LocalJudge<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let pruned = self.prune(batch, stopped);
        // The cuts come first, as a proof overwrites what they are chosen by.
        let mut cuts = [None; LANES];
        for lane in pruned.alive {
            cuts[lane] = self.cut(batch, lane, pruned);
        }
        for lane in pruned.alive {
            let decision = self.decide(batch, lane, cuts[lane], pruned, stopped);
            sink.carry_out(decision, batch, lane);
        }
    }

    fn counters(&self) -> Counters {
        self.contractor.counters()
    }
}

impl<'g> LocalJudge<'g> {
    pub fn new(
        costs: &'g Costs<'g>,
        conditions: &'g Conditions,
        policy: &Policy,
        second_phase: Option<SecondPhase<'g>>,
    ) -> Self {
        Self {
            costs,
            eps: policy.eps,
            is_quadratic: conditions.gradient.tape.is_affine(),
            is_rule_given: policy.bisection != Bisection::Curvature,
            contractor: CostContractor::new(costs, policy),
            tests: OptimalityTests::new(costs, conditions, policy),
            second_phase,
        }
    }

    /// Removes only points that are infeasible, that a small step improves, or that a known deviation refutes.
    fn prune(&mut self, batch: &mut Batch, stopped: Stopped<'_>) -> Pruned {
        let mut alive = self.contractor.contract(batch, batch.lanes, stopped).alive;
        let sides = &mut batch.sides;
        let mut stationarity = Stationarity::default();
        if let Some(tests) = &mut self.tests
            && alive.any()
        {
            let valid = tests.prepare(sides, alive, stopped);
            alive -= tests.monotonicity(sides, alive);
            alive -= tests.concavity(sides, valid & alive);
            stationarity = tests.stationarity(sides, valid & alive, stopped);
            alive -= tests.stationarity_in_part(sides, alive, stopped);
            alive = self.contractor.round_whole_variables(sides, alive - stationarity.emptied);
        }
        if let Some(second_phase) = &mut self.second_phase
            && alive.any()
        {
            alive = second_phase.screen(sides, alive, stopped);
        }
        Pruned { alive, stationarity }
    }

    /// By the conditions where they apply, and else by the constraints. A cut may leave out a gap, so only the tools
    /// that have last contracted this very box may choose it.
    fn cut(&self, batch: &Batch, lane: usize, pruned: Pruned) -> Option<Cut> {
        let usual = match &self.tests {
            Some(tests) if pruned.stationarity.tested.contains(lane) => tests
                .bisection(&batch.sides, lane, self.eps)
                .or_else(|| self.contractor.whole_bisection(&batch.sides, lane)),
            _ => self.contractor.bisection(&batch.sides, lane, self.eps),
        }?;
        if self.is_rule_given {
            return Some(usual);
        }
        let sliver = heuristics::sliver(self.costs, &batch.sides, lane).filter(|_| self.is_quadratic);
        Some(sliver.unwrap_or_else(|| heuristics::evened(self.costs, &batch.sides, lane, usual, self.eps)))
    }

    fn decide(
        &mut self,
        batch: &Batch,
        lane: usize,
        cut: Option<Cut>,
        pruned: Pruned,
        stopped: Stopped<'_>,
    ) -> Decision {
        let go_on = match cut {
            Some(cut) if !pruned.stationarity.shrunk.contains(lane) => Decision::Split(cut),
            _ => Decision::Requeue,
        };
        let is_worth_a_proof = pruned.stationarity.ripe.contains(lane) || cut.is_none();
        if !is_worth_a_proof || stopped() {
            return go_on;
        }

        let sides: Vec<Interval> = batch.lane(lane).collect();
        if let Some(tests) = &mut self.tests {
            match tests.classify(&sides, stopped) {
                Finding::Nothing => return Decision::Discard,
                Finding::One(minimiser) => {
                    let standing = match &mut self.second_phase {
                        Some(second_phase) => second_phase.try_minimiser(&minimiser, tests, stopped),
                        None => Standing::Proved,
                    };
                    return by_standing(standing, minimiser.sides, stopped).unwrap_or(go_on);
                }
                Finding::Unknown => {}
            }
        }
        if cut.is_some() {
            return go_on;
        }

        // It is too small to split, and nothing is proved of it. A deviation may still refute it.
        let standing = match &mut self.second_phase {
            Some(second_phase) => second_phase.try_undecided(&sides, stopped),
            None => Standing::Unknown,
        };
        by_standing(standing, sides, stopped).unwrap_or(go_on)
    }
}

/// For a box whose only candidates lie in `sides`. `None` if a stop has cut the second phase short.
fn by_standing(standing: Standing, sides: Vec<Interval>, stopped: Stopped<'_>) -> Option<Decision> {
    match standing {
        Standing::Refuted => Some(Decision::Discard),
        Standing::Proved => Some(Decision::Enclose { claim: Claim::certified(Status::Unique), sides }),
        Standing::Unknown if stopped() => None,
        Standing::Unknown => Some(Decision::Enclose { claim: Claim::POSSIBLE, sides }),
    }
}
