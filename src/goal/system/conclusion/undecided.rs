//! Merges each small cluster of undecided boxes into one, and tries to prove that undecided boxes hold solutions.

use std::time::Instant;

use rayon::prelude::*;

use super::Book;
use crate::budget::Stopped;
use crate::certify::{Certifier, Theorem};
use crate::contract::{Tally, Tool};
use crate::goal::shared::cluster::{Among, Merged};
use crate::goal::system::constraints::Constraints;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// With more clusters than this, none is tested for existence.
const MOST_TESTED: usize = 500;
/// Operations for each existence test, a few milliseconds, and the most clusters that share them.
const EXISTENCE_EFFORT: usize = 200_000;
const MOST_SHARING: usize = 20;
/// The same for the boxes along curves. All are tested only if some of a sample are proved.
const MOST_TESTED_ON_CURVES: usize = 20_000;
const EFFORT_ON_CURVES: usize = 5000;
const SAMPLE: usize = 16;
/// Where most boxes are segments, the others are at edges and singular points, and a proof is less likely.
const SAMPLE_AMONG_SEGMENTS: usize = 3;

/// The tools that stand for `Theorem::ALL`.
const EXISTENCE_TOOLS: [Tool; 4] = [Tool::ExactPoint, Tool::Miranda, Tool::Borsuk, Tool::Degree];

fn is_loose(status: Status) -> bool {
    matches!(status, Status::Exists | Status::Possible)
}

/// Where isolated solutions are expected.
pub fn merge_and_test_clusters(constraints: &Constraints, found: &mut Paving, book: Book<'_>, hurried: Stopped<'_>) {
    let loose: Vec<_> = found.having(is_loose).collect();
    let Merged { small, rest } = Merged::new(&loose, constraints.policy.finest(), Among::Points);
    let mut proofs = vec![None; small.len()];
    if (1..=MOST_TESTED).contains(&small.len())
        && let Some(certifier) = constraints.certifier()
    {
        let effort = EXISTENCE_EFFORT / small.len().min(MOST_SHARING);
        let roots = found.having(Status::is_root).collect();
        let tests = ExistenceTests { constraints, certifier, roots, effort, book, hurried };
        proofs = small.par_iter().map(|cluster| tests.prove_around(&cluster.hull)).collect();
    }
    let mut merged = Paving::new(found.dimension);
    for (cluster, proof) in small.into_iter().zip(proofs) {
        match proof {
            Some(sides) => merged.push(&Claim::certified(Status::Exists), sides),
            None => merged.push(&Claim::POSSIBLE, cluster.hull),
        }
    }
    merged.extend(&Claim::POSSIBLE, rest.into_iter().map(|member| loose[member]));
    replace(found, is_loose, merged);
}

/// Where curves are expected. The undecided boxes around an isolated or singular point become one. Along a curve on
/// which Newton's method fails, each is tested with its spare variables fixed.
pub fn merge_points_and_test(constraints: &Constraints, found: &mut Paving, book: Book<'_>, hurried: Stopped<'_>) {
    let is_possible = |status| status == Status::Possible;
    if !(1..=MOST_TESTED_ON_CURVES).contains(&(found.count(Status::Possible) as usize)) {
        return;
    }
    let loose: Vec<_> = found.having(is_possible).collect();
    let boxes: Vec<Vec<Interval>> =
        Merged::new(&loose, constraints.policy.finest(), Among::Curves).hulls(&loose).collect();
    let mut are_proved = vec![false; boxes.len()];
    if !hurried()
        && let Some(certifier) = constraints.certifier()
    {
        let tests =
            ExistenceTests { constraints, certifier, roots: Vec::new(), effort: EFFORT_ON_CURVES, book, hurried };
        let sample = if found.count(Status::Segment) > boxes.len() as u64 { SAMPLE_AMONG_SEGMENTS } else { SAMPLE };
        if boxes.iter().step_by(boxes.len().div_ceil(sample).max(1)).any(|sides| tests.holds_a_solution(sides)) {
            are_proved = boxes.par_iter().map(|sides| tests.holds_a_solution(sides)).collect();
        }
    }
    let mut tested = Paving::new(found.dimension);
    for (sides, is_proved) in boxes.into_iter().zip(are_proved) {
        tested.push(&if is_proved { Claim::certified(Status::Exists) } else { Claim::POSSIBLE }, sides);
    }
    replace(found, is_possible, tested);
}

fn replace(found: &mut Paving, is_replaced: impl Fn(Status) -> bool, others: Paving) {
    found.retain(|claim, _| !is_replaced(claim.status()));
    *found = std::mem::take(found).joined(others);
}

struct ExistenceTests<'t> {
    constraints: &'t Constraints,
    certifier: Certifier<'t>,
    roots: Vec<&'t [Interval]>,
    effort: usize,
    book: Book<'t>,
    hurried: Stopped<'t>,
}

impl ExistenceTests<'_> {
    /// A box around the cluster that is proved to hold a solution, and meets none of the roots.
    /// It is tried in the cluster's own shape, and as a cube.
    fn prove_around(&self, hull: &[Interval]) -> Option<Vec<Interval>> {
        let widest = hull.iter().map(|side| side.width()).fold(self.constraints.policy.finest(), f64::max);
        let candidates = [hull.to_vec(), self.grown(hull, 1.0, 0.0), self.grown(hull, 2.0, widest)];
        candidates.into_iter().find(|sides| !self.meets_a_root(sides) && self.holds_a_solution(sides))
    }

    /// Each side grows within the domain by `factor` times its width, which counts as `least` at least.
    fn grown(&self, hull: &[Interval], factor: f64, least: f64) -> Vec<Interval> {
        let sides = hull.iter().zip(&self.constraints.problem.ranges).map(|(side, range)| {
            let margin = factor * side.width().max(least) + 1e-15 * side.magnitude();
            side.union(side.inflate(margin).meet(range.inner))
        });
        sides.collect()
    }

    fn meets_a_root(&self, sides: &[Interval]) -> bool {
        self.roots.iter().any(|root| root.iter().zip(sides).all(|(a, b)| a.intersects(*b)))
    }

    fn holds_a_solution(&self, sides: &[Interval]) -> bool {
        for (tool, theorem) in EXISTENCE_TOOLS.into_iter().zip(Theorem::ALL) {
            if !self.constraints.policy.has(tool) || (self.hurried)() {
                continue;
            }
            let start = Instant::now();
            let is_proved = self.certifier.exists(theorem, sides, self.effort, self.hurried);
            let seconds = start.elapsed().as_secs_f64();
            (self.book)(tool, Tally { calls: 1, discards: 0, contractions: is_proved.into(), seconds });
            if is_proved {
                return true;
            }
        }
        false
    }
}
