//! Which side of a box is split, and where.

pub mod blame;
pub mod cut;
pub mod splitter;
