//! Makes a list of optimisers of the boxes that a search has set aside.

use super::bounds::cost_of;
use super::optimisation::Optimisation;
use crate::budget::{self, Stopped};
use crate::goal::shared::cluster::{Among, Merged, clusters};
use crate::goal::shared::optimality::second_order::Finding;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// With more boxes than this, or more groups of them, none is tested for a single optimiser.
const MOST_GROUPED: usize = 20_000;
const MOST_TESTED: usize = 200;

/// Where the optimisers can be.
struct Candidates<'b> {
    /// Each holds exactly one local minimiser.
    minimisers: Vec<Vec<Interval>>,
    loose: Vec<&'b [Interval]>,
}

/// Replaces each group of `boxes` by the one local minimiser in it, where that can be proved. If
/// nothing else is left, and the search `is_complete`, that is the optimiser: the least cost over a compact set is attained.
pub fn isolate(
    optimisation: &Optimisation<'_>,
    boxes: &[&[Interval]],
    is_complete: bool,
    hurried: Stopped<'_>,
) -> Paving {
    let Optimisation { costs, bounds, policy, refinement, .. } = optimisation;
    let n = costs.n;
    let Candidates { mut minimisers, mut loose } = classify_groups(optimisation, boxes, hurried);
    if is_complete {
        // No feasible point costs less than the search has shown, however wide its enclosure is.
        let least = boxes.iter().map(|sides| sides[n].lo).fold(f64::INFINITY, f64::min);
        for sides in &mut minimisers {
            sides[n].lo = sides[n].lo.max(least).min(sides[n].hi);
        }
    }
    // A minimiser is feasible, so its cost is an upper bound too.
    let upper = minimisers.iter().map(cost_of).fold(bounds.upper(), f64::min);
    minimisers.retain(|sides| sides[n].lo <= upper);
    loose.retain(|sides| sides[n].lo <= upper);
    if !minimisers.is_empty() {
        bounds.offer(budget::attempt(|| optimisation.confirm(&minimisers)).unwrap_or_default());
    }

    let mut result = Paving::new(costs.dimension());
    let is_only_one = is_complete && loose.is_empty() && minimisers.len() == 1;
    result.extend(&if is_only_one { Claim::certified(Status::Unique) } else { Claim::POSSIBLE }, minimisers);
    if refinement.is_some() {
        result.extend(&Claim::POSSIBLE, loose);
    } else {
        result.extend(&Claim::POSSIBLE, Merged::new(&loose, policy.eps, Among::Points).hulls(&loose));
    }
    result
}

fn classify_groups<'b>(
    optimisation: &Optimisation<'_>,
    boxes: &[&'b [Interval]],
    hurried: Stopped<'_>,
) -> Candidates<'b> {
    if boxes.len() > MOST_GROUPED {
        return Candidates { minimisers: Vec::new(), loose: boxes.to_vec() };
    }
    let groups = clusters(boxes, |side| side.width().min(f64::MAX));
    let is_worth_testing = (1..=MOST_TESTED).contains(&groups.len()) && !hurried();
    let mut tests = if is_worth_testing { optimisation.optimality_tests() } else { None };

    let mut candidates = Candidates { minimisers: Vec::new(), loose: Vec::new() };
    for group in groups {
        let mut finding = Finding::Unknown;
        if let Some(tests) = &mut tests
            && group.hull.iter().all(|side| side.is_bounded())
            && !hurried()
        {
            finding = budget::attempt(|| tests.classify(&group.hull, hurried)).unwrap_or(Finding::Unknown);
        }
        match finding {
            Finding::Nothing => {}
            Finding::One(minimiser) => candidates.minimisers.push(minimiser.sides),
            Finding::Unknown => candidates.loose.extend(group.members.iter().map(|&member| boxes[member])),
        }
    }
    candidates
}
