//! The work that one box may take, counted in operations, so that the answer is the same on every machine.

use std::cell::Cell;

/// About a second. An operation is one sum or product of intervals.
pub const FOR_CHECKING: usize = 100_000_000;
/// What `solve` spends before it withdraws a claim. More work never confirms less.
pub const FOR_SOLVING: usize = 4_000_000;
/// However large the model is, a box may take so many of its dearest steps.
const LEAST_STEPS: usize = 64;

pub struct Allowance {
    left: Cell<usize>,
}

impl Allowance {
    /// Of so many `operations`, and a few steps of that cost.
    pub fn new(operations: usize, step: usize) -> Self {
        Self { left: Cell::new(operations.saturating_add(step.saturating_mul(LEAST_STEPS))) }
    }

    /// Whether that much was left. After one refusal it grants nothing.
    pub fn spend(&self, operations: usize) -> bool {
        self.left.set(self.left.get().saturating_sub(operations));
        !self.is_spent()
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }
}
