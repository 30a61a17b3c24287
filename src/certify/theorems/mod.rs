//! The proofs. Each is of some functions on a box, and knows nothing of the rest of their model.
//!
//! | What is shown | By |
//! |---|---|
//! | A constraint holds at every point | `constraint` |
//! | There is exactly one solution | `krawczyk` near it, `tightening` to rounding error, and `uniqueness` in all of a box |
//! | There is a solution, which may be singular | `miranda`, `borsuk` or `degree` |
//!
//! The last three need as many equations as variables, continuous on a bounded box that has no flat side.

pub mod borsuk;
pub mod constraint;
pub mod degree;
mod face;
pub mod inverse;
pub mod krawczyk;
pub mod miranda;
mod products;
pub mod tightening;
pub mod uniqueness;
