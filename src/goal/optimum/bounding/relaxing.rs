//! One thread's use of the lifted relaxation: on the boxes of a batch, and in dives for whole numbers.

use super::branching;
use crate::bound::lifted::{Basis, Relaxation};
use crate::budget::Stopped;
use crate::contract::Cut;
use crate::goal::optimum::memory::{Branch, Memo, Memory};
use crate::goal::optimum::optimisation::{Lifting, Optimisation};
use crate::interval::simd::LANES;
use crate::interval::{Interval, LaneSet, broadcast, set_lane};
use crate::search::Batch;

/// The work that bounding the unbounded may take on one box. While it fails, it gets this share of the other work.
const MOST_BOUNDING_WORK: u64 = 4_000_000;
const BOUNDING_ALLOWANCE: f64 = 0.1;
/// The next four are multiples of the work on a box's cost. Narrowing its sides may take so much; it earns so much for
/// each box, and so much for each halving of a side; and it saves up no more than the last.
const MOST_NARROWING_WORK: f64 = 10.0;
const NARROWING_ALLOWANCE: f64 = 0.2;
const WORTH_OF_A_HALVING: f64 = 1.0;
const MOST_NARROWING_CREDIT: f64 = 100.0;
/// A box that is emptied counts for so many halvings, and none for more than the second.
const HALVINGS_OF_A_DISCARD: f64 = 3.0;
const MOST_HALVINGS: f64 = 10.0;
/// A box has shrunk much after so many halvings of the sides that are to blame, and so many for each of them.
const SHRUNK: f64 = 2.0;
const SHRUNK_FOR_EACH: f64 = 0.3;
/// A vertex with less blame than this in all is nearly feasible.
const NO_BLAME: f64 = 1e-5;
/// A dive solves so many programs at most for each whole variable.
const DIVE_LENGTH: usize = 2;

/// What the relaxation has to say of a box that it has not emptied.
#[derive(Clone, Default)]
pub struct Advice {
    pub vertex: Option<Vec<f64>>,
    /// Whether that seems to be feasible, with the cost that the relaxation gives it.
    pub is_feasible: bool,
    pub cut: Option<Cut>,
    /// Whether the box has shrunk so much that another round is better than a split.
    pub has_shrunk: bool,
}

/// Where a box's cost is least in its relaxation.
struct Vertex {
    point: Vec<f64>,
    /// For each variable.
    blame: Vec<f64>,
    branch: Option<Branch>,
}

impl Vertex {
    /// The variables with some blame, the most first.
    fn blamed(&self) -> Vec<usize> {
        let mut variables: Vec<usize> = (0..self.blame.len()).filter(|&j| self.blame[j] > 0.0).collect();
        variables.sort_by(|&a, &b| self.blame[b].total_cmp(&self.blame[a]));
        variables
    }
}

pub struct Relaxing<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    memory: &'g Memory,
    relaxation: Relaxation<'g>,
    /// Of the last box, for one that has none of its own.
    last_basis: Option<Basis>,
    /// For each lane of the last batch.
    pub advice: [Advice; LANES],
    /// The incumbent's cost when its tangents were last added, and when bounding the unbounded last had a fresh start.
    touched_at: f64,
    bounded_at: f64,
    /// The work that those two have earned and not yet spent.
    narrowing_credit: f64,
    bounding_credit: f64,
    /// All work but that on the boxes' costs. It has those accounts, or is done only a few times.
    pub optional_work: u64,
}

impl<'g, 'p> Relaxing<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>, Lifting { lifted, memory, .. }: &'g Lifting) -> Self {
        Self {
            optimisation,
            memory,
            relaxation: Relaxation::new(lifted),
            last_basis: None,
            advice: Default::default(),
            touched_at: f64::INFINITY,
            bounded_at: f64::INFINITY,
            narrowing_credit: 0.0,
            bounding_credit: 0.0,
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
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let before: Vec<Interval> = batch.lane(lane).collect();
        let is_first = self.last_basis.is_none();
        let start = self.work();
        if !self.bound_cost(lane, batch.notes[lane].memo, &before, stopped) {
            return false;
        }
        let plain = self.work() - start;
        let basis = self.relaxation.basis();
        let sides: Vec<Interval> = self.relaxation.sides().collect();
        let is_open = !bounds.is_settled(sides[costs.n]);
        let vertex = self.vertex(&sides, is_open);
        let is_alive = match &vertex {
            _ if !is_open => true,
            _ if self.relaxation.has_unbounded_variables() => self.bound_the_unbounded(&sides, plain as f64, stopped),
            // The first box has no incumbent yet, and comes back when it has.
            Some(vertex) if !is_first => self.narrow_sides(&vertex.blamed(), &sides, plain as f64, stopped),
            _ => true,
        };
        self.optional_work += self.work() - start - if is_first { 0 } else { plain };
        if !is_alive {
            return false;
        }

        set_lane(&mut batch.sides, lane, self.relaxation.sides());
        let (advice, branch) = self.advise(vertex, &before);
        batch.notes[lane].memo = self.memory.keep(Memo { basis: basis.clone(), branch });
        self.last_basis = Some(basis);
        self.advice[lane] = advice;
        true
    }

    /// False if the box, which has those `sides`, holds no feasible point; and so for the two methods that narrow it.
    fn bound_cost(&mut self, lane: usize, memo: u32, sides: &[Interval], stopped: Stopped<'_>) -> bool {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let memo = self.memory.recall(memo);
        let basis = memo.as_ref().map(|memo| &memo.basis).or(self.last_basis.as_ref());
        let mut is_alive = self.relaxation.load(lane, basis.unwrap_or(&Basis::default()));
        let news = (is_alive && bounds.upper() < self.touched_at).then(|| bounds.incumbent()).flatten();
        if let Some(incumbent) = &news {
            self.touched_at = bounds.near_enough();
            self.relaxation.touch(incumbent[..costs.n].iter().map(|side| side.mid()));
        }
        is_alive = is_alive
            && self.relaxation.bound_cost(self.last_basis.is_none() || news.is_some(), bounds.near_enough(), stopped);
        if let Some(branch) = memo.and_then(|memo| memo.branch) {
            let reached = if is_alive { self.relaxation.estimate() } else { sides[costs.n].hi };
            branching::learn(self.memory, branch, sides[branch.variable], reached);
        }
        is_alive
    }

    fn vertex(&mut self, sides: &[Interval], is_open: bool) -> Option<Vertex> {
        let point = self.relaxation.vertex()?.to_vec();
        let blame = self.relaxation.blame(self.optimisation.propagated_domain());
        let fractional =
            if is_open { branching::fractional(&self.optimisation.costs, &point, sides) } else { Vec::new() };
        Some(Vertex {
            branch: branching::by_record(self.memory, &mut self.relaxation, &fractional, sides),
            point,
            blame,
        })
    }

    /// `plain` is the work that the box's cost has taken.
    fn bound_the_unbounded(&mut self, sides: &[Interval], plain: f64, stopped: Stopped<'_>) -> bool {
        let upper = self.optimisation.bounds.upper();
        self.bounding_credit += BOUNDING_ALLOWANCE * plain;
        if self.bounded_at == f64::INFINITY && upper < f64::INFINITY {
            (self.bounded_at, self.bounding_credit) = (upper, 0.0);
        }
        if self.bounding_credit < 0.0 {
            return true;
        }
        let start = self.work();
        let is_alive = self.relaxation.bound_the_unbounded(MOST_BOUNDING_WORK, stopped);
        if is_alive
            && self.relaxation.sides().zip(sides).all(|(after, before)| after.is_bounded() == before.is_bounded())
        {
            self.bounding_credit -= (self.work() - start) as f64;
        }
        is_alive
    }

    fn narrow_sides(&mut self, variables: &[usize], sides: &[Interval], plain: f64, stopped: Stopped<'_>) -> bool {
        self.narrowing_credit += NARROWING_ALLOWANCE * plain;
        if self.narrowing_credit < 0.0 || variables.is_empty() {
            return true;
        }
        let start = self.work();
        let is_alive = self.relaxation.narrow_sides(variables, (MOST_NARROWING_WORK * plain) as u64, stopped);
        let narrowed: Vec<Interval> = self.relaxation.sides().collect();
        let gained =
            if is_alive { halvings(variables, sides, &narrowed).min(MOST_HALVINGS) } else { HALVINGS_OF_A_DISCARD };
        self.narrowing_credit += WORTH_OF_A_HALVING * gained * plain - (self.work() - start) as f64;
        self.narrowing_credit = self.narrowing_credit.min(MOST_NARROWING_CREDIT * plain);
        is_alive
    }

    /// For a box that had those sides `before`. With it comes the branch that its parts are to report on.
    fn advise(&self, vertex: Option<Vertex>, before: &[Interval]) -> (Advice, Option<Branch>) {
        let Optimisation { costs, policy, .. } = self.optimisation;
        let sides: Vec<Interval> = self.relaxation.sides().collect();
        let counts =
            |&j: &usize| vertex.as_ref().is_some_and(|vertex| vertex.blame[j] > 0.0) || !before[j].is_bounded();
        let counting: Vec<usize> = (0..costs.n).filter(counts).collect();
        let has_shrunk = halvings(&counting, before, &sides) > SHRUNK.max(SHRUNK_FOR_EACH * counting.len() as f64);
        let Some(Vertex { point, blame, branch }) = vertex else {
            return (Advice { has_shrunk, ..Advice::default() }, None);
        };

        let is_feasible = branch.is_none() && costs.compounds.is_empty() && blame.iter().sum::<f64>() < NO_BLAME;
        let branch = branch.filter(|branch| Interval::point(branch.value).is_interior_to(sides[branch.variable]));
        let cut = match branch {
            Some(Branch { variable, value, .. }) => {
                Some(costs.between_whole_numbers(Cut { variable, gap: Interval::point(value) }))
            }
            None => branching::by_blame(costs, &blame, &point, &sides, policy.eps),
        };
        (Advice { vertex: Some(point), is_feasible, cut, has_shrunk }, branch.filter(|_| !has_shrunk))
    }

    /// Rounds one fractional variable after another, and solves the relaxation again each time. Returns a vertex at which
    /// all are whole. `sides` end with the cost. Odd `turn`s round up, which suits choices that allow something.
    pub fn dive(&mut self, mut sides: Vec<Interval>, memo: u32, turn: usize, stopped: Stopped<'_>) -> Option<Vec<f64>> {
        let costs = &self.optimisation.costs;
        let mut basis = self.memory.recall(memo).map_or_else(Basis::default, |memo| memo.basis.clone());
        let mut other_way: Option<Vec<Interval>> = None;
        for _ in 0..=DIVE_LENGTH * costs.is_whole.iter().filter(|&&is_whole| is_whole).count() {
            let is_alive = self.relaxation.propagate(&mut broadcast(&sides), LaneSet::FIRST).any()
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
fn halvings(variables: &[usize], before: &[Interval], after: &[Interval]) -> f64 {
    let width = |side: Interval| side.width().clamp(1e-9, 1e30);
    variables.iter().map(|&j| (width(before[j]) / width(after[j])).log2()).sum()
}
