//! Checks the boxes of a system: the claim of each, and that no root is counted twice.

use rayon::prelude::*;

use crate::certify::{Certifier, Theorem};
use crate::error::Error;
use crate::goal::clusters;
use crate::interval::Interval;
use crate::model::Problem;
use crate::presolve::Reduced;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// `written` has the problem's plain constraints, as they are written.
pub fn check(problem: &Problem, written: &Certifier<'_>, paving: &Paving) -> Result<(), Error> {
    let reduced = Reduced::new(problem);
    let plain = reduced.is_changed.then(|| reduced.problem.plain_part());
    let without_alternatives = plain.as_ref().map(Certifier::new);
    let with_alternatives = reduced.problem.compounds().next().map(|_| Certifier::new(&reduced.problem));
    // Each has the same solutions as the model, or as its plain constraints.
    let forms: Vec<&Certifier<'_>> = without_alternatives.iter().chain([written]).collect();
    check_claims(&forms, with_alternatives.as_ref(), paving)?;
    check_roots_are_apart(paving)
}

fn check_claims(
    forms: &[&Certifier<'_>],
    with_alternatives: Option<&Certifier<'_>>,
    paving: &Paving,
) -> Result<(), Error> {
    let refusal = |index: usize| {
        let (claim, sides) = paving.get(index);
        let reasons: Vec<&str> = forms.iter().map(|form| objection(form, claim, sides)).collect::<Option<_>>()?;
        if with_alternatives.is_some_and(|certifier| is_shown_exactly(certifier, claim, sides)) {
            return None;
        }
        let reason = reasons[0];
        Some(format!("box {} is not confirmed as {}: {reason}", index + 1, claim.status()))
    };
    match (0..paving.len()).into_par_iter().find_map_first(refusal) {
        Some(refusal) => Err(Error::input(refusal)),
        None => Ok(()),
    }
}

fn is_shown_exactly(certifier: &Certifier<'_>, claim: &Claim, sides: &[Interval]) -> bool {
    match claim.status() {
        Status::Unique => certifier.holds_one_exactly(sides),
        Status::Exists => certifier.exists(Theorem::ExactPoint, sides, 0, &|| false),
        _ => false,
    }
}

/// Why the claim could not be proved, if it could not.
fn objection(certifier: &Certifier<'_>, claim: &Claim, sides: &[Interval]) -> Option<&'static str> {
    match claim.status() {
        Status::Possible | Status::Pending => None,
        Status::Inner => {
            (!certifier.is_inner(sides)).then_some("the domain and the constraints were not shown to hold throughout")
        }
        Status::Exists => (!certifier.holds_a_solution(sides)).then_some("no theorem shows a solution in it"),
        Status::Unique | Status::Boundary | Status::Segment => {
            objection_to_uniqueness(certifier, claim, sides).filter(|_| !is_shown_exactly(certifier, claim, sides))
        }
    }
}

fn objection_to_uniqueness(certifier: &Certifier<'_>, claim: &Claim, sides: &[Interval]) -> Option<&'static str> {
    let dependents: Vec<usize> = (0..sides.len()).filter(|j| !claim.parameters().contains(j)).collect();
    let fits = dependents.len() == certifier.equations.count
        && !dependents.is_empty()
        && claim.parameters().is_empty() == claim.status().is_root();
    if !fits {
        return Some("its status and parameters do not fit the number of equations");
    }
    let interior = claim.status() != Status::Boundary && !claim.at_edge();
    if certifier.holds_one_each(&dependents, sides, interior) {
        None
    } else if interior && certifier.holds_one_root_each(&dependents, sides) {
        Some("its solution may lie outside the domain or an inequality")
    } else {
        Some("the equations were not shown to have exactly one solution in it")
    }
}

fn check_roots_are_apart(paving: &Paving) -> Result<(), Error> {
    let mut numbers = Vec::new();
    let mut roots = Vec::new();
    for (index, (claim, sides)) in paving.iter().enumerate() {
        if claim.status().is_root() {
            numbers.push(index + 1);
            roots.push(sides);
        }
    }
    let Some([a, b]) = meeting_pair(&roots) else { return Ok(()) };
    Err(Error::input(format!("boxes {} and {} meet, so they may hold the same root", numbers[a], numbers[b])))
}

/// The places of two boxes that meet, in order.
fn meeting_pair(boxes: &[&[Interval]]) -> Option<[usize; 2]> {
    for cluster in clusters(boxes, |_| 0.0) {
        for (place, &member) in cluster.members.iter().enumerate() {
            for &earlier in &cluster.members[..place] {
                let a = member.min(earlier);
                let b = member.max(earlier);
                if boxes[a].iter().zip(boxes[b]).all(|(own, other)| own.intersects(*other)) {
                    return Some([a, b]);
                }
            }
        }
    }
    None
}
