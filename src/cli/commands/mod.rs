//! The commands, each with a `run`.

pub mod bench;
pub mod devices;
pub mod solve;
