//! Proves roots for which the equations alone do not suffice: on an edge, among alternatives, or with equations to spare.

use super::Certifier;
use crate::certify::exact::{self, Settled};
use crate::certify::theorems::krawczyk::contains;
use crate::interval::{Arithmetic, Interval};

/// How often a root's box is widened so that the same proof keeps the root within it.
const WIDENINGS: usize = 4;

impl Certifier<'_> {
    /// Whether the box holds exactly one solution of the whole problem.
    pub fn holds_one_exactly(&self, sides: &[Interval]) -> bool {
        matches!(exact::settle(self.problem, sides), Some(Settled::Root(root)) if contains(sides, &root))
    }

    /// What a small box holds. A root comes in a box for which `holds_one_exactly` is true.
    pub fn settle(&self, sides: &[Interval]) -> Option<Settled> {
        let Settled::Root(mut tight) = exact::settle(self.problem, sides)? else { return Some(Settled::Empty) };
        for _ in 0..WIDENINGS {
            let Settled::Root(again) = exact::settle(self.problem, &tight)? else { return Some(Settled::Empty) };
            if contains(&tight, &again) {
                return Some(Settled::Root(tight));
            }
            for (side, other) in tight.iter_mut().zip(again).filter(|(side, other)| !other.within(**side)) {
                *side = side.hull(other).inflate(other.width() / 2.0);
            }
        }
        None
    }
}
