//! Each root once, and tight. One that lies on a cut is proved from both sides, so enclosures may repeat it.

use std::sync::LazyLock;

use rayon::prelude::*;

use crate::budget::{self, Stopped};
use crate::certify::{Certifier, Settled};
use crate::goal::shared::MOST_CONFIRMED;
use crate::goal::shared::cluster::clusters;
use crate::goal::system::constraints::Constraints;
use crate::goal::system::listing::narrow_width;
use crate::interval::{Arithmetic, Interval, LaneSet, broadcast, lane_of};
use crate::logic::Logic;
use crate::prove::{Claim, Prover, Status};
use crate::search::Paving;

/// Up to this many roots get their whole numbers as such, and not as narrow sides.
const MOST_PINNED: usize = 10_000;

/// It is `possible` if its claim could not be upheld.
struct Root {
    claim: Claim,
    sides: Vec<Interval>,
}

impl Root {
    /// `None` if the box holds no solution.
    fn settled(settled: Settled) -> Option<Self> {
        match settled {
            Settled::Empty => None,
            Settled::Root(sides) => Some(Self { claim: Claim::certified(Status::Unique), sides }),
        }
    }
}

/// Once `hurried` answers true, roots are left as wide as the search proved them.
pub fn make_distinct_and_tight(constraints: &Constraints, found: &mut Paving, hurried: Stopped<'_>) {
    if found.count(Status::Unique) + found.count(Status::Boundary) == 0 {
        return;
    }
    let certifier = LazyLock::new(|| constraints.certifier());
    let roots = distinct(constraints, found, &|hull| certifier.as_ref()?.settle(hull));
    let pins = constraints.is_whole.contains(&true) && roots.len() <= MOST_PINNED;
    // Roots that are only counted need be tight only where that may settle their status.
    let is_wanted = |root: &Root| match root.claim.status() {
        Status::Unique => constraints.is_listed && !hurried(),
        status => status == Status::Boundary && !hurried(),
    };
    let certifier = if roots.iter().any(is_wanted) { certifier.as_ref() } else { None };
    let finished = |root: Root| match certifier {
        Some(certifier) if is_wanted(&root) => tightened(constraints, certifier, root, pins, hurried),
        _ => Some(root),
    };
    let roots: Vec<Root> = roots.into_par_iter().filter_map(finished).collect();
    found.retain(|claim, _| !claim.status().is_root());
    for root in roots {
        found.push(&root.claim, root.sides);
    }
}

/// Two enclosures of one root meet. Those that meet are one root if their hull can be proved.
fn distinct(constraints: &Constraints, found: &Paving, settle: &dyn Fn(&[Interval]) -> Option<Settled>) -> Vec<Root> {
    let (claims, boxes): (Vec<&Claim>, Vec<&[Interval]>) =
        found.iter().filter(|(claim, _)| claim.status().is_root()).unzip();
    let are_some_unlisted = Status::ALL.iter().any(|&status| status.is_root() && found.unlisted[status as usize] > 0);
    let is_square = constraints.system.tape.equations == found.dimension;
    let new_prover = || budget::attempt(|| Prover::new(&constraints.problem, &constraints.system)).flatten();
    let mut prover = None;
    let mut logic = Logic::new(&constraints.compounds);
    let mut roots = Vec::new();
    for cluster in clusters(&boxes, |_| 0.0) {
        let best = cluster.members.iter().map(|&member| claims[member]).min().unwrap_or(&Claim::POSSIBLE).clone();
        let hull = cluster.hull;
        if are_some_unlisted && hull.iter().any(|&side| side.width() > narrow_width(side)) {
            // So wide an enclosure may hold a root that was counted elsewhere.
            roots.push(Root { claim: Claim::POSSIBLE, sides: hull });
            continue;
        }
        if cluster.members.iter().all(|&member| boxes[member] == hull) {
            roots.push(Root { claim: best, sides: hull });
            continue;
        }
        if is_square && let Some(prover) = prover.get_or_insert_with(new_prover) {
            let attempt = prover.attempt(&mut logic, &broadcast(&hull), LaneSet::FIRST, &|| false);
            if attempt.proved.any() {
                let sides = lane_of(prover.enclosures(), 0).zip(&hull).map(|(a, &b)| a.meet(b)).collect();
                roots.push(Root { claim: prover.claim(&attempt, 0).min(best), sides });
            }
            if (attempt.proved | attempt.empty).any() {
                continue;
            }
        }
        roots.extend(settle(&hull).map_or(Some(Root { claim: Claim::POSSIBLE, sides: hull }), Root::settled));
    }
    roots
}

/// The tightened root, or else the root as it was, if `check` will confirm it; or else without its claim.
/// `None` if it is proved to be no solution. With `pins`, exact proofs are tried first.
fn tightened(
    constraints: &Constraints,
    certifier: &Certifier<'_>,
    root: Root,
    pins: bool,
    hurried: Stopped<'_>,
) -> Option<Root> {
    let status = root.claim.status();
    let tight = certifier.tighten(&root.sides, hurried).filter(|(tight_status, _)| *tight_status <= status);
    let is_inside = tight.as_ref().is_some_and(|(status, _)| *status == Status::Unique);
    if (pins || !is_inside)
        && let Some(settled) = budget::attempt(|| certifier.settle(&root.sides)).flatten()
    {
        return Root::settled(settled);
    }
    // Rounding leaves a robust root the room that the checker needs, unless a side is exact or at zero.
    let has_room = tight.as_ref().is_some_and(|(_, tight)| {
        tight.is_robust && tight.enclosure.iter().all(|side| side.nonzero() && side.lo < side.hi)
    });
    let is_exempt = (has_room && !constraints.is_thick) || root.sides.len() > MOST_CONFIRMED || hurried();

    let tight = tight.map(|(status, tight)| (status, tight.enclosure));
    let mut candidates = tight.into_iter().chain([(status, root.sides.clone())]);
    Some(match candidates.find(|(status, sides)| is_exempt || certifier.confirms_root(*status, sides)) {
        Some((status, sides)) => Root { claim: Claim::certified(status), sides },
        None => Root { claim: Claim::POSSIBLE, ..root },
    })
}
