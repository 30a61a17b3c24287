//! Looks again at each small cluster of undecided boxes, where isolated solutions are expected.
//!
//! The certifier may settle one that is too large in value for the lanes, or lies on an edge. And what the
//! accuracy cannot tell apart, as roots near zero of a much smaller scale, a short search without one often can.
//! A cluster gives way only to proved roots. One of those may be known already, which `roots` then finds out.

use rayon::prelude::*;

use crate::budget::{self, Stopped};
use crate::certify::{Certifier, Settled};
use crate::goal::shared::cluster::{Among, Merged};
use crate::goal::system::constraints::Constraints;
use crate::goal::system::judge::SystemJudge;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::search::{Note, Order, Paving, Subsearch};

/// With more clusters than this, none is looked at.
const MOST_CLUSTERS: usize = 500;
/// The work of all short searches together, in passes over a short tape; and the most rounds of one.
const WORK: u64 = 2_000_000;
const MOST_ROUNDS: u64 = 300;
/// Whoever asks for less accuracy than this wants no finer search.
const COARSEST_EPS: f64 = 1e-6;

pub fn resolve_clusters(constraints: &Constraints, found: &mut Paving, hurried: Stopped<'_>) {
    if found.count(Status::Possible) == 0 || hurried() {
        return;
    }
    let loose: Vec<_> = found.having(|status| status == Status::Possible).collect();
    let clusters = Merged::new(&loose, constraints.policy.finest(), Among::Points).small;
    if !(1..=MOST_CLUSTERS).contains(&clusters.len()) {
        return;
    }
    if found.having(|status| status.is_root()).count() as u64
        != found.count(Status::Unique) + found.count(Status::Boundary)
    {
        // A root that has only been counted could be counted twice.
        return;
    }
    let Some(certifier) = constraints.certifier() else { return };
    let rounds = (WORK / (clusters.len() as u64 * (constraints.system.tape.cost + 100))).min(MOST_ROUNDS);
    let resolve = |hull: &[Interval]| {
        let proved = || settled(&certifier, hull).or_else(|| searched(constraints, hull, rounds, hurried));
        if hurried() { None } else { budget::attempt(proved).flatten() }
    };
    let results: Vec<Option<Paving>> = clusters.par_iter().map(|cluster| resolve(&cluster.hull)).collect();

    let mut is_resolved = vec![false; loose.len()];
    for (cluster, _) in clusters.iter().zip(&results).filter(|(_, result)| result.is_some()) {
        for &member in &cluster.members {
            is_resolved[member] = true;
        }
    }
    let mut is_resolved = is_resolved.into_iter();
    found.retain(|claim, _| claim.status() != Status::Possible || is_resolved.next() != Some(true));
    for result in results.iter().flatten() {
        found.append(result);
    }
}

fn settled(certifier: &Certifier<'_>, hull: &[Interval]) -> Option<Paving> {
    let mut proved = Paving::new(hull.len());
    if let Settled::Root(root) = certifier.settle(hull)? {
        proved.push(&Claim::certified(Status::Unique), root);
    }
    Some(proved)
}

fn searched(constraints: &Constraints, hull: &[Interval], rounds: u64, hurried: Stopped<'_>) -> Option<Paving> {
    if constraints.policy.eps > COARSEST_EPS || constraints.is_thick {
        return None;
    }
    let mut judge = SystemJudge::without_accuracy(constraints);
    let mut search = Subsearch::new(hull.len(), Order::DepthFirst);
    search.push(hull, Note::default());
    for _ in 0..rounds {
        search.round(&mut judge, hurried);
        if search.found().iter().any(|(claim, _)| !claim.status().is_root()) || hurried() {
            break;
        }
        if search.is_over() {
            return Some(search.found().clone());
        }
    }
    None
}
