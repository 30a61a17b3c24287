//! Merges each small cluster of undecided boxes into one, and tries to prove that it holds a solution.

use std::time::Instant;

use rayon::prelude::*;

use super::constraints::Constraints;
use crate::budget::Stopped;
use crate::certify::{Certifier, Theorem};
use crate::contract::{Tally, Tool};
use crate::goal::shared::cluster::{Among, Merged};
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// With more clusters than this, none is tested for existence.
const MOST_TESTED: usize = 500;
/// Operations for each existence test, a few milliseconds, and the most clusters that share them.
const EXISTENCE_EFFORT: usize = 200_000;
const MOST_SHARING: usize = 20;

/// The tools that stand for `Theorem::ALL`.
const EXISTENCE_TOOLS: [Tool; 4] = [Tool::ExactPoint, Tool::Miranda, Tool::Borsuk, Tool::Degree];

/// Hears of each use of a tool.
type Book<'b> = &'b (dyn Fn(Tool, Tally) + Sync);

/// Where curves are expected, the undecided boxes around an isolated or singular point become one.
pub fn with_points_merged(mut found: Paving, eps: f64) -> Paving {
    let undecided = found.count(Status::Possible) as usize;
    if undecided < 2 || !Among::Curves.is_worth_merging(undecided, eps) {
        return found;
    }
    let loose: Vec<_> = found.having(|status| status == Status::Possible).collect();
    let mut merged = Paving::new(found.dimension);
    merged.extend(&Claim::POSSIBLE, Merged::new(&loose, eps, Among::Curves).hulls(&loose));
    found.retain(|claim, _| claim.status() != Status::Possible);
    found.joined(merged)
}

/// Adds the `loose` boxes to a `result` that has the roots.
pub fn add_clusters(
    result: &mut Paving,
    loose: &[&[Interval]],
    constraints: &Constraints<'_>,
    book: Book<'_>,
    hurried: Stopped<'_>,
) {
    let Merged { small, rest } = Merged::new(loose, constraints.policy.eps, Among::Points);
    let mut proofs = vec![None; small.len()];
    if (1..=MOST_TESTED).contains(&small.len())
        && let Some(certifier) = constraints.certifier()
    {
        let effort = EXISTENCE_EFFORT / small.len().min(MOST_SHARING);
        let tests = ExistenceTests { constraints, certifier, roots: result, effort, book, hurried };
        proofs = small.par_iter().map(|cluster| tests.prove_around(&cluster.hull)).collect();
    }
    for (cluster, proof) in small.into_iter().zip(proofs) {
        match proof {
            Some(sides) => result.push(&Claim::certified(Status::Exists), sides),
            None => result.push(&Claim::POSSIBLE, cluster.hull),
        }
    }
    result.extend(&Claim::POSSIBLE, rest.into_iter().map(|member| loose[member]));
}

struct ExistenceTests<'t> {
    constraints: &'t Constraints<'t>,
    certifier: Certifier<'t>,
    roots: &'t Paving,
    effort: usize,
    book: Book<'t>,
    hurried: Stopped<'t>,
}

impl ExistenceTests<'_> {
    /// A box around the cluster that is proved to hold a solution, and meets none of the roots.
    /// It is tried in the cluster's own shape, and as a cube.
    fn prove_around(&self, hull: &[Interval]) -> Option<Vec<Interval>> {
        let widest = hull.iter().map(|side| side.width()).fold(self.constraints.policy.eps, f64::max);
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
        self.roots.iter().any(|(_, root)| root.iter().zip(sides).all(|(a, b)| a.intersects(*b)))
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
