//! The faults of devices and drivers, as values.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::printable;

/// What went wrong with a device, as a clause.
pub type Trouble = String;

/// Threads that call a driver have this name. Their panics are caught, and reported as trouble.
pub const THREAD: &str = "gpu";

/// Of a driver's message.
const MOST_WORDS: usize = 40;

/// Runs calls to wgpu, which panics on some faults of a device.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Trouble>) -> Result<T, Trouble> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("the driver failed ({})", brief(text.unwrap_or("no reason given"))))
    })
}

/// A driver's message, on one line.
pub fn brief(text: &str) -> String {
    printable(&text.split_whitespace().take(MOST_WORDS).collect::<Vec<_>>().join(" "))
}
