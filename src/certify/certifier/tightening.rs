//! Narrows a root's box to one that `check` can confirm.

use super::Certifier;
use crate::budget::Stopped;
use crate::certify::theorems::krawczyk::{Inflated, Krawczyk, contains};
use crate::interval::{Arithmetic, Interval};
use crate::prove::Status;

/// The inverse is dense, so beyond this size a root is left as the search proved it.
const LARGEST_SYSTEM: usize = 2000;
/// A region that is barely wider than its image leaves no room to settle in, so it is grown again, up to so many tries.
const REGIONS: usize = 4;
/// Steps of the operator in one region, and how many of the first may shrink the box.
const STEPS: usize = 12;
const SHRINKING_STEPS: usize = 4;

impl Certifier<'_> {
    /// For a box that holds one root of the equations: a box around that root which the operator
    /// maps into itself, so that `check` can confirm it however narrow it is, and its status.
    pub fn tighten(&self, sides: &[Interval], stopped: Stopped<'_>) -> Option<(Status, Vec<Interval>)> {
        if self.equations.count != sides.len() || sides.len() > LARGEST_SYSTEM {
            return None;
        }
        let mut start = sides.to_vec();
        for _ in 0..REGIONS {
            let Inflated { operator, region, image } =
                Krawczyk::inflate(&self.equations, &self.variables, &start, stopped)?;
            if let Some(tight) = settle(&operator, &region, image) {
                let status = if self.is_interior(&tight) { Status::Unique } else { Status::Boundary };
                return Some((status, tight));
            }
            start = region.iter().map(|side| side.inflate(side.width())).collect();
        }
        None
    }
}

/// From `tight`, the image of the `region`: a narrow box in it that the operator maps into itself.
fn settle(operator: &Krawczyk<'_>, region: &[Interval], mut tight: Vec<Interval>) -> Option<Vec<Interval>> {
    for step in 0..STEPS {
        let image: Vec<Interval> = operator.image(&tight)?.into_iter().map(padded).collect();
        let is_shrinking = step < SHRINKING_STEPS && tight.iter().zip(&image).any(|(&old, &new)| shrinks(old, new));
        if is_shrinking {
            tight = image;
        } else if contains(&tight, &image) {
            return Some(tight);
        } else {
            tight = tight.iter().zip(&image).map(|(&old, &new)| grown_to_hold(old, new)).collect();
        }
        if !contains(region, &tight) {
            return None;
        }
    }
    None
}

/// With room for the image under a slightly different operator. At zero no unit in the last place gives that room.
fn padded(side: Interval) -> Interval {
    let share = if side.contains(0.0) && side.width() < 1e-14 { 1.0 } else { 1.0 / 64.0 };
    if side.width() > 0.0 { side.inflate(share * side.width()) } else { side }
}

fn shrinks(old: Interval, new: Interval) -> bool {
    new.width() < 0.25 * old.width() && old.width() > 1e-200
}

/// Grown about its middle, so that its image stays put.
fn grown_to_hold(side: Interval, image: Interval) -> Interval {
    side.middle().inflate((side.hull(image) - side.middle()).magnitude())
}
