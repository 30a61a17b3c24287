//! Propagation: ranges passed forward and backward through the tape, and shaving, which is built on that.
//!
//! `revise` narrows one block, the `propagator` revises them until little changes, and `shaving` says
//! which variables it is to slice.

pub mod propagator;
pub mod revise;
pub mod shaving;
