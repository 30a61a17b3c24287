//! `atleast`: so many of some groups of constraints must hold.

use super::Clause;
use crate::budget::{self, Stopped};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::logic::plain::Tester;

type Groups<'c> = [Vec<Clause<Tester<'c>>>];

/// The batch as one group has narrowed it.
struct Part {
    sides: Vec<Pack>,
    alive: LaneSet,
}

/// A solution survives in `count` groups' boxes, so each of its coordinates is in that many of their sides.
pub fn contract(
    count: usize,
    groups: &mut Groups<'_>,
    sides: &mut [Pack],
    mut alive: LaneSet,
    stopped: Stopped<'_>,
) -> LaneSet {
    if count == 0 {
        return alive;
    }
    budget::reserve::<Pack>(groups.len() * sides.len());
    let mut parts = Vec::with_capacity(groups.len());
    for group in groups {
        let mut sides = sides.to_vec();
        let alive = super::contract(group, &mut sides, alive, stopped);
        parts.push(Part { sides, alive });
    }
    for lane in alive {
        for (j, side) in sides.iter_mut().enumerate() {
            let narrowed = parts.iter().filter(|part| part.alive.contains(lane)).map(|part| part.sides[j].get(lane));
            let common = relaxed_intersection(&narrowed.collect::<Vec<_>>(), count);
            side.set(lane, common);
            if common.is_empty() {
                alive.remove(lane);
                break;
            }
        }
    }
    alive
}

pub fn holds(count: usize, groups: &mut Groups<'_>, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
    let mut holding = [0; LANES];
    for group in groups {
        for lane in super::holds(group, sides, lanes, stopped) {
            holding[lane] += 1;
        }
    }
    lanes.filter(|lane| holding[lane] >= count)
}

/// The hull of the points that lie in at least `count` of the intervals (Jaulin's q-relaxed intersection).
fn relaxed_intersection(parts: &[Interval], count: usize) -> Interval {
    let mirrored: Vec<Interval> = parts.iter().map(|&part| -part).collect();
    Interval::new(least_common_point(parts, count), -least_common_point(&mirrored, count))
}

/// The least point that lies in `count` of the intervals, or infinity.
fn least_common_point(parts: &[Interval], count: usize) -> f64 {
    struct End {
        at: f64,
        is_upper: bool,
    }
    // Adding zero makes the two zeros one, which `total_cmp` would tell apart.
    let end = |at: f64, is_upper| End { at: at + 0.0, is_upper };
    let mut ends: Vec<End> = parts.iter().flat_map(|part| [end(part.lo, false), end(part.hi, true)]).collect();
    ends.sort_unstable_by(|a, b| a.at.total_cmp(&b.at).then(a.is_upper.cmp(&b.is_upper)));
    let mut depth = 0;
    for end in ends {
        depth = if end.is_upper { depth - 1 } else { depth + 1 };
        if depth >= count {
            return end.at;
        }
    }
    f64::INFINITY
}
