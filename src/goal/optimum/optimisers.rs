//! Makes a list of optimisers of the boxes that a search has set aside.

use super::bounds::cost_of;
use super::optimisation::Optimisation;
use crate::budget::{self, Stopped};
use crate::goal::shared::cluster::{Among, Merged, clusters};
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::goal::shared::optimality::second_order::{Finding, Minimiser};
use crate::interval::{Arithmetic, Interval, is_within};
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// With more boxes than this, or more groups of them, none is tested for a single optimiser.
const MOST_GROUPED: usize = 20_000;
const MOST_TESTED: usize = 200;
/// A minimiser is sought within these shares of the incumbent's size.
const AROUND_THE_INCUMBENT: [f64; 2] = [1e-7, 1e-4];
/// Of grouping and merging, for each side of each box.
const WORK_PER_SIDE: usize = 20;

/// Where the optimisers can be.
#[derive(Clone)]
pub struct Candidates {
    /// Each holds exactly one local minimiser.
    pub minimisers: Vec<Vec<Interval>>,
    pub loose: Vec<Vec<Interval>>,
}

fn slices(boxes: &[Vec<Interval>]) -> Vec<&[Interval]> {
    boxes.iter().map(Vec::as_slice).collect()
}

/// Replaces each group of the loose boxes by the one local minimiser in it, where that can be proved. Returns its work,
/// beside that of the tests.
pub fn classify_groups(
    optimisation: &Optimisation<'_>,
    tests: Option<&mut OptimalityTests<'_>>,
    candidates: &mut Candidates,
    hurried: Stopped<'_>,
) -> u64 {
    let work = (WORK_PER_SIDE * candidates.loose.len() * optimisation.costs.dimension()) as u64;
    let Some(tests) = tests.filter(|_| candidates.loose.len() <= MOST_GROUPED) else { return work };
    let groups = clusters(&slices(&candidates.loose), |side| side.width().min(f64::MAX));
    if groups.len() > MOST_TESTED {
        return work;
    }
    let boxes = std::mem::take(&mut candidates.loose);
    for group in groups {
        let mut finding = Finding::Unknown;
        if group.hull.iter().all(|side| side.is_bounded()) && !hurried() {
            finding = budget::attempt(|| tests.classify(&group.hull, hurried)).unwrap_or(Finding::Unknown);
        }
        match finding {
            Finding::Nothing => {}
            Finding::One(minimiser) => candidates.minimisers.push(minimiser.sides),
            Finding::Unknown => candidates.loose.extend(group.members.iter().map(|&member| boxes[member].clone())),
        }
    }
    work
}

/// The one minimiser at the incumbent, if that can be proved.
pub fn at_incumbent(
    optimisation: &Optimisation<'_>,
    tests: &mut OptimalityTests<'_>,
    hurried: Stopped<'_>,
) -> Option<Minimiser> {
    let Optimisation { costs, bounds, .. } = optimisation;
    let incumbent = bounds.incumbent()?;
    AROUND_THE_INCUMBENT.into_iter().find_map(|reach| {
        let around = |(j, side): (usize, &Interval)| match costs.is_whole[j] {
            true => *side,
            false => side.inflate(reach * side.magnitude().max(1.0)).meet(costs.problem.ranges[j].outer),
        };
        let sides: Vec<Interval> = incumbent[..costs.n].iter().enumerate().map(around).collect();
        if let Finding::One(minimiser) = tests.classify(&sides, hurried) { Some(minimiser) } else { None }
    })
}

pub fn hull(boxes: &[Vec<Interval>]) -> Option<Vec<Interval>> {
    boxes.iter().cloned().reduce(|hull, sides| hull.into_iter().zip(sides).map(|(a, b)| a.hull(b)).collect())
}

pub fn merge(optimisation: &Optimisation<'_>, boxes: &[Vec<Interval>]) -> Merged {
    Merged::new(&slices(boxes), optimisation.policy.eps, Among::Points)
}

/// If the search `is_complete`, and has left one local minimiser or one point, that is the optimiser: the least cost over
/// a compact set is attained. `least` is a lower bound on the cost in the boxes that the candidates were made of.
pub fn list(optimisation: &Optimisation<'_>, candidates: Candidates, least: f64, is_complete: bool) -> Paving {
    let Optimisation { costs, bounds, refinement, .. } = optimisation;
    let n = costs.n;
    let Candidates { mut minimisers, mut loose } = candidates;
    // A minimiser is feasible, so its cost is an upper bound too.
    let upper = minimisers.iter().map(cost_of).fold(bounds.upper(), f64::min);
    for boxes in [&mut minimisers, &mut loose] {
        boxes.retain(|sides| sides[n].lo <= upper);
        // No feasible point costs less than the search has shown, however wide its enclosure is.
        for sides in boxes.iter_mut().filter(|_| is_complete) {
            sides[n].lo = sides[n].lo.max(least).min(sides[n].hi);
        }
    }
    if !minimisers.is_empty() {
        bounds.offer(budget::attempt(|| optimisation.confirm(&minimisers)).unwrap_or_default());
    }
    if refinement.is_none() {
        let hulls = merge(optimisation, &loose).hulls(&slices(&loose)).collect();
        loose = hulls;
    }

    let is_the_incumbent = |sides: &[Interval]| {
        let is_point = sides[..n].iter().all(|side| side.lo == side.hi);
        is_point && bounds.incumbent().is_some_and(|incumbent| is_within(&incumbent[..n], sides))
    };
    let is_only_one =
        is_complete && minimisers.len() + loose.len() == 1 && loose.iter().all(|sides| is_the_incumbent(sides));
    let mut result = Paving::new(costs.dimension());
    result.extend(
        &if is_only_one { Claim::certified(Status::Unique) } else { Claim::POSSIBLE },
        minimisers.into_iter().chain(loose),
    );
    result
}
