//! Each root once, and tight. One that lies on a cut is proved from both sides, so enclosures may repeat it.

use rayon::prelude::*;

use super::constraints::Constraints;
use crate::budget::{self, Stopped};
use crate::certify::Certifier;
use crate::goal::shared::MOST_CONFIRMED;
use crate::goal::shared::cluster::clusters;
use crate::interval::{Arithmetic, Interval, LaneSet, broadcast, lane_of};
use crate::logic::Logic;
use crate::prove::{Claim, Prover, Status};
use crate::search::{Listing, Paving};

/// Without a list of boxes, each thread still keeps roots until it has this many, to find those that are the
/// same. One thread sorts them all at the end, so more would spoil the speed-up.
const KEPT_ROOTS: usize = 1 << 14;

pub struct Root {
    pub claim: Claim,
    pub sides: Vec<Interval>,
}

#[derive(Default)]
pub struct Roots {
    pub proved: Vec<Root>,
    /// Enclosures whose claim could not be upheld.
    pub doubtful: Vec<Vec<Interval>>,
}

/// A root at most this wide is narrow.
fn narrow_width(side: Interval) -> f64 {
    1e-11 * (side.mignitude() + 1e-3)
}

/// A root may be counted at once only if nobody else will report it. That is so if it lies so far inside the box
/// in which it was found, its `cell`, that no narrow enclosure of it can meet another.
pub fn listing(
    constraints: &Constraints<'_>,
    root: impl Iterator<Item = Interval>,
    cell: impl Iterator<Item = Interval>,
    found: &Paving,
) -> Listing {
    let is_deep_inside =
        |(root, cell): (Interval, Interval)| root.inflate(2.0 * narrow_width(root)).is_interior_to(cell);
    Listing::listed_if(constraints.is_listed || found.len() < KEPT_ROOTS || !root.zip(cell).all(is_deep_inside))
}

/// Once `hurried` answers true, roots are left as wide as the search proved them.
pub fn distinct_and_tight(constraints: &Constraints<'_>, found: &Paving, hurried: Stopped<'_>) -> Roots {
    let mut roots = distinct(constraints, found);
    tighten_all(constraints, &mut roots.proved, hurried);
    let withdrawn = roots.proved.extract_if(.., |root| root.claim == Claim::POSSIBLE);
    roots.doubtful.extend(withdrawn.map(|root| root.sides));
    roots
}

/// Two enclosures of one root meet. Those that meet are one root if their hull can be proved.
fn distinct(constraints: &Constraints<'_>, found: &Paving) -> Roots {
    let (claims, boxes): (Vec<&Claim>, Vec<&[Interval]>) =
        found.iter().filter(|(claim, _)| claim.status().is_root()).unzip();
    let mut roots = Roots::default();
    if boxes.is_empty() {
        return roots;
    }
    let are_some_unlisted = Status::ALL.iter().any(|&status| status.is_root() && found.unlisted[status as usize] > 0);
    let mut prover = budget::attempt(|| Prover::new(constraints.problem, &constraints.system)).flatten();
    let mut logic = Logic::new(&constraints.compounds);
    for cluster in clusters(&boxes, |_| 0.0) {
        let best = cluster.members.iter().map(|&member| claims[member]).min().unwrap_or(&Claim::POSSIBLE).clone();
        if are_some_unlisted && cluster.hull.iter().any(|&side| side.width() > narrow_width(side)) {
            // So wide an enclosure may hold a root that was counted elsewhere.
            roots.doubtful.push(cluster.hull);
        } else if cluster.members.len() == 1 {
            roots.proved.push(Root { claim: best, sides: cluster.hull });
        } else if let Some(prover) = &mut prover {
            let attempt = prover.attempt(&mut logic, &broadcast(&cluster.hull), LaneSet::FIRST, &|| false);
            if attempt.proved.any() {
                let sides = lane_of(prover.enclosures(), 0).zip(cluster.hull).map(|(a, b)| a.meet(b)).collect();
                roots.proved.push(Root { claim: prover.claim(&attempt, 0).min(best), sides });
            } else if attempt.empty.is_empty() {
                roots.doubtful.push(cluster.hull);
            }
        } else {
            roots.doubtful.push(cluster.hull);
        }
    }
    roots
}

fn tighten_all(constraints: &Constraints<'_>, roots: &mut [Root], hurried: Stopped<'_>) {
    // Roots that are only counted need be tight only where that may settle their status.
    let is_wanted = |root: &Root| (constraints.is_listed || root.claim.status() == Status::Boundary) && !hurried();
    if !roots.iter().any(is_wanted) {
        return;
    }
    let Some(certifier) = constraints.certifier() else { return };
    roots
        .par_iter_mut()
        .filter(|root| is_wanted(root))
        .for_each(|root| tighten(constraints, &certifier, root, hurried));
}

/// Keeps the tightened root, or else the root as it was, if `check` will confirm it; or else withdraws the claim.
fn tighten(constraints: &Constraints<'_>, certifier: &Certifier<'_>, root: &mut Root, hurried: Stopped<'_>) {
    let status = root.claim.status();
    let tight = certifier.tighten(&root.sides, hurried).filter(|(tight_status, _)| *tight_status <= status);
    // Rounding leaves a tightened root the room that the checker needs, unless a side is exact or at zero.
    let has_room =
        tight.as_ref().is_some_and(|(_, sides)| sides.iter().all(|side| side.nonzero() && side.lo < side.hi));
    let is_exempt = (has_room && !constraints.is_thick) || root.sides.len() > MOST_CONFIRMED || hurried();

    let mut candidates = tight.into_iter().chain([(status, root.sides.clone())]);
    match candidates.find(|(status, sides)| is_exempt || certifier.confirms_root(*status, sides)) {
        Some((status, sides)) => *root = Root { claim: Claim::certified(status), sides },
        None => root.claim = Claim::POSSIBLE,
    }
}
