//! Feasible points, by whose costs boxes are cut. Floats suggest them; only `proof` makes one a witness.

pub mod local;
pub mod points;
mod projection;
pub mod proof;
pub mod widening;
