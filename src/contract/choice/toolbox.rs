//! One round of the tools on a batch of boxes.

use std::time::Instant;

use super::contractors::{Context, Contractors};
use super::counters::{Counters, Effect};
use super::gauge::Gauge;
use super::schedule::Schedule;
use super::tools::{OtherSystem, Policy, Tool};
use crate::budget::{self, Stopped};
use crate::contract::literature::expansion::expanded;
use crate::contract::literature::groebner::with_consequences;
use crate::contract::narrowing::narrow;
use crate::contract::splitting::cut::Cut;
use crate::contract::splitting::splitter::{Bisection, Splitter};
use crate::contract::system::System;
use crate::interval::simd::{LANES, Portable};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, Real, lane_of};

/// Shares of a box's volume. With this little left, it gets the cheap tools again before the dear ones.
const ENOUGH: f64 = 0.1;
/// With this little left by the tools after propagation, or by propagation itself, it has another round
/// in place of a split.
const AGAIN: f64 = 0.15;
const AGAIN_AFTER_PROPAGATION: f64 = 1e-3;
/// A proof is tried once the tools after propagation leave this share of every side.
const CONVERGING: f64 = 0.1;

/// What became of a batch, as sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Narrowed {
    pub alive: LaneSet,
    /// Shrunk so much that another round is better than a split.
    pub again: LaneSet,
    /// A Newton step is converging, or the box is tiny: a proof may succeed.
    pub ripe: LaneSet,
}

/// How far a round has come.
struct Round {
    /// The lanes that it began with, and the work that had been done before.
    lanes: LaneSet,
    cost_before: u64,
    alive: LaneSet,
    ripe: LaneSet,
    /// The share of each box's volume that is left since propagation.
    left: Portable,
}

/// One thread's tools for a system.
pub struct Toolbox<'s> {
    system: &'s System,
    policy: Policy,
    /// Of the policy.
    finest: f64,
    schedule: Schedule<'s>,
    contractors: Contractors<'s>,
    splitter: Splitter<'s>,
    /// Each is made when first needed.
    others: Vec<Other<'s>>,
    /// Where the last variable was least in each lane's relaxation; NaN if that was not found.
    vertices: Vec<Portable>,
    /// Work done here and in the other systems, beside the contractors'.
    cost: u64,
    pub counters: Counters,
}

/// The tools for another system.
struct Other<'s> {
    kind: OtherSystem,
    toolbox: Toolbox<'s>,
}

impl<'s> Toolbox<'s> {
    pub fn new(system: &'s System, policy: &Policy) -> Self {
        let mut contractors = Contractors::new(system, policy);
        let is_simple_chain =
            policy.has(Tool::Tearing) && contractors.suits(Tool::Tearing) && contractors.has_a_simple_chain();
        Self {
            system,
            policy: policy.clone(),
            finest: policy.finest(),
            schedule: Schedule::new(system, policy, is_simple_chain),
            contractors,
            splitter: Splitter::new(system, policy.bisection, policy.finest(), policy.rulers.clone()),
            others: Vec::new(),
            vertices: budget::filled(Portable::default(), system.tape.variables),
            cost: 0,
            counters: Counters::default(),
        }
    }

    /// One round on the boxes in `lanes`: propagation, the relaxation, and then each other tool in turn.
    pub fn contract(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        gauges: &mut [Gauge; LANES],
        stopped: Stopped<'_>,
    ) -> Narrowed {
        let mut round = self.begin_round(sides, lanes);
        let propagated = self.propagate(sides, lanes, stopped);
        round.alive -= propagated.discarded;
        if round.alive.is_empty() {
            return Narrowed::default();
        }
        round.alive -= self.relax(round.alive);
        self.share_blame();
        self.charge_plain_round(&round, sides);
        for place in 0..self.schedule.order.len() {
            self.offer(self.schedule.order[place], sides, &mut round, gauges, stopped);
        }
        for (advice, gauge) in self.splitter.advice.iter_mut().zip(gauges) {
            advice.take_if(|_| !self.schedule.follows_advice(gauge));
        }
        let again = shrunk_to(AGAIN, round.left) | shrunk_to(AGAIN_AFTER_PROPAGATION, propagated.share);
        Narrowed { alive: round.alive, again, ripe: round.ripe }
    }

    /// After `contract`: where to split the box in `lane`, on one of `sides`, which may be only its
    /// leading ones. `None` if no side is wider than `eps` and can be split.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        self.bisection_among(lane_of(sides, lane).enumerate(), lane, eps)
    }

    /// The same for some of the box's sides, each with its variable.
    pub fn bisection_among(
        &self,
        sides: impl Iterator<Item = (usize, Interval)> + Clone,
        lane: usize,
        eps: f64,
    ) -> Option<Cut> {
        self.splitter.choose(sides, lane, eps)
    }

    /// After `contract`: how many equations cannot be told from zero anywhere in each lane's box.
    pub fn flat_equations(&self) -> [usize; LANES] {
        if self.policy.has(Tool::Hc4) { self.contractors.propagator.saturated_equations() } else { [0; LANES] }
    }

    /// After `contract`: a variable's value where the last one was least in the box's relaxation.
    pub fn vertex(&self, variable: usize, lane: usize) -> Option<f64> {
        let value = self.vertices[variable].0[lane];
        (value.abs() < Portable::LIMIT).then_some(value)
    }

    /// Work done so far, in multiplications of lanes.
    pub fn cost(&self) -> u64 {
        self.cost + self.contractors.cost()
    }

    fn begin_round(&mut self, sides: &[Pack], lanes: LaneSet) -> Round {
        self.vertices.fill(Portable::splat(f64::NAN));
        self.splitter.begin_round(sides);
        Round { lanes, cost_before: self.cost(), alive: lanes, ripe: LaneSet::NONE, left: Portable::splat(1.0) }
    }

    /// Fills the propagator's registers: by HC4 if the policy has it, and else by evaluation alone.
    fn propagate(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Effect {
        if self.policy.has(Tool::Hc4) {
            return self.apply(Tool::Hc4, sides, lanes, stopped);
        }
        let alive = self.contractors.propagator.test(sides, lanes);
        Effect { lanes, discarded: lanes - alive, share: Portable::splat(1.0) }
    }

    /// Builds the affine relaxation from those registers, if anything uses it. Returns the lanes that it discards.
    fn relax(&mut self, alive: LaneSet) -> LaneSet {
        let Some(linear) = &mut self.contractors.linear else { return LaneSet::NONE };
        let is_for_tools = self.policy.has(Tool::Affine) || self.policy.has(Tool::Simplex);
        if !is_for_tools && !self.splitter.needs_relaxation() {
            return LaneSet::NONE;
        }
        let start = self.policy.timed.then(Instant::now);
        let empty = linear.relax(&self.contractors.propagator.registers);
        let discarded = if is_for_tools { alive & empty } else { LaneSet::NONE };
        self.counters.gradients += alive.len() as u64;
        if self.splitter.needs_relaxation() {
            self.splitter.blame_curvature(linear);
        }
        // The boxes that are left count when they get their Newton step.
        let tally = &mut self.counters.tools[Tool::Affine as usize];
        tally.calls += discarded.len() as u64;
        tally.discards += discarded.len() as u64;
        tally.seconds += seconds_since(start);
        discarded
    }

    fn share_blame(&mut self) {
        self.splitter.widths.mark_blamed();
        self.splitter.share_blame(&self.contractors.propagator.registers);
    }

    /// Adds what a round costs beside its contractors, and gives the gauge the sum so far as its unit.
    fn charge_plain_round(&mut self, round: &Round, sides: &[Pack]) {
        self.cost += 20 + 2 * sides.len() as u64 + self.system.tape.cost / 2;
        self.schedule.set_plain_cost(self.cost() - round.cost_before, round.lanes);
    }

    /// Applies the tool to those boxes that still need one, and that the schedule chooses.
    fn offer(
        &mut self,
        tool: Tool,
        sides: &mut [Pack],
        round: &mut Round,
        gauges: &mut [Gauge; LANES],
        stopped: Stopped<'_>,
    ) {
        let candidates = round.alive - round.ripe - shrunk_to(ENOUGH, round.left);
        if candidates.is_empty() || !self.schedule.is_due(tool, self.cost()) || stopped() || !self.is_ready(tool) {
            return;
        }
        let chosen = self.schedule.choose(tool, candidates, gauges);
        if chosen.is_empty() {
            return;
        }
        let cost_before = self.cost();
        let effect = self.apply(tool, sides, chosen, stopped);
        round.alive -= effect.discarded;
        round.left = round.left * effect.share;
        round.ripe |= self.splitter.widths.shrunk_to(CONVERGING, sides);
        if self.schedule.is_plain(tool) {
            self.schedule.set_plain_cost(self.cost() - round.cost_before, round.lanes);
        } else {
            self.schedule.book(tool, &effect, self.cost() - cost_before, gauges);
        }
    }

    /// Whether what the tool needs has been made, and suits the system.
    fn is_ready(&mut self, tool: Tool) -> bool {
        match tool.other_system() {
            Some(kind @ OtherSystem::WithConsequences) => self.other(kind).is_some(),
            _ => self.contractors.suits(tool),
        }
    }

    /// Runs a tool and keeps its tally.
    fn apply(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Effect {
        let start = self.policy.timed.then(Instant::now);
        let alive = self.run(tool, sides, lanes, stopped);
        let effect = Effect { lanes, discarded: lanes - alive, share: self.splitter.widths.measure(sides) };
        let tally = &mut self.counters.tools[tool as usize];
        tally.count(&effect);
        tally.seconds += seconds_since(start);
        effect
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a solution.
    fn run(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        if let Some(kind) = tool.other_system() {
            return self.through_other_system(kind, sides, lanes, stopped);
        }
        let context = Context {
            eps: self.finest,
            selection: self.schedule.selection(),
            stopped,
            counters: &mut self.counters,
            gaps: &mut self.splitter.gaps,
            advice: &mut self.splitter.advice,
            vertices: &mut self.vertices,
        };
        self.contractors.run(tool, sides, lanes, context)
    }

    /// A round on another system, whose new variables begin as the whole line.
    fn through_other_system(
        &mut self,
        kind: OtherSystem,
        sides: &mut [Pack],
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) -> LaneSet {
        let Some(inner) = self.other(kind) else { return lanes };
        let mut extended = sides.to_vec();
        extended.resize(inner.system.tape.variables, Pack::constant(Interval::ENTIRE));
        let cost_before = inner.cost();
        let alive = inner.contract(&mut extended, lanes, &mut Default::default(), stopped).alive;
        let cost = inner.cost() - cost_before;
        self.cost += cost;
        narrow(sides, &extended, alive)
    }

    /// `None` if there is no room for it, or it is not ready.
    fn other(&mut self, kind: OtherSystem) -> Option<&mut Self> {
        if self.others.iter().all(|made| made.kind != kind) {
            let policy = |tools: &[Tool]| Policy {
                tools: tools.to_vec(),
                gauged: false,
                bisection: Bisection::Widest,
                ..self.policy.clone()
            };
            let toolbox = match kind {
                OtherSystem::Expanded(subterms) => self
                    .contractors
                    .if_room(|system| Self::new(expanded(system, subterms), &policy(&[Tool::Hc4, Tool::Affine]))),
                OtherSystem::WithConsequences => {
                    let effort = self.schedule.effort_for_algebra(self.cost())?;
                    let toolbox = |system| {
                        Some(Self::new(with_consequences(system, effort)?, &policy(&[Tool::Hc4, Tool::Simplex])))
                    };
                    self.contractors.if_room(toolbox).flatten()
                }
            }?;
            self.others.push(Other { kind, toolbox });
        }
        self.others.iter_mut().find(|made| made.kind == kind).map(|made| &mut made.toolbox)
    }
}

/// The lanes in which the share that is `left` is not above `limit`.
fn shrunk_to(limit: f64, left: Portable) -> LaneSet {
    !Portable::splat(limit).lt(left).lanes()
}

/// Zero if the tools are not timed.
fn seconds_since(start: Option<Instant>) -> f64 {
    start.map_or(0.0, |start| start.elapsed().as_secs_f64())
}
