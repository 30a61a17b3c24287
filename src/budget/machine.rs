//! What Linux tells of the memory that this process has, and may have. Other systems tell nothing.

use std::fs::File;
use std::io::Read;
use std::sync::LazyLock;

const DEFAULT_FOR_BOXES: u64 = 1 << 30;
const AMPLE_ADDRESSES: u64 = 1 << 30;

/// The first number after `label` in a file.
fn number_after(path: &str, label: &str) -> Option<u64> {
    // With room for all of it, the file is read in one call.
    let mut text = String::with_capacity(4096);
    File::open(path).ok()?.read_to_string(&mut text).ok()?;
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

fn kibibytes(path: &str, label: &str) -> Option<u64> {
    number_after(path, label).map(|kibibytes| kibibytes << 10)
}

/// Of the machine's memory, or of a container's limit.
pub fn half_of_memory() -> u64 {
    static HALF: LazyLock<u64> = LazyLock::new(|| {
        let containers = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
        let limits = containers.map(|path| number_after(path, "")).into_iter();
        limits.chain([kibibytes("/proc/meminfo", "MemTotal:")]).flatten().min().unwrap_or(u64::MAX) / 2
    });
    *HALF
}

pub fn default_for_boxes() -> u64 {
    DEFAULT_FOR_BOXES.min(half_of_memory())
}

pub fn resident() -> Option<u64> {
    kibibytes("/proc/self/status", "RssAnon:").or_else(|| kibibytes("/proc/self/status", "VmRSS:"))
}

#[cfg(target_os = "linux")]
fn limits_on_addresses_and_data() -> [Option<u64>; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit64 { rlim_cur: u64::MAX, rlim_max: u64::MAX };
        #[allow(unsafe_code)]
        // SAFETY: it writes to `limit` alone, or fails and leaves it.
        unsafe {
            libc::getrlimit64(resource, &raw mut limit);
        }
        Some(limit.rlim_cur).filter(|&bytes| bytes != u64::MAX)
    })
}

#[cfg(not(target_os = "linux"))]
fn limits_on_addresses_and_data() -> [Option<u64>; 2] {
    [None; 2]
}

/// What `ulimit -v` and `ulimit -d` leave, if either is set.
pub fn address_space_left() -> Option<u64> {
    static LIMITS: LazyLock<[Option<u64>; 2]> = LazyLock::new(limits_on_addresses_and_data);
    let left =
        |(limit, label): (Option<u64>, &str)| Some(limit?.saturating_sub(kibibytes("/proc/self/status", label)?));
    LIMITS.into_iter().zip(["VmSize:", "VmData:"]).filter_map(left).min()
}

/// Whether drivers may be loaded, or threads started, that a run can do without. They reserve many addresses.
pub fn has_addresses_to_spare() -> bool {
    address_space_left().is_none_or(|left| left > AMPLE_ADDRESSES)
}
