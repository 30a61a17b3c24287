//! What all threads know of the least cost. Each cut by cost rests on this.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::interval::Interval;
use crate::options::Options;
use crate::search::Witness;

/// Below this, the lanes' upper bounds of a cost may stop falling, so feasible points cannot be told apart.
pub const LOWEST_COST: f64 = -1e290;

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

    pub(super) fn at(self, cost: f64) -> f64 {
        self.absolute.max(self.relative.min(1.0) * cost.abs())
    }

    /// The least lower bound that is near enough to `upper`. It never rises as that falls.
    fn near_enough(self, upper: f64) -> f64 {
        if upper.is_finite() { (upper - 0.999 * self.at(upper)).max(f64::MIN) } else { upper }
    }

    pub fn closed_by(self, cost: Interval) -> bool {
        cost.is_bounded() && cost.width() <= self.at(cost.magnitude())
    }
}

/// A number that begins at infinity and only falls, and is read without a lock.
struct Least(AtomicU64);

impl Least {
    fn new() -> Self {
        Self(AtomicU64::new(f64::INFINITY.to_bits()))
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    /// True if it was higher.
    fn lower_to(&self, value: f64) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |old| (value < f64::from_bits(old)).then_some(value.to_bits())).is_ok()
    }
}

#[derive(Default)]
struct Incumbent {
    witness: Option<Witness>,
    /// Whether other processes have yet to hear of it.
    is_news: bool,
}

pub struct Bounds {
    pub gaps: Gaps,
    /// Whether the result must cover every optimiser, or only enclose the least cost.
    pub wants_optimisers: bool,
    incumbent: Mutex<Incumbent>,
    /// The incumbent's cost.
    upper: Least,
    /// The least cost in a reported box that could not be split. The optimum's lower bound can rise no higher.
    floor: Least,
}

/// An upper bound of its cost, which is its last side.
pub fn cost_of(witness: &Witness) -> f64 {
    witness[witness.len() - 1].hi
}

impl Bounds {
    pub fn new(options: &Options) -> Self {
        Self {
            gaps: Gaps::of(options),
            wants_optimisers: options.boxes || options.eps.is_some(),
            incumbent: Mutex::default(),
            upper: Least::new(),
            floor: Least::new(),
        }
    }

    pub fn upper(&self) -> f64 {
        self.upper.get()
    }

    /// The least cost that is within the gap of the incumbent's.
    pub fn near_enough(&self) -> f64 {
        self.gaps.near_enough(self.upper())
    }

    /// Whether that lower bound is within the gap of an incumbent's cost.
    pub fn is_closed_by(&self, least: f64) -> bool {
        least.is_finite() && least >= self.near_enough()
    }

    /// The costs that are still of interest. None above the incumbent's is least. If optimisers are not wanted,
    /// those within the gap of it go too, as the optimum's lower bound is never reported above this window.
    pub fn window(&self) -> Interval {
        let highest = if self.wants_optimisers { self.upper() } else { self.near_enough() };
        Interval::new(f64::NEG_INFINITY, highest)
    }

    /// Whether splitting a box with this cost cannot narrow the optimum's enclosure by enough. If so, its cost is
    /// at or above the floor, or within the gap of the incumbent.
    pub fn is_settled(&self, cost: Interval) -> bool {
        let is_out_of_range = cost.lo == f64::NEG_INFINITY || self.upper() < LOWEST_COST;
        let is_as_good_as_it_gets = is_out_of_range || cost.width() <= self.gaps.at(cost.lo);
        (self.is_above_floor(cost) && is_as_good_as_it_gets) || cost.lo >= self.near_enough()
    }

    /// Whether a box that has been reported keeps the optimum's lower bound at or below this cost.
    pub fn is_above_floor(&self, cost: Interval) -> bool {
        cost.lo >= self.floor.get()
    }

    /// For a box that cannot be split. If this answers true, the box must be reported.
    pub fn lower_floor(&self, cost: Interval) -> bool {
        self.floor.lower_to(cost.lo)
    }

    /// For when the boxes that were reported are thrown away.
    pub fn forget_floor(&self) {
        self.floor.0.store(f64::INFINITY.to_bits(), Relaxed);
    }

    /// Whether a feasible point with these costs would be the new incumbent.
    pub fn is_improved_by(&self, costs: &[Interval]) -> bool {
        costs[0].hi < self.upper()
    }

    /// Takes witnesses that this process has found. Returns the best of them, if it is the new incumbent.
    pub fn offer(&self, witnesses: Vec<Witness>) -> Option<Witness> {
        let best = best_of(witnesses)?;
        self.replace_incumbent(Incumbent { witness: Some(best.clone()), is_news: true }).then_some(best)
    }

    /// Takes witnesses from elsewhere, which have been proved again.
    pub fn learn(&self, witnesses: Vec<Witness>) {
        self.replace_incumbent(Incumbent { witness: best_of(witnesses), is_news: false });
    }

    pub fn incumbent(&self) -> Option<Witness> {
        self.lock().witness.clone()
    }

    /// The incumbent, if other processes have yet to hear of it.
    pub fn take_news(&self) -> Option<Witness> {
        let mut incumbent = self.lock();
        if std::mem::take(&mut incumbent.is_news) { incumbent.witness.clone() } else { None }
    }

    /// False if the candidate is no better.
    fn replace_incumbent(&self, candidate: Incumbent) -> bool {
        let mut incumbent = self.lock();
        let is_better = candidate.witness.as_ref().is_some_and(|witness| self.upper.lower_to(cost_of(witness)));
        if is_better {
            *incumbent = candidate;
        }
        is_better
    }

    fn lock(&self) -> MutexGuard<'_, Incumbent> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn best_of(witnesses: Vec<Witness>) -> Option<Witness> {
    witnesses.into_iter().min_by(|a, b| cost_of(a).total_cmp(&cost_of(b)))
}
