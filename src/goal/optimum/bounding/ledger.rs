//! Shares the work between the contractors and a dearer bound, by the progress that each makes.
//!
//! A box's *progress* is the share of its cost's side that a round cuts off from below, or one if it is discarded. The
//! bound earns what the contractors would have spent on its progress, times a bonus: theirs comes first, and so is the
//! easier. It is used while its account is in credit, and always gets a small allowance.

use crate::interval::Interval;

/// The share of the contractors' work that is paid in, whatever the bound does.
const ALLOWANCE: f64 = 0.1;
/// The weight of the past in the contractors' sums, for each box.
const MEMORY: f64 = 0.995;
/// Both are credited with at least this progress on each box.
const LEAST_PROGRESS: f64 = 0.002;
/// The account holds no more than so many uses of the bound.
const MOST_CREDIT: f64 = 100.0;

/// `after` is `None` if the box was discarded.
pub fn progress(before: Interval, after: Option<Interval>) -> f64 {
    let Some(after) = after else { return 1.0 };
    if before.lo == f64::NEG_INFINITY {
        return if after.lo > before.lo { 1.0 } else { 0.0 };
    }
    let span = if before.is_bounded() { before.width() } else { before.lo.abs() + (after.lo - before.lo) };
    if after.lo > before.lo { ((after.lo - before.lo) / span).min(1.0) } else { 0.0 }
}

pub struct Ledger {
    bonus: f64,
    credit: f64,
    is_used: bool,
    /// The contractors' running sums.
    work: f64,
    progress: f64,
}

impl Ledger {
    /// The bound waits until the contractors have done so much work.
    pub fn new(wait: f64, bonus: f64) -> Self {
        Self { bonus, credit: -ALLOWANCE * wait, is_used: false, work: 0.0, progress: 0.0 }
    }

    /// One that is always in credit.
    pub fn unlimited() -> Self {
        Self::new(0.0, f64::INFINITY)
    }

    pub fn end_wait(&mut self) {
        if !self.is_used {
            self.credit = self.credit.max(0.0);
        }
    }

    /// Of what the bound has spent. It may still have to wait.
    pub fn forgive(&mut self) {
        if self.is_used {
            self.credit = self.credit.max(0.0);
        }
    }

    pub fn is_in_credit(&self) -> bool {
        self.credit >= 0.0 || self.bonus == f64::INFINITY
    }

    /// For a round of the contractors on so many boxes.
    pub fn book_contractors(&mut self, boxes: usize, work: u64, progress: f64) {
        let kept = MEMORY.powi(boxes as i32);
        self.work = kept * self.work + work as f64;
        self.progress = kept * self.progress + progress + LEAST_PROGRESS * boxes as f64;
        self.credit += ALLOWANCE * work as f64;
    }

    /// For a use of the bound on so many boxes.
    pub fn book_bound(&mut self, boxes: usize, work: u64, progress: f64) {
        self.is_used = true;
        let earned = self.bonus * (progress + LEAST_PROGRESS * boxes as f64) * self.work / self.progress;
        self.credit = (self.credit + earned - work as f64).min(MOST_CREDIT * work as f64 / boxes as f64);
    }
}
