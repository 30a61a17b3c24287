//! What several kinds of problem use.
//!
//! `costs` compiles objectives as more sides of a box, which the `contractor` narrows. Boxes are cut by the points of
//! `feasibility` and the tests of `optimality`. `accuracy` chooses the default `eps`, and `cluster` groups boxes.

pub mod accuracy;
pub mod cluster;
pub mod contractor;
pub mod costs;
pub mod feasibility;
pub mod last_look;
pub mod optimality;

/// Up to this many variables, what the checker cannot confirm is not reported as proved.
pub const MOST_CONFIRMED: usize = 12;
