//! Makes a finished answer of the boxes that a search has set aside, once its gap is closed.
//!
//! They were settled against earlier incumbents, and never split for their own sake. So the best point is polished, and
//! they are pruned and split again, a level at a time, until each group of them is proved to hold one local minimiser or
//! none. That gets about as much work as the search took. It leaves the last level that has only small clusters,
//! or else the one with the fewest boxes.

use super::judge::{OptimumJudge, Role};
use super::optimisation::Optimisation;
use super::optimisers::{self, Candidates};
use crate::budget::Stopped;
use crate::interval::Interval;
use crate::search::{Batch, Note, Order, Queue};

/// It may take this share of the search's work, and so much more: some 30 ms.
const SHARE: f64 = 1.0;
const LEAST_WORK: u64 = 1_200_000;
const MOST_LEVELS: usize = 400;
/// No level is made of more boxes than this.
const MOST_BOXES: usize = 50_000;

/// They hold all the optimisers that the `boxes` do.
pub fn sift(optimisation: &Optimisation<'_>, boxes: Vec<Vec<Interval>>, hurried: Stopped<'_>) -> Candidates {
    let limit = LEAST_WORK + (SHARE * optimisation.work() as f64) as u64;
    let mut judge = OptimumJudge::new(optimisation, Role::Finishing);
    judge.polish(hurried);

    let minimiser = judge.tests().and_then(|tests| optimisers::at_incumbent(optimisation, tests, hurried));

    let mut level = Candidates { minimisers: Vec::new(), loose: boxes };
    let mut best = level.clone();
    let mut fewest = usize::MAX;
    let mut classifying = 0;
    for depth in 0..MOST_LEVELS {
        let work = judge.work() + classifying;
        if level.loose.is_empty() || work > limit || level.loose.len() > MOST_BOXES || hurried() {
            break;
        }
        let Some(next) = next_level(&mut judge, &level.loose, depth > 0, limit - classifying, hurried) else { break };
        level.loose = next;
        if let (Some(minimiser), Some(tests), Some(hull)) = (&minimiser, judge.tests(), optimisers::hull(&level.loose))
            && level.minimisers.is_empty()
            && tests.beats_the_rest(minimiser, &hull, hurried)
        {
            return Candidates { minimisers: vec![minimiser.sides.clone()], loose: Vec::new() };
        }
        classifying += optimisers::classify_groups(optimisation, judge.tests(), &mut level, hurried);
        let merged = optimisers::merge(optimisation, &level.loose);
        let count = level.minimisers.len() + merged.small.len() + merged.rest.len();
        if count <= fewest || merged.rest.is_empty() {
            (best, fewest) = (level.clone(), count);
        }
    }
    best
}

/// What is left of the boxes after a round, and if it `may_split`, after a split of those that have not shrunk much.
/// `None` if nothing has changed, or the judge's work would pass the `limit`.
fn next_level(
    judge: &mut OptimumJudge<'_, '_>,
    boxes: &[Vec<Interval>],
    may_split: bool,
    limit: u64,
    hurried: Stopped<'_>,
) -> Option<Vec<Vec<Interval>>> {
    let dimension = boxes[0].len();
    let mut waiting = Queue::new(dimension, Order::DepthFirst);
    for sides in boxes {
        waiting.push(sides, Note::default());
    }
    let mut batch = Batch::new(dimension);
    let mut next = Vec::new();
    let mut can_go_on = !may_split;
    while !waiting.is_empty() {
        if judge.work() > limit || hurried() {
            return None;
        }
        batch.fill(&mut waiting);
        for (lane, has_shrunk, cut) in judge.sift(&mut batch, hurried) {
            let mut sides: Vec<Interval> = batch.lane(lane).collect();
            can_go_on |= has_shrunk || cut.is_some();
            if let Some(cut) = cut.filter(|_| may_split && !has_shrunk) {
                let mut upper = sides.clone();
                upper[cut.variable].lo = cut.gap.hi;
                sides[cut.variable].hi = cut.gap.lo;
                next.push(upper);
            }
            next.push(sides);
        }
    }
    (can_go_on || next.len() < boxes.len()).then_some(next)
}
