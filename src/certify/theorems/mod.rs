//! The proofs. Each is of some functions on a box, and knows nothing of the model that they come from.

pub mod constraint;
pub mod degree;
pub mod krawczyk;
pub mod uniqueness;
