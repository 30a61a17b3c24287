//! How much memory a search may take.

use crate::budget::{Budget, machine};
use crate::search::Snapshot;

/// Making a result of boxes takes up to this many times their own size.
const RESULT_FACTOR: u64 = 5;
/// A list that grows takes up to this many times its size in addresses.
const ADDRESS_FACTOR: u64 = 2;
/// With this many undecided boxes for each proof, a search is on a plateau or a continuum that it will
/// hardly finish. It then gets only a part of the default.
const HOPELESS_PER_PROOF: u64 = 1000;
const PERCENT_IF_HOPELESS: u64 = 30;

pub struct MemoryGuard {
    /// The user's.
    limit: Option<u64>,
    /// The boxes' size at the last tick.
    last_bytes: usize,
}

impl MemoryGuard {
    pub fn new(limit: Option<u64>) -> Self {
        Self { limit, last_bytes: 0 }
    }

    /// At each tick: whether the boxes, or the whole process, would pass a limit if the search went on.
    /// `carried` is the size of the boxes taken over from an earlier run.
    pub fn would_run_out(&mut self, snapshot: &Snapshot, carried: usize, budget: &Budget) -> bool {
        let growth = snapshot.bytes.saturating_sub(self.last_bytes);
        self.last_bytes = snapshot.bytes;
        let needed = needed_to_conclude(snapshot.bytes, growth, carried);
        are_boxes_past_their_limit(snapshot, carried, self.limit)
            || budget.room().is_some_and(|room| room <= needed)
            || machine::address_space_left().is_some_and(|left| left <= ADDRESS_FACTOR * needed)
    }
}

fn are_boxes_past_their_limit(snapshot: &Snapshot, carried: usize, limit: Option<u64>) -> bool {
    let is_hopeless = snapshot.undecided > HOPELESS_PER_PROOF * (snapshot.proved + 1);
    let percent = if is_hopeless { PERCENT_IF_HOPELESS } else { 100 };
    let limit = limit.unwrap_or_else(|| machine::default_for_boxes() / 100 * percent);
    snapshot.bytes as u64 * RESULT_FACTOR + 2 * carried as u64 > limit
}

/// The memory beyond what is in use that a result would take at the next tick, if the boxes' `bytes` have the
/// same `growth` again.
fn needed_to_conclude(bytes: usize, growth: usize, carried: usize) -> u64 {
    (bytes + growth) as u64 * RESULT_FACTOR - bytes as u64 + carried as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_limit_is_lower_for_a_search_that_proves_nothing() {
        let default = machine::default_for_boxes();
        let bytes = (default / 2 / RESULT_FACTOR) as usize;
        let with_proofs = |proved| Snapshot { proved, undecided: 2_000_000, bytes, ..Snapshot::EMPTY };
        assert!(are_boxes_past_their_limit(&with_proofs(2), 0, None));
        assert!(!are_boxes_past_their_limit(&with_proofs(1_000_000), 0, None));
        assert!(!are_boxes_past_their_limit(&with_proofs(2), 0, Some(default)));
    }
}
