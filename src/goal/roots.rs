//! Turns what a search for isolated solutions found into its result: each root once, and tight;
//! each small cluster of undecided boxes as one.

use std::time::Instant;

use rayon::prelude::*;

use super::cluster::{clusters, small_clusters};
use super::confirmation::MOST_CONFIRMED;
use super::system::{Solutions, narrow_width};
use crate::budget::{self, Stopped};
use crate::certify::{Certifier, Theorem};
use crate::contract::{Tally, Tool};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::prove::{Claim, Prover, Status};
use crate::search::Paving;

/// With more clusters than this, none is tested for existence.
const MOST_TESTED: usize = 500;
/// Operations for each existence test, shared among the clusters: a few milliseconds.
const EXISTENCE_EFFORT: usize = 200_000;

/// Among curves, a cluster is a point if no side is wider than this many times `eps`, or than this.
const POINT: (f64, f64) = (16.0, 1e-5);

type Entry = (Claim, Vec<Interval>);

/// Where curves are expected, the undecided boxes around an isolated or singular point become one.
pub fn with_points_merged(found: Paving, eps: f64) -> Paving {
    if eps > POINT.1 || !(2..=20 * MOST_TESTED as u64).contains(&found.count(Status::Possible)) {
        return found;
    }
    let (loose, mut result): (Vec<_>, _) =
        (found.iter().filter(|entry| *entry.0 == Claim::POSSIBLE).map(|entry| entry.1).collect(), found.emptied());
    found
        .iter()
        .filter(|entry| *entry.0 != Claim::POSSIBLE)
        .for_each(|(claim, sides)| result.push(claim, sides.iter().copied()));
    for cluster in clusters(&loose, |_| eps) {
        if cluster.hull.iter().all(|side| side.width() <= (POINT.0 * eps).min(POINT.1)) {
            result.push(&Claim::POSSIBLE, cluster.hull);
        } else {
            cluster.members.iter().for_each(|&member| result.push(&Claim::POSSIBLE, loose[member].iter().copied()));
        }
    }
    result
}

impl Solutions<'_> {
    /// Once `hurried` answers true, roots are left as wide as the search proved them.
    pub fn tidy(&self, found: &Paving, hurried: Stopped<'_>) -> Paving {
        let having = |wanted: fn(Status) -> bool| {
            found.iter().filter(move |(claim, _)| wanted(claim.status())).collect::<Vec<_>>()
        };
        let (roots, mut loose) =
            (having(Status::is_root), having(|status| matches!(status, Status::Exists | Status::Possible)));
        let mut result = found.emptied();
        let mut prover = (!roots.is_empty() || !loose.is_empty())
            .then(|| budget::attempt(|| Prover::new(self.problem, &self.system))?)
            .flatten();
        let (distinct, mut doubtful) = self.distinct(&roots, found.unlisted[..2] != [0, 0], prover.as_mut());
        for (claim, sides) in self.tightened(distinct, hurried) {
            if claim == Claim::POSSIBLE { doubtful.push((claim, sides)) } else { result.push(&claim, sides) }
        }
        loose.extend(doubtful.iter().map(|(claim, sides)| (claim, &sides[..])));
        self.merge(&loose, &mut result, hurried);
        having(|status| status == Status::Pending)
            .into_iter()
            .for_each(|(claim, sides)| result.push(claim, sides.iter().copied()));
        result
    }

    /// Two enclosures of one root meet. Those that meet are one root if their hull can be proved.
    fn distinct(
        &self,
        roots: &[(&Claim, &[Interval])],
        some_unlisted: bool,
        mut prover: Option<&mut Prover<'_>>,
    ) -> (Vec<Entry>, Vec<Entry>) {
        let (mut distinct, mut doubtful, mut logic) = (Vec::new(), Vec::new(), Logic::new(&self.compounds));
        for cluster in clusters(&roots.iter().map(|root| root.1).collect::<Vec<_>>(), |_| 0.0) {
            let best = cluster.members.iter().map(|&member| roots[member].0).min().unwrap_or(&Claim::POSSIBLE).clone();
            if some_unlisted && cluster.hull.iter().any(|&side| side.width() > narrow_width(side)) {
                // So wide an enclosure may hold a root that was counted elsewhere.
                doubtful.push((best.of_superset(), cluster.hull));
            } else if cluster.members.len() == 1 {
                distinct.push((best, cluster.hull));
            } else {
                let sides: Vec<Pack> = cluster.hull.iter().map(|&side| Pack::constant(side)).collect();
                let attempt = prover
                    .as_mut()
                    .map(|prover| (prover.attempt(&mut logic, &sides, LaneSet::FIRST, &|| false), prover));
                match attempt {
                    Some((attempt, _)) if attempt.empty != LaneSet::NONE => {}
                    Some((attempt, prover)) if attempt.proved != LaneSet::NONE => {
                        let sides = lane_of(prover.enclosures(), 0).zip(cluster.hull).map(|(a, b)| a.meet(b)).collect();
                        distinct.push((prover.claim(&attempt, 0).min(best), sides));
                    }
                    _ => doubtful.push((best.of_superset(), cluster.hull)),
                }
            }
        }
        (distinct, doubtful)
    }

    /// `None` if the run's limits leave no room for it.
    fn certifier(&self) -> Option<Certifier<'_>> {
        budget::attempt(|| Certifier::new(self.problem))
    }

    fn tightened(&self, mut roots: Vec<Entry>, hurried: Stopped<'_>) -> Vec<Entry> {
        // Roots that are only counted need be tight only where that may settle their status.
        let wanted = |claim: &Claim| (self.listed || claim.status() == Status::Boundary) && !hurried();
        if let Some(certifier) = roots.iter().any(|root| wanted(&root.0)).then(|| self.certifier()).flatten() {
            roots.par_iter_mut().filter(|root| wanted(&root.0)).for_each(|(claim, sides)| {
                let tight = certifier.tighten(sides, hurried).filter(|(status, _)| *status <= claim.status());
                // Rounding leaves a tightened root the room that the checker needs, unless a side is exact or at zero.
                let has_room = |side: &Interval| side.nonzero() && side.lo < side.hi;
                let is_safe = tight.as_ref().is_some_and(|(_, tight)| tight.iter().all(has_room));
                let exempt = (is_safe && !self.thick) || sides.len() > MOST_CONFIRMED || hurried();
                let mut candidates = tight.into_iter().chain([(claim.status(), sides.clone())]);
                match candidates.find(|(status, sides)| exempt || certifier.confirms_root(*status, sides)) {
                    Some((status, found)) => (*claim, *sides) = (Claim::recorded(status, false, Vec::new()), found),
                    None => *claim = Claim::POSSIBLE,
                }
            });
        }
        roots
    }

    fn merge(&self, loose: &[(&Claim, &[Interval])], result: &mut Paving, hurried: Stopped<'_>) {
        let eps = self.policy.eps;
        let keep = |result: &mut Paving, sides: &[Interval]| result.push(&Claim::POSSIBLE, sides.iter().copied());
        let (small, rest) = small_clusters(&loose.iter().map(|entry| entry.1).collect::<Vec<_>>(), eps);
        let certifier = (1..=MOST_TESTED).contains(&small.len()).then(|| self.certifier()).flatten();
        let proved: Vec<_> = small
            .par_iter()
            .map(|cluster| {
                self.existence(
                    certifier.as_ref()?,
                    &cluster.hull,
                    result,
                    EXISTENCE_EFFORT / small.len().min(20),
                    hurried,
                )
            })
            .collect();
        for (cluster, proved) in small.iter().zip(proved) {
            match proved {
                Some(sides) => result.push(&Claim::recorded(Status::Exists, false, Vec::new()), sides),
                None => keep(result, &cluster.hull),
            }
        }
        rest.into_iter().for_each(|member| keep(result, loose[member].1));
    }

    /// A box around the cluster that is proved to hold a solution, and meets none of the `roots`.
    /// It is tried in the cluster's own shape, and as a cube.
    fn existence(
        &self,
        certifier: &Certifier<'_>,
        hull: &[Interval],
        roots: &Paving,
        effort: usize,
        hurried: Stopped<'_>,
    ) -> Option<Vec<Interval>> {
        let widest = hull.iter().map(|side| side.width()).fold(self.policy.eps, f64::max);
        let grown = |factor: f64, least: f64| -> Vec<Interval> {
            let sides =
                hull.iter().map(|side| side.inflate(factor * side.width().max(least) + 1e-15 * side.magnitude()));
            sides
                .zip(&self.problem.ranges)
                .zip(hull)
                .map(|((side, range), &own)| own.union(side.meet(range.inner)))
                .collect()
        };
        let apart = |sides: &Vec<Interval>| {
            roots.iter().all(|(_, root)| root.iter().zip(sides).any(|(a, b)| !a.intersects(*b)))
        };
        let tools = [Tool::ExactPoint, Tool::Miranda, Tool::Borsuk, Tool::Degree].into_iter().zip(Theorem::ALL);
        [hull.to_vec(), grown(1.0, 0.0), grown(2.0, widest)].into_iter().filter(apart).find(|sides| {
            tools.clone().filter(|&(tool, _)| self.policy.has(tool) && !hurried()).any(|(tool, theorem)| {
                let (start, proved) = (Instant::now(), certifier.exists(theorem, sides, effort, hurried));
                self.book(
                    tool,
                    Tally {
                        calls: 1,
                        discards: 0,
                        contractions: proved.into(),
                        seconds: start.elapsed().as_secs_f64(),
                    },
                );
                proved
            })
        })
    }
}
