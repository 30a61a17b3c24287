//! One thread's use of the lifted relaxation: on the boxes of a batch, and in dives for whole numbers.

use super::branching;
use crate::bound::lifted::{Basis, Relaxation};
use crate::budget::Stopped;
use crate::contract::Cut;
use crate::goal::optimum::memory::{Memo, Memory};
use crate::goal::optimum::optimisation::{Lifting, Optimisation};
use crate::interval::simd::LANES;
use crate::interval::{Interval, LaneSet, broadcast, lane_of, set_lane};
use crate::search::Batch;

/// The work that bounding the unbounded may take on one box, and narrowing the sides of the first.
const WORK_FOR_THE_FIRST_BOX: u64 = 4_000_000;
/// A dive solves so many programs at most for each whole variable.
const DIVE_LENGTH: usize = 2;

/// What the relaxation has to say of a box that it has not emptied.
#[derive(Clone, Default)]
pub struct Advice {
    pub vertex: Option<Vec<f64>>,
    pub cut: Option<Cut>,
    /// Whether the box has shrunk so much that another round is better than a split.
    pub has_shrunk: bool,
}

pub struct Relaxing<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    memory: &'g Memory,
    relaxation: Relaxation<'g>,
    /// Of the last box, for one that has none of its own.
    last_basis: Option<Basis>,
    /// For each lane of the last batch.
    pub advice: [Advice; LANES],
    /// The work that narrowing sides has earned and not yet spent.
    narrowing_credit: f64,
    unbounded_credit: f64,
    unbounded_at: f64,
    pub optional_work: u64,
}

impl<'g, 'p> Relaxing<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>, Lifting { lifted, memory, .. }: &'g Lifting) -> Self {
        let relaxation = Relaxation::new(lifted);
        Self {
            optimisation,
            memory,
            relaxation,
            last_basis: None,
            advice: Default::default(),
            narrowing_credit: 0.0,
            unbounded_credit: 0.0,
            unbounded_at: f64::INFINITY,
            optional_work: 0,
        }
    }

    pub fn is_on(&self, lifting: &Lifting) -> bool {
        std::ptr::eq(self.memory, &lifting.memory)
    }

    pub fn work(&mut self) -> u64 {
        self.relaxation.work()
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a feasible point with a cost in their last side.
    pub fn prune(&mut self, batch: &mut Batch, lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let alive = self.relaxation.propagate(&mut batch.sides, lanes);
        alive.filter(|lane| stopped() || self.prune_box(batch, lane, stopped))
    }

    fn prune_box(&mut self, batch: &mut Batch, lane: usize, stopped: Stopped<'_>) -> bool {
        let Optimisation { costs, bounds, policy, .. } = self.optimisation;
        let before: Vec<Interval> = batch.lane(lane).collect();
        let work_before = self.work();
        let memo = self.memory.recall(batch.notes[lane].memo);
        let basis = memo.as_ref().map(|memo| &memo.basis).or(self.last_basis.as_ref());
        let is_cold = memo.is_none();
        let mut is_alive = self.relaxation.load(lane, basis.unwrap_or(&Basis::default()))
            && self.relaxation.bound_cost(is_cold, bounds.near_enough(), stopped);
        if let Some(branch) = memo.and_then(|memo| memo.branch) {
            let reached = if is_alive { self.relaxation.estimate() } else { before[costs.n].hi };
            branching::learn(self.memory, branch, before[branch.variable], reached);
        }
        if !is_alive {
            return false;
        }
        let basis = self.relaxation.basis();
        let vertex = self.relaxation.vertex().map(<[f64]>::to_vec);
        let blame = vertex.as_ref().map(|_| self.relaxation.blame(self.optimisation.propagated_domain()));
        let plain = (self.work() - work_before) as f64;

        let mut sides: Vec<Interval> = self.relaxation.sides().collect();
        let is_open = !bounds.is_settled(sides[costs.n]);
        let fractional = vertex.as_ref().map_or(Vec::new(), |vertex| branching::fractional(costs, vertex, &sides));
        let branch =
            if is_open { branching::by_record(self.memory, &mut self.relaxation, &fractional, &sides) } else { None };

        self.unbounded_credit += 0.1 * plain;
        if self.unbounded_at == f64::INFINITY && bounds.upper() < f64::INFINITY {
            self.unbounded_credit = 0.0;
            self.unbounded_at = bounds.upper();
        }
        if is_open && self.relaxation.has_unbounded_variables() && self.unbounded_credit >= 0.0 {
            let start = self.work();
            is_alive = self.relaxation.bound_the_unbounded(WORK_FOR_THE_FIRST_BOX, stopped);
            let open_ends = |sides: &mut dyn Iterator<Item = Interval>| sides.filter(|side| !side.is_bounded()).count();
            if is_alive && open_ends(&mut self.relaxation.sides()) == open_ends(&mut sides.iter().copied()) {
                self.unbounded_credit -= (self.work() - start) as f64;
            }
        } else if let Some(blame) = blame.as_ref().filter(|_| is_open) {
            self.narrowing_credit += 0.2_f64 * plain;
            let mut variables: Vec<usize> = (0..costs.n).filter(|&j| blame[j] > 0.0).collect();
            if self.narrowing_credit >= 0.0 && self.last_basis.is_some() && !variables.is_empty() {
                variables.sort_by(|&a, &b| blame[b].total_cmp(&blame[a]));
                let start = self.work();
                let allowed = (10.0_f64 * plain) as u64;
                is_alive = self.relaxation.narrow_sides(&variables, allowed, stopped);
                let narrowed: Vec<Interval> = self.relaxation.sides().collect();
                let gained = if is_alive { bits(&variables, &sides, &narrowed) } else { 3.0 };
                self.narrowing_credit += 1.0_f64 * gained.min(10.0) * plain - (self.work() - start) as f64;
                self.narrowing_credit = self.narrowing_credit.min(100.0 * plain);
            }
        }
        self.optional_work += self.work() - work_before - if self.last_basis.is_none() { 0 } else { plain as u64 };
        if !is_alive {
            return false;
        }
        sides = self.relaxation.sides().collect();
        set_lane(&mut batch.sides, lane, sides.iter().copied());

        let branch = branch
            .filter(|branch| sides[branch.variable].lo < branch.value && branch.value < sides[branch.variable].hi);
        let cut = match (branch, &blame, &vertex) {
            (Some(branch), ..) => {
                Some(costs.between_whole_numbers(Cut { variable: branch.variable, gap: Interval::point(branch.value) }))
            }
            (None, Some(blame), Some(vertex)) => branching::by_blame(costs, blame, vertex, &sides, policy.eps),
            _ => None,
        };
        let blamed: Vec<usize> = (0..costs.n)
            .filter(|&j| blame.as_ref().is_some_and(|blame| blame[j] > 0.0) || !before[j].is_bounded())
            .collect();
        let has_shrunk = bits(&blamed, &before, &sides) > 2.0_f64.max(0.3_f64 * blamed.len() as f64);
        batch.notes[lane].memo =
            self.memory.keep(Memo { basis: basis.clone(), branch: branch.filter(|_| !has_shrunk) });
        self.last_basis = Some(basis);
        self.advice[lane] = Advice { vertex, cut, has_shrunk };
        true
    }

    /// Rounds one fractional variable after another, and solves the relaxation again each time. Returns a vertex at which
    /// all are whole. `sides` end with the cost. Odd `turn`s round up, which suits choices that allow something.
    pub fn dive(&mut self, mut sides: Vec<Interval>, memo: u32, turn: usize, stopped: Stopped<'_>) -> Option<Vec<f64>> {
        let costs = &self.optimisation.costs;
        let mut basis = self.memory.recall(memo).map_or_else(Basis::default, |memo| memo.basis.clone());
        let mut other_way: Option<Vec<Interval>> = None;
        for _ in 0..DIVE_LENGTH * costs.is_whole.iter().filter(|&&is_whole| is_whole).count() + 1 {
            let mut packs = broadcast(&sides);
            let is_alive = self.relaxation.propagate(&mut packs, LaneSet::FIRST).any()
                && self.relaxation.load(0, &basis)
                && self.relaxation.bound_cost(false, f64::INFINITY, stopped);
            let Some(vertex) = self.relaxation.vertex().filter(|_| is_alive && !stopped()) else {
                sides = other_way.take()?;
                continue;
            };
            basis = self.relaxation.basis();
            sides = self.relaxation.sides().collect();
            let rounded = |value: f64| if turn % 2 == 1 { value.ceil() } else { value.round() };
            let distance = |&(_, value): &(usize, f64)| (rounded(value) - value).abs();
            let nearest = branching::fractional(costs, vertex, &sides)
                .into_iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let Some((variable, value)) = nearest else { return Some(vertex.to_vec()) };
            let mut parts =
                [Interval::new(sides[variable].lo, value.floor()), Interval::new(value.ceil(), sides[variable].hi)];
            if rounded(value) > value {
                parts.reverse();
            }
            sides[variable] = parts[1];
            other_way = Some(sides.clone());
            sides[variable] = parts[0];
        }
        None
    }
}

/// By how many halvings those sides have shrunk, in all.
fn bits(variables: &[usize], before: &[Interval], after: &[Interval]) -> f64 {
    let width = |side: Interval| side.width().clamp(1e-9, 1e30);
    variables.iter().map(|&j| (width(before[j]) / width(after[j])).log2()).sum()
}
