//! Which boxes are kept where the result only counts them: those that the conclusion may still merge with others.

use super::constraints::Constraints;
use super::shape::Shape;
use crate::interval::Interval;
use crate::search::{Listing, Paving};

/// Each thread keeps roots until it has this many boxes, to find those that are the same. One thread sorts them all
/// at the end, so more would spoil the speed-up.
const KEPT_ROOTS: usize = 1 << 14;
/// It keeps undecided ones until it has this many, to merge their clusters.
const KEPT_UNDECIDED: usize = 1 << 17;

/// A root at most this wide is narrow.
pub fn narrow_width(side: Interval) -> f64 {
    1e-11 * (side.mignitude() + 1e-3)
}

/// A root may be counted at once only if nobody else will report it. That is so if it lies so far inside the box
/// in which it was found, its `cell`, that no narrow enclosure of it can meet another.
pub fn of_root(
    constraints: &Constraints,
    root: impl Iterator<Item = Interval>,
    cell: impl Iterator<Item = Interval>,
    found: &Paving,
) -> Listing {
    let is_deep_inside =
        |(root, cell): (Interval, Interval)| root.inflate(2.0 * narrow_width(root)).is_interior_to(cell);
    Listing::listed_if(constraints.is_listed || found.len() < KEPT_ROOTS || !root.zip(cell).all(is_deep_inside))
}

pub fn of_undecided(constraints: &Constraints, found: &Paving) -> Listing {
    let may_be_merged = constraints.shape != Shape::Region && found.len() < KEPT_UNDECIDED;
    Listing::listed_if(constraints.is_listed || may_be_merged)
}
