//! How much memory a search may take.

use std::sync::LazyLock;

use crate::search::Pulse;

/// Making a result of boxes takes up to this many times their own size.
const RESULT_FACTOR: u64 = 5;
const DEFAULT_BYTES: u64 = 1 << 30;
/// With this many undecided boxes for each proof, a search is on a plateau or a continuum that it will
/// hardly finish. It then gets only this many hundredths of the default.
const HOPELESS: (u64, u64) = (1000, 30);

/// Linux tells of the machine's memory, and of a container's limit.
static DEFAULT: LazyLock<u64> = LazyLock::new(|| {
    let first_number =
        |path| std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<u64>().ok());
    let containers = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"].map(first_number);
    let limits =
        containers.into_iter().chain([first_number("/proc/meminfo").map(|kibibytes| kibibytes << 10)]).flatten();
    limits.map(|bytes| bytes / 2).fold(DEFAULT_BYTES, u64::min)
});

/// `carried` is the size of the boxes taken over from an earlier run.
pub fn is_exhausted(pulse: &Pulse, carried: usize, limit: Option<u64>) -> bool {
    let share = if pulse.undecided > HOPELESS.0 * (pulse.proved + 1) { HOPELESS.1 } else { 100 };
    pulse.bytes as u64 * RESULT_FACTOR + 2 * carried as u64 > limit.unwrap_or_else(|| *DEFAULT / 100 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_limit_is_lower_for_a_search_that_proves_nothing() {
        let bytes = (*DEFAULT / 2 / RESULT_FACTOR) as usize;
        let pulse =
            |proved| Pulse { boxes: 0, proved, undecided: 2_000_000, waiting: 1, share: 1.0, bytes, least_key: 0.0 };
        assert!(is_exhausted(&pulse(2), 0, None));
        assert!(!is_exhausted(&pulse(1_000_000), 0, None) && !is_exhausted(&pulse(2), 0, Some(*DEFAULT)));
    }
}
