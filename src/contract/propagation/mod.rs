//! Propagation: ranges passed forward and backward through the tape, and shaving, which is built on that.

pub mod propagator;
pub mod revise;
pub mod shaving;
