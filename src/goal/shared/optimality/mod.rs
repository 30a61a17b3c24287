//! Tests that discard points which a small step improves, and proofs that none improves a point.

pub mod conditions;
mod edges;
pub mod first_order;
pub mod second_order;
