//! How much memory a search may take.

use crate::budget::machine;
use crate::search::Pulse;

/// Making a result of boxes takes up to this many times their own size.
const RESULT_FACTOR: u64 = 5;
/// A list that grows takes up to this many times its size in addresses.
pub const ADDRESS_FACTOR: u64 = 2;
/// With this many undecided boxes for each proof, a search is on a plateau or a continuum that it will
/// hardly finish. It then gets only this many hundredths of the default.
const HOPELESS: (u64, u64) = (1000, 30);

/// Whether the boxes are past their limit. `carried` is the size of those taken over from an earlier run.
pub fn is_exhausted(pulse: &Pulse, carried: usize, limit: Option<u64>) -> bool {
    let share = if pulse.undecided > HOPELESS.0 * (pulse.proved + 1) { HOPELESS.1 } else { 100 };
    let limit = limit.unwrap_or_else(|| machine::default_for_boxes() / 100 * share);
    pulse.bytes as u64 * RESULT_FACTOR + 2 * carried as u64 > limit
}

/// The memory beyond what is in use that a result would take at the next tick, if the boxes' `bytes` have the
/// same `growth` again.
pub fn needed_to_conclude(bytes: usize, growth: usize, carried: usize) -> u64 {
    (bytes + growth) as u64 * RESULT_FACTOR - bytes as u64 + carried as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_limit_is_lower_for_a_search_that_proves_nothing() {
        let bytes = (machine::default_for_boxes() / 2 / RESULT_FACTOR) as usize;
        let pulse =
            |proved| Pulse { boxes: 0, proved, undecided: 2_000_000, waiting: 1, share: 1.0, bytes, least_key: 0.0 };
        assert!(is_exhausted(&pulse(2), 0, None));
        assert!(
            !is_exhausted(&pulse(1_000_000), 0, None)
                && !is_exhausted(&pulse(2), 0, Some(machine::default_for_boxes()))
        );
    }
}
