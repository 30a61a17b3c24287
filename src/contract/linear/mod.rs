//! The linear relaxation of the constraints over a box, and what solves it: Newton steps and linear programming.

pub mod lane_polytope;
pub mod lane_tableau;
pub mod newton;
pub mod polytope;
pub mod slabs;
pub mod sparse;
pub mod tableau;
