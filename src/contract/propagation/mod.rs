//! Propagation: ranges passed forward and backward through the tape, and shaving, which is built on that.

pub mod propagate;
pub mod revise;
pub mod shaving;
