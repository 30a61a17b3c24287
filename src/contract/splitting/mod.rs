//! Which side of a box is split, and where.
//!
//! The `splitter` chooses a side, from the `widths` and from each side's share of the `blame`; `cut` chooses the point.

pub mod blame;
pub mod cut;
pub mod splitter;
pub mod widths;
