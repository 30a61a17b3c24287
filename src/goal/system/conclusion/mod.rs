//! Makes a result of the boxes that the search has found.
//!
//! `second_look` searches small clusters of undecided boxes more finely, `roots` makes the proved ones distinct and
//! tight, `undecided` merges the other boxes and tests them for existence, and `confirmation` withdraws the claims
//! that `check` would refuse.

mod confirmation;
mod roots;
mod second_look;
mod undecided;

use super::constraints::Constraints;
use super::shape::Shape;
use crate::budget::Stopped;
use crate::contract::{Tally, Tool};
use crate::search::Paving;

/// Hears of each use of a tool.
pub type Book<'b> = &'b (dyn Fn(Tool, Tally) + Sync);

/// Once `hurried` answers true, it leaves out all that it can.
pub fn conclude(constraints: &Constraints, mut found: Paving, book: Book<'_>, hurried: Stopped<'_>) -> Paving {
    if constraints.horizon.is_needed() {
        constraints.horizon.absorb(&mut found, constraints.shape);
    }
    if constraints.shape == Shape::Points {
        second_look::resolve_clusters(constraints, &mut found, hurried);
    }
    roots::make_distinct_and_tight(constraints, &mut found, hurried);
    let mut found = confirmation::confirmed(constraints, found, hurried);
    match constraints.shape {
        Shape::Points => undecided::merge_and_test_clusters(constraints, &mut found, book, hurried),
        Shape::Manifold => undecided::merge_points_and_test(constraints, &mut found, book, hurried),
        Shape::Region => {}
    }
    found
}
