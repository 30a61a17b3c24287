//! The work that exact algebra may still do.

use crate::budget;

/// The unit is one step on one term with short coefficients, which takes about 100 ns.
pub struct Effort(usize);

impl Effort {
    pub fn new(steps: usize) -> Self {
        Self(steps)
    }

    /// `None` unless that much was left. After one refusal it grants nothing.
    #[must_use]
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.charge(steps);
        (self.0 > 0).then_some(())
    }

    /// For work that is done in any case.
    pub fn charge(&mut self, steps: usize) {
        budget::step();
        self.0 = self.0.saturating_sub(steps);
    }

    pub fn left(&self) -> usize {
        self.0
    }
}

/// The steps that a product of two numbers of so many bits counts for.
pub fn of_product(first: usize, second: usize) -> usize {
    1 + (first / 64 + 1) * (second / 64 + 1) / 64
}

/// The same for a sum or product of fractions, which must be brought to lowest terms.
pub fn of_fractions(bits: usize) -> usize {
    1 + bits / 32 + (bits / 256).pow(2)
}
