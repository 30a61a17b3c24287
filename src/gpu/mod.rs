//! WGSL kernels, generated for the problem and run through wgpu. They narrow, split and discard
//! boxes in f32; they prove nothing.

mod adapter;
mod arithmetic;
mod context;
mod device;
mod driver_thread;
mod engine;
mod kernels;
mod launch;
mod layout;
mod recorder;
mod recording;
mod self_test;
#[cfg(test)]
pub mod tests;

pub use adapter::{Adapter, Identity, adapters};
pub use context::Context;
pub use device::{Device, Request};
pub use driver_thread::{on_driver_thread, promise_abrupt_exit};
pub use engine::{Engine, Fate, Flight, ROUNDS_EACH};
pub use kernels::{Kernels, Offload};
pub use launch::{Arrival, Launch};
pub use layout::{LARGEST_BOUND, widen};
#[cfg(test)]
pub use tests::Fault;

/// What went wrong with a device, as a clause.
pub type Trouble = String;

/// Threads that call a driver have this name. Their panics are caught, and reported as trouble.
pub const THREAD: &str = "gpu";

/// Runs calls to wgpu, which panics on some faults of a device.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Trouble>) -> Result<T, Trouble> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("the driver failed ({})", brief(text.unwrap_or("no reason given"))))
    })
}

/// A driver's message, on one line.
fn brief(text: &str) -> String {
    crate::error::printable(&text.split_whitespace().take(40).collect::<Vec<_>>().join(" "))
}
