//! The goal of enclosing the least cost, and every point that attains it.
//!
//! Boxes go best first. One is discarded if its cost exceeds that of the incumbent, a proved feasible
//! point, and is set aside once its cost is within the gap of it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::backoff::Backoff;
use super::cluster::{clusters, small_clusters};
use super::conditions::Conditions;
use super::costs::{Bounder, Costs};
use super::examiner::{Examiner, Finding};
use super::scout::{Scout, Terrain};
use super::{Kind, Task, Witness};
use crate::budget::{self, Stopped};
use crate::contract::{Bisection, Counters, Policy, cut};
use crate::gpu::Offload;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::model::Problem;
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::search::{Batch, Goal, Judge, Note, Order, Paving, Sink, Stage};

/// A box is not split below this width for the sake of the gap.
const FINEST: f64 = 1e-12;
/// Rounds of local search from each new incumbent.
const DESCENTS: usize = 10;
/// The most batches that pass without a search for a feasible point, and without the optimality tests.
const SCOUT_PAUSE: u32 = 4;
const TEST_PAUSE: u32 = 24;
/// With more groups of boxes than this, none is tested for a single optimiser.
const MOST_TESTED: usize = 200;

/// How tightly the optimum is to be enclosed; either suffices.
#[derive(Clone, Copy, Debug)]
pub struct Gaps {
    pub relative: f64,
    pub absolute: f64,
}

impl Gaps {
    pub fn of(options: &Options) -> Self {
        Self { relative: options.rel_gap.unwrap_or(1e-3), absolute: options.abs_gap.unwrap_or(1e-7) }
    }

    fn at(self, cost: f64) -> f64 {
        self.absolute.max(self.relative.min(1.0) * cost.abs())
    }

    /// The least lower bound that is near enough to `upper`. It never rises as that falls.
    fn enough(self, upper: f64) -> f64 {
        if upper.is_finite() { (upper - 0.999 * self.at(upper)).max(f64::MIN) } else { upper }
    }

    pub fn closed_by(self, cost: Interval) -> bool {
        cost.is_bounded() && cost.width() <= self.at(cost.magnitude())
    }
}

#[derive(Default)]
struct Incumbent {
    witness: Option<Witness>,
    /// Whether other processes have yet to hear of it.
    is_news: bool,
}

pub struct Optimum<'p> {
    costs: Costs<'p>,
    terrain: Terrain<'p>,
    conditions: OnceLock<Option<Conditions>>,
    policy: Policy,
    gaps: Gaps,
    /// The width to which the optimisers' boxes are refined.
    refinement: Option<f64>,
    /// If the boxes are not to be listed, those within the gap can simply be cut off.
    listed: bool,
    incumbent: Mutex<Incumbent>,
    /// As bits: the incumbent's cost, and the least cost in a box that could not be split.
    upper: AtomicU64,
    floor: AtomicU64,
}

fn load(number: &AtomicU64) -> f64 {
    f64::from_bits(number.load(Relaxed))
}

/// True if it was higher.
fn lower_to(number: &AtomicU64, value: f64) -> bool {
    number.fetch_update(Relaxed, Relaxed, |old| (value < f64::from_bits(old)).then_some(value.to_bits())).is_ok()
}

impl<'p> Optimum<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let (costs, none) = (Costs::new(problem), || AtomicU64::new(f64::INFINITY.to_bits()));
        let finest =
            if costs.thick { costs.eps(options, 0) } else { options.eps.map_or(FINEST, |eps| eps.min(FINEST)) };
        Self {
            policy: costs.policy(options, finest, Bisection::Curvature),
            terrain: Terrain::new(&costs),
            conditions: OnceLock::new(),
            costs,
            gaps: Gaps::of(options),
            refinement: options.eps,
            listed: options.boxes || options.eps.is_some(),
            incumbent: Mutex::default(),
            upper: none(),
            floor: none(),
        }
    }

    fn incumbent(&self) -> MutexGuard<'_, Incumbent> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn improves(&self, costs: &[Interval]) -> bool {
        costs[0].hi < load(&self.upper)
    }

    /// Returns the best of them, if it is the new incumbent.
    fn offer(&self, witnesses: Vec<Witness>, is_news: bool) -> Option<Witness> {
        let n = self.costs.n;
        let best = witnesses.into_iter().min_by(|a, b| a[n].hi.total_cmp(&b[n].hi))?;
        let mut incumbent = self.incumbent();
        lower_to(&self.upper, best[n].hi).then_some(())?;
        *incumbent = Incumbent { witness: Some(best.clone()), is_news };
        Some(best)
    }

    /// The costs that are still of interest.
    fn window(&self) -> Interval {
        Interval::new(
            f64::NEG_INFINITY,
            if self.listed { load(&self.upper) } else { self.gaps.enough(load(&self.upper)) },
        )
    }

    /// Whether splitting a box with this cost cannot narrow the optimum's enclosure by enough.
    fn is_settled(&self, cost: Interval) -> bool {
        let stuck =
            cost.lo >= load(&self.floor) && (cost.lo == f64::NEG_INFINITY || cost.width() <= self.gaps.at(cost.lo));
        stuck || cost.lo >= self.gaps.enough(load(&self.upper))
    }

    fn examiner(&self) -> Option<Examiner<'_>> {
        let conditions = self.conditions.get_or_init(|| budget::if_affordable(|| Conditions::new(&self.costs)));
        Examiner::new(&self.costs, conditions.as_ref()?, &self.policy)
    }

    /// Replaces each group of boxes by the one local minimiser in it, where that can be proved. If
    /// nothing else is left, that is the optimiser: the least cost over a compact set is attained.
    fn isolate(&self, boxes: Vec<&[Interval]>, alone: bool, hurried: Stopped<'_>) -> Paving {
        let (n, mut result) = (self.costs.n, Paving::new(self.dimension()));
        let groups = if boxes.len() <= 100 * MOST_TESTED {
            clusters(&boxes, |side| side.width().min(f64::MAX))
        } else {
            Vec::new()
        };
        let (mut loose, mut points) = (if groups.is_empty() { boxes.clone() } else { Vec::new() }, Vec::new());
        let mut examiner = ((1..=MOST_TESTED).contains(&groups.len()) && !hurried()).then(|| self.examiner()).flatten();
        for group in &groups {
            let examiner = examiner.as_mut().filter(|_| group.hull.iter().all(|side| side.is_bounded()) && !hurried());
            match examiner
                .and_then(|examiner| Some((budget::attempt(|| examiner.classify(&group.hull, hurried))?, examiner)))
            {
                Some((Finding::Nothing, _)) => {}
                Some((Finding::Minimiser(point), examiner)) => {
                    points.push(point[..n].iter().copied().chain(examiner.values()).collect::<Witness>())
                }
                _ => loose.extend(group.members.iter().map(|&member| boxes[member])),
            }
        }
        if alone {
            // No feasible point costs less than the search has shown, however wide its enclosure is.
            let least = boxes.iter().map(|sides| sides[n].lo).fold(f64::INFINITY, f64::min);
            points.iter_mut().for_each(|point| point[n].lo = point[n].lo.max(least).min(point[n].hi));
        }
        let upper = points.iter().map(|point| point[n].hi).fold(load(&self.upper), f64::min);
        points.retain(|point| point[n].lo <= upper);
        loose.retain(|sides| sides[n].lo <= upper);
        let only = alone && loose.is_empty() && points.len() == 1;
        let claim = if only { Claim::recorded(Status::Unique, false, Vec::new()) } else { Claim::POSSIBLE };
        points.iter().for_each(|point| result.push(&claim, point.iter().copied()));
        if !points.is_empty() {
            let confirm = || Scout::new(&self.costs, &self.terrain).confirm(&points, &|costs| self.improves(costs));
            self.offer(budget::attempt(confirm).unwrap_or_default(), true);
        }
        let (small, rest) = if self.refinement.is_some() {
            (Vec::new(), (0..loose.len()).collect())
        } else {
            small_clusters(&loose, self.policy.eps)
        };
        let kept = small.iter().map(|cluster| &cluster.hull[..]).chain(rest.into_iter().map(|member| loose[member]));
        kept.for_each(|sides| result.push(&Claim::POSSIBLE, sides.iter().copied()));
        result
    }
}

impl Task for Optimum<'_> {
    fn kind(&self) -> Kind {
        Kind::Optimum
    }

    fn eps(&self) -> f64 {
        self.refinement.unwrap_or(self.policy.eps)
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        vec![self.costs.domain()]
    }

    fn witnesses(&self) -> Vec<Witness> {
        self.incumbent().witness.iter().cloned().collect()
    }

    fn news(&self) -> Vec<Witness> {
        let is_news = std::mem::take(&mut self.incumbent().is_news);
        if is_news { self.witnesses() } else { Vec::new() }
    }

    fn learn(&self, witnesses: &[Witness]) {
        self.offer(Scout::new(&self.costs, &self.terrain).confirm(witnesses, &|costs| self.improves(costs)), false);
    }

    fn optimum(&self, least: f64) -> Option<Interval> {
        Some(Interval::new(least.min(self.window().hi), load(&self.upper)))
    }

    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        let (n, upper) = (self.costs.n, load(&self.upper));
        let (pending, settled): (Vec<_>, Vec<_>) =
            found.iter().filter(|(_, sides)| sides[n].lo <= upper).partition(|entry| *entry.0 == Claim::PENDING);
        let mut result = Paving::new(self.dimension());
        if self.listed {
            result = self.isolate(settled.into_iter().map(|entry| entry.1).collect(), pending.is_empty(), hurried);
        } else if upper.is_finite() || !settled.is_empty() {
            // What was cut off may hold optimisers, so all that can be said is that the domain does.
            let least = settled.iter().map(|entry| entry.1[n].lo).fold(self.window().hi, f64::min);
            result.push(&Claim::POSSIBLE, self.costs.problem.domain().into_iter().chain([Interval::new(least, upper)]));
        }
        pending.into_iter().for_each(|(claim, sides)| result.push(claim, sides.iter().copied()));
        result
    }
}

impl Goal for Optimum<'_> {
    fn dimension(&self) -> usize {
        self.costs.n + 1
    }

    fn order(&self) -> Order {
        Order::BestFirst
    }

    fn offload(&self) -> Offload<'_> {
        self.costs.offload(&self.policy)
    }

    fn refresh(&self, sides: &mut [Interval]) -> bool {
        sides[self.costs.n] = sides[self.costs.n].meet(self.window());
        !sides[self.costs.n].is_empty()
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        let (bounder, scout) = (Bounder::new(&self.costs, &self.policy), Scout::new(&self.costs, &self.terrain));
        let [scouting, monotony, concavity, stationarity] =
            [SCOUT_PAUSE, TEST_PAUSE, TEST_PAUSE, TEST_PAUSE].map(Backoff::new);
        Box::new(Minimiser {
            goal: self,
            bounder,
            scout,
            examiner: self.examiner(),
            scouting,
            monotony,
            concavity,
            stationarity,
        })
    }
}

struct Minimiser<'g, 'p> {
    goal: &'g Optimum<'p>,
    bounder: Bounder<'g>,
    scout: Scout<'g, 'p>,
    examiner: Option<Examiner<'g>>,
    scouting: Backoff,
    monotony: Backoff,
    concavity: Backoff,
    stationarity: Backoff,
}

fn volumes(sides: &[Pack], lanes: LaneSet) -> f64 {
    lanes.iter().map(|lane| lane_of(sides, lane).map(|side| (side.width() + FINEST).log2()).sum::<f64>()).sum()
}

impl Minimiser<'_, '_> {
    /// The optimality tests. An unbounded box is spared, as its cost may fall for ever.
    /// Returns the lanes that hold no optimiser, and those that have shrunk much.
    fn test(
        &mut self,
        sides: &mut [Pack],
        alive: LaneSet,
        refining: LaneSet,
        stopped: Stopped<'_>,
    ) -> (LaneSet, LaneSet) {
        let (goal, Some(examiner)) = (self.goal, &mut self.examiner) else { return (LaneSet::NONE, LaneSet::NONE) };
        let sides = &mut sides[..goal.costs.n];
        // With constraints, the conditions of Fritz John are too dear until the gap is closed.
        let stationary = refining != LaneSet::NONE || (goal.costs.limits.is_empty() && self.stationarity.is_due());
        if !(self.monotony.is_due() || stationary) {
            return (LaneSet::NONE, LaneSet::NONE);
        }
        let bounded = alive
            .iter()
            .filter(|&lane| lane_of(sides, lane).all(Interval::is_bounded))
            .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane));
        let (valid, before) = (examiner.prepare(sides, bounded, stopped), sides.to_vec());
        let shrunk =
            |before: &[Pack], sides: &[Pack], lanes: LaneSet| volumes(sides, lanes) < volumes(before, lanes) - 2.0;
        let mut emptied = examiner.monotone(sides, valid);
        self.monotony.record(emptied != LaneSet::NONE || shrunk(&before, sides, valid));
        if valid & !emptied != LaneSet::NONE && self.concavity.is_due() {
            let (before, concave) = (sides.to_vec(), examiner.concave(sides, valid & !emptied));
            self.concavity.record(concave != LaneSet::NONE || shrunk(&before, sides, valid));
            emptied |= concave;
        }
        if stationary {
            let (smooth, narrowed) = examiner.stationary(sides, valid & !emptied, stopped);
            self.stationarity.record(smooth & (!narrowed.alive | narrowed.again) != LaneSet::NONE);
            emptied |= smooth & !narrowed.alive;
        }
        (
            emptied,
            (valid & !emptied)
                .iter()
                .filter(|&lane| shrunk(&before, sides, LaneSet::only(lane)))
                .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane)),
        )
    }

    /// Tries the best vertex of each box's relaxation, or its middle, and descends from a success.
    fn scout(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) {
        let (goal, toolbox) = (self.goal, &self.bounder.toolbox);
        let wanted = &|costs: &[Interval]| goal.improves(costs);
        let guess =
            |j: usize, lane: usize| toolbox.vertex(j, lane).unwrap_or_else(|| cut::point(sides[j].get(lane), 0.5));
        let before = load(&goal.upper);
        let mut best = goal.offer(self.scout.explore(sides, lanes, guess, wanted, stopped), true);
        if best.is_none() && goal.costs.limits.is_empty() {
            best = goal.offer(
                self.scout.explore(sides, lanes, |j, lane| cut::point(sides[j].get(lane), 0.5), wanted, stopped),
                true,
            );
        }
        self.scouting.record(best.is_some());
        let (frame, mut last): (Vec<Interval>, _) =
            (lane_of(sides, lanes.iter().next().unwrap_or(0)).collect(), before);
        for _ in 0..DESCENTS {
            let Some(from) =
                best.filter(|best| last - best[goal.costs.n].hi > 0.02 * goal.gaps.at(best[goal.costs.n].hi))
            else {
                break;
            };
            last = from[goal.costs.n].hi;
            best = goal.offer(self.scout.descend(&from, &frame, wanted, stopped), true);
        }
    }
}

impl Judge for Minimiser<'_, '_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let (goal, n) = (self.goal, self.goal.costs.n);
        let cost = batch.sides[n].meet(Pack::constant(goal.window()));
        let lanes = batch.lanes & !cost.is_empty().lanes();
        if lanes == LaneSet::NONE {
            return;
        }
        batch.sides[n] = Pack::select(cost.is_empty(), batch.sides[n], cost);
        let narrowed = self.bounder.contract(batch, lanes, stopped);
        let settled = narrowed
            .alive
            .iter()
            .filter(|&lane| goal.is_settled(batch.sides[n].get(lane)))
            .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane));
        let refining = if goal.refinement.is_some() { settled } else { LaneSet::NONE };
        let (emptied, shrunk) = if narrowed.alive == LaneSet::NONE {
            (LaneSet::NONE, LaneSet::NONE)
        } else {
            self.test(&mut batch.sides, narrowed.alive, refining, stopped)
        };
        let (alive, sides) = (narrowed.alive & !emptied, &batch.sides);
        // A box that is too small to split gets no later chance.
        let last = alive.iter().any(|lane| self.bounder.bisection(sides, lane, 1e3 * goal.policy.eps).is_none());
        if alive != LaneSet::NONE && (self.scouting.is_due() || last) {
            self.scout(sides, alive, stopped);
        }
        for lane in alive.iter().filter(|&lane| sides[n].get(lane).intersects(goal.window())) {
            let cost = sides[n].get(lane);
            let (settled, next) = (goal.is_settled(cost), |stage| Note { stage, key: cost.lo, ..batch.notes[lane] });
            let eps = match goal.refinement {
                _ if !settled => {
                    if cost.lo == f64::NEG_INFINITY && !goal.costs.thick {
                        0.0
                    } else {
                        goal.policy.eps
                    }
                }
                refinement => refinement.filter(|_| cost.lo > f64::NEG_INFINITY).unwrap_or(f64::INFINITY),
            };
            match self.bounder.bisection(sides, lane, eps) {
                _ if stopped() || (!settled && shrunk.contains(lane)) => {
                    _ = sink.requeue(sides, lane, next(Stage::Host))
                }
                Some(_) if (narrowed.again | shrunk).contains(lane) => _ = sink.requeue(sides, lane, next(Stage::Host)),
                Some(cut) => sink.split(sides, lane, next(Stage::Open), cut),
                None => {
                    let lowest = !settled && lower_to(&goal.floor, cost.lo);
                    if goal.listed || lowest {
                        sink.report(&Claim::POSSIBLE, lane_of(sides, lane), true);
                    }
                }
            }
        }
    }

    fn counters(&self) -> Counters {
        self.bounder.counters()
    }
}
