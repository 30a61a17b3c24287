//! Narrows a root's box to one that Krawczyk's operator maps into itself, so that it can be proved again however narrow.

use super::krawczyk::{Inflated, Krawczyk, contains};
use crate::budget::Stopped;
use crate::certify::evaluation::Functions;
use crate::interval::{Arithmetic, Interval};

/// The inverse is dense, so beyond this size a root is left as the search proved it.
const LARGEST_SYSTEM: usize = 2000;
/// A region that is barely wider than its image leaves no room to settle in, so it is grown again, up to so many tries.
const REGIONS: usize = 4;
/// Steps of the operator in one region, and how many of the first may shrink the box.
const STEPS: usize = 12;
const SHRINKING_STEPS: usize = 4;
/// The operator's contraction on a region where the equations are nearly linear.
const NEARLY_LINEAR: f64 = 0.01;

pub struct TightRoot {
    /// It holds the box that was given, and exactly one root.
    pub region: Vec<Interval>,
    pub enclosure: Vec<Interval>,
    /// Whether the equations are so nearly linear there that a slightly different box has the same proof.
    pub is_robust: bool,
}

/// Of as many equations as there are `dependents`.
pub fn tight_root(
    equations: &Functions,
    dependents: &[usize],
    sides: &[Interval],
    stopped: Stopped<'_>,
) -> Option<TightRoot> {
    let mut start = sides.to_vec();
    if dependents.is_empty() {
        return Some(TightRoot { region: start.clone(), enclosure: start, is_robust: true });
    }
    if dependents.len() > LARGEST_SYSTEM {
        return None;
    }
    for _ in 0..REGIONS {
        let Inflated { operator, region, image } = Krawczyk::inflate(equations, dependents, &start, stopped)?;
        if let Some(enclosure) = settle(&operator, dependents, &region, image) {
            let is_robust = operator.contraction(&region) < NEARLY_LINEAR;
            return Some(TightRoot { region, enclosure, is_robust });
        }
        for &j in dependents {
            start[j] = region[j].inflate(region[j].width());
        }
    }
    None
}

/// From `tight`, the image of the `region`: a narrow box in it that the operator maps into itself.
fn settle(
    operator: &Krawczyk<'_>,
    dependents: &[usize],
    region: &[Interval],
    mut tight: Vec<Interval>,
) -> Option<Vec<Interval>> {
    for step in 0..STEPS {
        let mut image = operator.image(&tight)?;
        for &j in dependents {
            image[j] = padded(image[j]);
        }
        let is_shrinking = step < SHRINKING_STEPS && tight.iter().zip(&image).any(|(&old, &new)| shrinks(old, new));
        if is_shrinking {
            tight = image;
        } else if contains(&tight, &image) {
            return Some(tight);
        } else {
            for &j in dependents {
                tight[j] = grown_to_hold(tight[j], image[j]);
            }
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
