//! Which side of a box is split, and where.

pub mod bisect;
pub mod cut;
pub mod smear;
