//! WGSL kernels, generated for the problem and run through wgpu. They narrow, split and discard
//! boxes in f32; they prove nothing.
//!
//! - The WGSL: each of the `kernels` is a `draft`, which runs the contractors on the values of `arithmetic` and
//!   `recorder`. Those write a `recording`.
//! - The device: an `adapter` opens a `connection`, which becomes a `context` by passing the `self_test`.
//! - A batch: the `engine` packs boxes by their `layout` into `buffers`, runs each `round`, and checks the `results`.
//! - A run: its `launch` makes an engine for each `device` that was asked for, on a `driver_thread`.

mod adapter;
mod arithmetic;
mod buffers;
mod connection;
mod context;
mod device;
mod draft;
mod driver_thread;
mod engine;
mod identity;
mod kernels;
mod launch;
mod layout;
mod probe;
mod recorder;
mod recording;
mod results;
mod round;
mod self_test;
#[cfg(test)]
pub mod tests;
mod trouble;

pub use adapter::{Adapter, adapters};
pub use device::{Device, Request};
pub use driver_thread::{on_driver_thread, promise_abrupt_exit};
pub use engine::{Engine, Flight, ROUNDS_EACH};
pub use identity::Identity;
pub use kernels::{Kernels, Offload, Pass};
pub use launch::{Arrival, Launch};
pub use layout::{LARGEST_BOUND, widen};
pub use results::Fate;
#[cfg(test)]
pub use tests::Fault;
pub use trouble::{THREAD, Trouble, guarded};
