//! Which box goes next, and where it is split. Any choice is sound.

use crate::contract::{Cut, cut};
use crate::interval::{Interval, Pack, lane_of};

/// No side is split in place of the usual one if that is so many times as wide.
const MOST_ELONGATION: f64 = 8.0;

/// Wide boxes go first, so that the front of proved points grows evenly finer.
pub fn priority(variables: &[Pack], lane: usize) -> f64 {
    -lane_of(variables, lane).map(Interval::width).fold(0.0, f64::max)
}

/// The rule in Kubica's slides of 2014: the side with the most smear in the cost that is farthest
/// from the front, whose `slopes` these are. `None` if the `usual` cut should stand.
pub fn cut_by_smear(
    sides: &[Pack],
    lane: usize,
    slopes: impl Iterator<Item = (usize, Pack)>,
    usual: Cut,
    eps: f64,
) -> Option<Cut> {
    let width = |j: usize| sides[j].get(lane).width();
    let smears = slopes.filter(|&(j, _)| width(j) > eps).map(|(j, slope)| (j, slope.get(lane).magnitude() * width(j)));
    let (variable, _) = smears.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    if width(usual.variable) >= MOST_ELONGATION * width(variable) {
        return None;
    }
    Some(Cut { variable, gap: Interval::point(cut::bisection(sides[variable].get(lane))?) })
}
