//! Which side of a box is split, and where.
//!
//! The `splitter` chooses a side, from the `widths` and from each side's share of the `blame`; `cut` chooses the point.
//! A `ruler` says which sides are wide enough.

pub mod blame;
pub mod cut;
pub mod ruler;
pub mod splitter;
pub mod widths;
