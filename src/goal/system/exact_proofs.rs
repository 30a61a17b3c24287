//! When a judge asks the certifier about a box. Its exact proofs take a hundred times as long as a round.

use std::cell::OnceCell;

use super::constraints::Constraints;
use crate::certify::{Certifier, Settled};
use crate::interval::Interval;

/// The failures that are allowed at first, for each success, and at most. Beyond those, one box in so many is tried.
const FIRST_CREDIT: u32 = 64;
const CREDIT_PER_SUCCESS: u32 = 16;
const MOST_CREDIT: u32 = 1024;
const TRIAL_PERIOD: u32 = 256;

struct Credit {
    left: u32,
    refusals: u32,
}

impl Credit {
    const FIRST: Self = Self { left: FIRST_CREDIT, refusals: 0 };

    fn try_with<T>(&mut self, proof: impl FnOnce() -> Option<T>) -> Option<T> {
        if self.left == 0 {
            self.refusals = (self.refusals + 1) % TRIAL_PERIOD;
            if self.refusals > 0 {
                return None;
            }
        }
        let proved = proof();
        self.left = if proved.is_some() {
            (self.left + CREDIT_PER_SUCCESS).min(MOST_CREDIT)
        } else {
            self.left.saturating_sub(1)
        };
        proved
    }
}

pub struct ExactProofs<'g> {
    constraints: &'g Constraints,
    certifier: OnceCell<Option<Certifier<'g>>>,
    for_roots: Credit,
    for_plateaus: Credit,
}

impl<'g> ExactProofs<'g> {
    pub fn new(constraints: &'g Constraints) -> Self {
        Self { constraints, certifier: OnceCell::new(), for_roots: Credit::FIRST, for_plateaus: Credit::FIRST }
    }

    pub fn settle(&mut self, sides: &[Interval]) -> Option<Settled> {
        self.for_roots.try_with(|| self.certifier.get_or_init(|| self.constraints.certifier()).as_ref()?.settle(sides))
    }

    /// Whether the equations are shown to hold at every point of the box.
    pub fn are_equations_flat(&mut self, sides: &[Interval]) -> bool {
        let proof = || {
            let certifier = self.certifier.get_or_init(|| self.constraints.certifier()).as_ref()?;
            certifier.are_equations_flat(sides).then_some(())
        };
        self.for_plateaus.try_with(proof).is_some()
    }
}
