//! WGSL kernels, run through wgpu. They narrow, split and discard boxes in f32; they prove nothing.
//!
//! - The WGSL: a goal's `offload` decides the `kernels` of a round. Those go through a `program` of the model's steps,
//!   with a `recording` of the rule for each kind of step.
//! - The device: an `adapter` opens a `connection` with its `compiler` and `cache`, which becomes a `context` by
//!   passing the `self_test`.
//! - The search: an `engine` keeps a stack of `records` in `buffers`, which grow as `room` allows, and checks the
//!   `report` of each submission. `layout` has what both sides must agree on, and `timing` measures a round.
//! - A run: its `launch` makes an engine for each `device` that was asked for, on a `driver_thread`, and
//!   within an `allowance` if the search is running meanwhile.

mod adapter;
mod allowance;
mod buffers;
mod cache;
mod cells;
mod compiler;
mod connection;
mod context;
mod device;
mod direct3d;
mod driver_thread;
mod engine;
mod identity;
mod kernels;
mod launch;
mod layout;
mod offload;
mod probe;
mod program;
mod recording;
mod records;
mod report;
mod room;
mod self_test;
#[cfg(test)]
pub mod tests;
mod timing;
mod trouble;

pub use adapter::{Adapter, adapters};
pub use allowance::Allowance;
pub use device::{Device, Request};
pub use driver_thread::{on_driver_thread, promise_abrupt_exit};
pub use engine::{Engine, Fetch, Orders, Pending};
pub use identity::Identity;
pub use kernels::{Kernels, Pass};
pub use launch::{Arrival, Launch};
pub use layout::{LARGEST_BOUND, SAMPLES, widen};
pub use offload::{Cutoffs, Offload, Optimality, Target};
pub use records::{Fate, Record, Records};
pub use report::Report;
#[cfg(test)]
pub use tests::Fault;
pub use trouble::{THREAD, Trouble, guarded};
