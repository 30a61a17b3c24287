//! Propagation: ranges passed forward and backward through the tape, and shaving, which is built on that.
//!
//! `revise` narrows one block, the `propagator` revises them until little changes, and `shaving` says
//! which variables it is to slice. `saturation` tells where the ranges are lost to underflow or overflow.

pub mod propagator;
pub mod revise;
mod saturation;
pub mod shaving;
