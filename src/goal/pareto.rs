//! The goal of covering the Pareto set, and with it the front (Kubica 2019, chapter 6).
//!
//! Wide boxes go first, so that the front of proved points grows evenly finer.

use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use super::conditions::Conditions;
use super::costs::{Bounder, Costs};
use super::examiner::Examiner;
use super::front::Front;
use super::scout::{Scout, Terrain};
use super::{Kind, Task, Witness};
use crate::budget::Stopped;
use crate::contract::{Bisection, Counters, Cut, Policy, cut};
use crate::gpu::Offload;
use crate::interval::{Interval, LaneSet, Pack, lane_of};
use crate::model::Problem;
use crate::options::Options;
use crate::prove::Claim;
use crate::search::{Batch, Goal, Judge, Note, Order, Paving, Sink, Stage};

/// The most new points that wait to be sent to other processes.
const MOST_NEWS: usize = 256;

pub struct ParetoSet<'p> {
    costs: Costs<'p>,
    terrain: Terrain<'p>,
    conditions: Conditions,
    policy: Policy,
    front: RwLock<Front>,
    news: Mutex<Vec<Witness>>,
}

impl<'p> ParetoSet<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let costs = Costs::new(problem);
        let policy = costs.policy(options, costs.eps(options, costs.n.min(costs.count - 1)), Bisection::Widest);
        let (terrain, conditions) = (Terrain::new(&costs), Conditions::new(&costs));
        Self { costs, terrain, conditions, policy, front: RwLock::default(), news: Mutex::default() }
    }

    fn front(&self) -> RwLockReadGuard<'_, Front> {
        self.front.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns those that were kept.
    fn offer(&self, mut witnesses: Vec<Witness>) -> Vec<Witness> {
        witnesses.retain(|witness| {
            self.front.write().unwrap_or_else(PoisonError::into_inner).insert(witness, self.costs.count)
        });
        witnesses
    }
}

impl Task for ParetoSet<'_> {
    fn kind(&self) -> Kind {
        Kind::Pareto
    }

    fn eps(&self) -> f64 {
        self.policy.eps
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        vec![self.costs.domain()]
    }

    fn witnesses(&self) -> Vec<Witness> {
        self.front().witnesses()
    }

    fn news(&self) -> Vec<Witness> {
        std::mem::take(&mut self.news.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn learn(&self, witnesses: &[Witness]) {
        self.offer(Scout::new(&self.costs, &self.terrain).confirm(witnesses, &|costs| self.front().would_keep(costs)));
    }

    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        let mut result = found.emptied();
        for (claim, sides) in found.iter() {
            let mut sides = sides.to_vec();
            if hurried() || self.refresh(&mut sides) {
                result.push(claim, sides);
            }
        }
        result
    }
}

impl Goal for ParetoSet<'_> {
    fn dimension(&self) -> usize {
        self.costs.n + self.costs.count
    }

    fn order(&self) -> Order {
        Order::BestFirst
    }

    fn offload(&self) -> Offload<'_> {
        self.costs.offload(&self.policy)
    }

    fn refresh(&self, sides: &mut [Interval]) -> bool {
        self.front().narrow(&mut sides[self.costs.n..])
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        let (bounder, scout) = (Bounder::new(&self.costs, &self.policy), Scout::new(&self.costs, &self.terrain));
        Box::new(Sifter {
            goal: self,
            bounder,
            scout,
            examiner: Examiner::new(&self.costs, &self.conditions, &self.policy),
        })
    }
}

struct Sifter<'g, 'p> {
    goal: &'g ParetoSet<'p>,
    bounder: Bounder<'g>,
    scout: Scout<'g, 'p>,
    examiner: Option<Examiner<'g>>,
}

impl Sifter<'_, '_> {
    /// Returns those of `lanes` that are not wholly dominated.
    fn undominated(&self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let (front, sides) = (self.goal.front(), &mut sides[self.goal.costs.n..]);
        lanes.iter().fold(LaneSet::NONE, |alive, lane| {
            let mut costs: Vec<Interval> = lane_of(sides, lane).collect();
            let kept = front.narrow(&mut costs);
            sides.iter_mut().zip(costs).for_each(|(side, cost)| side.set(lane, cost));
            if kept { alive | LaneSet::only(lane) } else { alive }
        })
    }

    /// The rule in Kubica's slides of 2014: the side with the most smear in the cost that is farthest
    /// from the front, unless the widest side is eight times as wide.
    fn bisection(&self, sides: &[Pack], lane: usize, smooth: bool) -> Option<Cut> {
        let (goal, usual) = (self.goal, self.bounder.bisection(sides, lane, self.goal.policy.eps)?);
        let Some(examiner) = self.examiner.as_ref().filter(|_| smooth && goal.policy.bisection == Bisection::Widest)
        else {
            return Some(usual);
        };
        let (cost, width) =
            (goal.front().farthest(&lane_of(&sides[goal.costs.n..], lane).collect::<Vec<_>>()), |j: usize| {
                sides[j].get(lane).width()
            });
        let smears = examiner
            .slopes(cost)
            .filter(|&(j, _)| width(j) > goal.policy.eps)
            .map(|(j, slope)| (j, slope.get(lane).magnitude() * width(j)));
        let best = smears.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(j, _)| width(usual.variable) < 8.0 * width(j));
        let own = best.and_then(|(variable, _)| {
            Some(Cut { variable, gap: Interval::point(cut::bisection(sides[variable].get(lane))?) })
        });
        own.or(Some(usual))
    }
}

impl Judge for Sifter<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let (goal, lanes) = (self.goal, self.undominated(&mut batch.sides, batch.lanes));
        let (mut alive, mut smooth) = (
            if lanes == LaneSet::NONE { LaneSet::NONE } else { self.bounder.contract(batch, lanes, stopped).alive },
            LaneSet::NONE,
        );
        let sides = &mut batch.sides;
        if let Some(examiner) = self.examiner.as_mut().filter(|_| alive != LaneSet::NONE) {
            smooth = examiner.prepare(sides, alive, stopped);
            alive &= !examiner.monotone(sides, smooth);
            let (tested, narrowed) = examiner.stationary(sides, smooth & alive, stopped);
            alive &= !tested | narrowed.alive;
        }
        let middle = |j: usize, lane: usize| cut::point(sides[j].get(lane), 0.5);
        let kept =
            goal.offer(self.scout.explore(sides, alive, middle, &|costs| goal.front().would_keep(costs), stopped));
        let mut news = goal.news.lock().unwrap_or_else(PoisonError::into_inner);
        let room = MOST_NEWS - news.len();
        news.extend(kept.into_iter().take(room));
        drop(news);
        for lane in self.undominated(sides, alive).iter() {
            let key = -lane_of(&sides[..goal.costs.n], lane).map(Interval::width).fold(0.0, f64::max);
            match self.bisection(sides, lane, smooth.contains(lane)) {
                Some(cut) => sink.split(sides, lane, Note { stage: Stage::Open, key, ..batch.notes[lane] }, cut),
                None => sink.report(&Claim::POSSIBLE, lane_of(sides, lane), true),
            }
        }
    }

    fn counters(&self) -> Counters {
        self.bounder.counters()
    }
}
