//! The linear relaxation of the constraints over a box, and what solves it: Newton steps and linear programming.
//!
//! `linearisation` is the way in. It builds `slabs`, by the mean-value theorem or by `affine` arithmetic. A step on
//! them is in `newton`, or for large systems in `sparse`. `polytope` finds their hull with the simplex method of
//! `tableau`; `lane_polytope` and `lane_tableau` do so for eight small boxes at once.

pub mod affine;
pub mod lane_polytope;
mod lane_tableau;
pub mod linearisation;
pub mod newton;
pub mod polytope;
pub mod slabs;
mod sparse;
mod tableau;
