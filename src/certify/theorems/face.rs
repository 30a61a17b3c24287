//! The faces of a box, on which the theorems of Miranda and Borsuk have their conditions.

use crate::certify::subdivision::{after, throughout};
use crate::interval::{Arithmetic, Interval};

/// Pieces of one face that a test may look at.
const MOST_PIECES: usize = 400;

pub struct Face {
    sides: Vec<Interval>,
}

impl Face {
    /// The part of the box where variable `j` is at that bound.
    pub fn new(sides: &[Interval], j: usize, bound: f64) -> Self {
        let mut sides = sides.to_vec();
        sides[j] = Interval::point(bound);
        Self { sides }
    }

    pub fn middle(&self) -> Vec<Interval> {
        self.sides.iter().map(|side| side.middle()).collect()
    }

    /// Whether it can be cut into a few pieces, for each of which `holds`.
    pub fn everywhere(&self, holds: impl Fn(&[Interval]) -> bool) -> bool {
        throughout(&self.sides, |_| true, after(MOST_PIECES), holds)
    }
}
