//! Proofs that need some coordinates exactly: whole numbers, listed values, and roots on an edge.
//!
//! In a small box, whole numbers and `atleast` leave a few ordinary systems: each is a `case`. A case may *pin* a
//! variable to a constant, and what then cancels exactly is gone. `guess` suggests more pins, `truth` holds an
//! inequality against them, and `roots` draws the conclusions. `branches` does the like for kinks and jumps, and
//! `point` for a feasible point.

mod branches;
mod case;
mod guess;
mod point;
mod roots;
mod truth;

pub use branches::vanish_throughout;
pub use point::feasible_point;
pub use roots::{Settled, holds_a_solution, settle};
