//! A game's second phase: does a candidate stand against all deviations, and not only small ones?
//!
//! A deviation is a feasible change of a coalition's variables that lowers every member's cost.
//! A Nash equilibrium has none by a single player, and a strong one none by any coalition.

use std::collections::VecDeque;

use super::conditions::{Conditions, Player};
use super::costs::{Bounder, Costs};
use super::examiner::Examiner;
use super::projection::nearest;
use crate::budget::Stopped;
use crate::contract::{Counters, Evaluator, Policy, cut};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::prove::{Claim, CompoundConstraints};
use crate::search::{Batch, Judge, Note, Order, Queue, Sink};

/// Batches for one coalition: against a proved candidate, and against an undecided box.
const ROUNDS: usize = 20_000;
const HASTY_ROUNDS: usize = 40;
/// Deviations that are kept, to be tried on every box.
const REMEMBERED: usize = 6;
/// With more players, coalitions are drawn from the first so many, and nothing strong is proved.
const MOST_PLAYERS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Refuted,
    Unknown,
    Proved,
}

/// One thread's search for deviations.
pub struct Challenger<'c> {
    costs: &'c Costs<'c>,
    conditions: &'c Conditions,
    strong: bool,
    bounder: Bounder<'c>,
    values: Evaluator<'c>,
    logic: Logic<'c>,
    /// Each with its coalition.
    remembered: VecDeque<(Vec<usize>, Vec<Interval>)>,
    /// Of the search in hand: the coalition, the candidate, and a box that is known to hold no deviation.
    coalition: Vec<usize>,
    candidate: Vec<Pack>,
    safe: Option<Vec<Interval>>,
    refuted: bool,
}

impl<'c> Challenger<'c> {
    pub fn new(costs: &'c Costs<'c>, conditions: &'c Conditions, policy: &Policy, strong: bool) -> Self {
        Self {
            costs,
            conditions,
            strong,
            bounder: Bounder::new(costs, policy),
            values: Evaluator::new(&costs.functions.tape),
            logic: Logic::new(&costs.compounds),
            remembered: VecDeque::new(),
            coalition: Vec::new(),
            candidate: Vec::new(),
            safe: None,
            refuted: false,
        }
    }

    /// The lanes in which moving the coalition's variables to `target` is a deviation from every
    /// point of the box, whose sides include the costs.
    fn beats(
        &mut self,
        coalition: &[usize],
        target: impl Fn(usize) -> Pack,
        sides: &[Pack],
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) -> LaneSet {
        let (n, mut moved) = (self.costs.n, sides[..self.costs.n].to_vec());
        coalition
            .iter()
            .flat_map(|&member| &self.conditions.players[member].variables)
            .for_each(|&j| moved[j] = target(j));
        let feasible = lanes & self.values.run(&moved).defined & self.costs.satisfied(|row| self.values.row(row), true);
        let better = coalition
            .iter()
            .fold(feasible, |lanes, &member| lanes & self.values.row(member).below(sides[n + member]).lanes());
        self.logic.holds(&moved, better, stopped)
    }

    /// Those of `lanes` that a remembered deviation refutes.
    pub fn screen(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let remembered = std::mem::take(&mut self.remembered);
        let refuted = remembered.iter().fold(LaneSet::NONE, |refuted, (coalition, point)| {
            refuted | self.beats(coalition, |j| Pack::constant(point[j]), sides, lanes, stopped)
        });
        self.remembered = remembered;
        refuted
    }

    /// `candidate` includes the costs. If it is a proved local minimiser for every player, `proof`
    /// has its multipliers, and the examiner to show that nothing near it is better.
    pub fn challenge(
        &mut self,
        candidate: &[Interval],
        mut proof: Option<(&[Interval], &mut Examiner<'_>)>,
        stopped: Stopped<'_>,
    ) -> Standing {
        let players = &self.conditions.players;
        let mut standing = if proof.is_none() || (self.strong && players.len() > MOST_PLAYERS) {
            Standing::Unknown
        } else {
            Standing::Proved
        };
        let sets = (0..1usize << if self.strong { players.len().min(MOST_PLAYERS) } else { 0 })
            .filter(|set| set.count_ones() > 1);
        let groups = sets.map(|set| (0..MOST_PLAYERS).filter(|member| set >> member & 1 == 1).collect());
        for coalition in (0..players.len()).map(|member| vec![member]).chain(groups) {
            if stopped() {
                return Standing::Unknown;
            }
            if coalition.len() > 1 && self.has_a_loner(&coalition) {
                continue;
            }
            self.safe = match (&coalition[..], &mut proof) {
                ([member], Some((point, examiner))) => self.safe_region(&players[*member], point, examiner, stopped),
                _ => None,
            };
            self.coalition = coalition;
            match self.search(candidate, if proof.is_some() { ROUNDS } else { HASTY_ROUNDS }, stopped) {
                Standing::Refuted => return Standing::Refuted,
                Standing::Unknown => standing = Standing::Unknown,
                Standing::Proved => {}
            }
        }
        standing
    }

    /// Whether some member can gain only by its own variables, and so gains nothing by the coalition.
    fn has_a_loner(&self, coalition: &[usize]) -> bool {
        let (problem, owners) = (self.costs.problem, &self.conditions.owners);
        let simple = self.costs.compounds.is_empty()
            && problem.objectives.iter().all(|objective| !problem.graph.is_partial(objective.cost));
        simple
            && coalition.iter().any(|&member| {
                let limits =
                    self.conditions.players[member].limits.iter().map(|&(limit, _)| self.costs.limits[limit].node);
                let read =
                    problem.graph.variables_of(&limits.chain([problem.objectives[member].cost]).collect::<Vec<_>>());
                read.iter().all(|&j| owners[j] == member || !coalition.contains(&owners[j]))
            })
    }

    /// The largest box around the point, of a few, in which the player has no deviation.
    fn safe_region(
        &self,
        player: &Player,
        point: &[Interval],
        examiner: &mut Examiner<'_>,
        stopped: Stopped<'_>,
    ) -> Option<Vec<Interval>> {
        let regions = [f64::INFINITY].into_iter().chain((0..14).map(|step| 0.25f64.powi(step))).map(|share| {
            let mut region = point.to_vec();
            for &j in &player.variables {
                let whole = self.costs.problem.ranges[j].outer;
                region[j] =
                    point[j].inflate(share * whole.width().clamp(1e-300, 1.0 + point[j].magnitude())).meet(whole);
            }
            region
        });
        regions.take_while(|_| !stopped()).find(|region| examiner.is_convex(player, region, stopped))
    }

    fn search(&mut self, candidate: &[Interval], rounds: usize, stopped: Stopped<'_>) -> Standing {
        let (n, mut start) = (self.costs.n, self.costs.domain());
        (0..n).filter(|&j| !self.coalition.contains(&self.conditions.owners[j])).for_each(|j| start[j] = candidate[j]);
        self.coalition.iter().for_each(|&member| start[n + member].hi = candidate[n + member].hi);
        (self.candidate, self.refuted) = (candidate.iter().map(|&side| Pack::constant(side)).collect(), false);
        let (mut sink, mut batch) =
            (Sink::new(&Queue::new(start.len(), Order::BestFirst), start.len()), Batch::new(start.len()));
        sink.queue.push(&start, Note::default());
        // Without a safe region the candidate itself is never excluded, so only a refutation can come.
        for _ in 0..if self.safe.is_some() { rounds } else { rounds.min(ROUNDS / 20) } {
            sink.round(self, &mut batch, true, stopped);
            if self.refuted || sink.is_idle() || stopped() {
                break;
            }
        }
        match self.refuted {
            true => Standing::Refuted,
            false if sink.is_idle() && sink.found.count(crate::Status::Possible) == 0 => Standing::Proved,
            false => Standing::Unknown,
        }
    }
}

impl Judge for Challenger<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let (costs, coalition, candidate) = (self.costs, self.coalition.clone(), self.candidate.clone());
        let alive = self.bounder.contract(batch, batch.lanes, stopped).alive;
        let (sides, mut points) = (&batch.sides, candidate.clone());
        let own: Vec<usize> =
            coalition.iter().flat_map(|&member| self.conditions.players[member].variables.iter().copied()).collect();
        for (&j, lane) in own.iter().flat_map(|j| alive.iter().map(move |lane| (j, lane))) {
            points[j].set(lane, nearest(costs, j, cut::point(sides[j].get(lane), 0.5)));
        }
        if let Some(lane) = self.beats(&coalition, |j| points[j], &candidate, alive, stopped).iter().next() {
            self.remembered.push_front((coalition, lane_of(&points, lane).collect()));
            self.remembered.truncate(REMEMBERED);
            self.refuted = true;
            return;
        }
        for lane in alive.iter() {
            let side = |j: usize| sides[j].get(lane);
            if self.safe.as_ref().is_some_and(|safe| own.iter().all(|&j| side(j).within(safe[j]))) {
                continue;
            }
            let share = |j: usize| side(j).width() / costs.problem.ranges[j].outer.width().min(1e3);
            let widest =
                own.iter().copied().filter(|&j| side(j).width() > 1e-10).max_by(|&a, &b| share(a).total_cmp(&share(b)));
            match widest.and_then(|variable| Some((variable, cut::bisection(side(variable))?))) {
                Some((variable, at)) => {
                    let cut = crate::contract::Cut { variable, gap: Interval::point(at) };
                    sink.split(sides, lane, Note { key: -share(variable), ..batch.notes[lane] }, cut);
                }
                None => sink.report(&Claim::POSSIBLE, [], false),
            }
        }
    }

    fn counters(&self) -> Counters {
        self.bounder.counters()
    }
}
