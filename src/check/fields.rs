//! Refuses a result with a field that does not belong, or that contradicts another.

use crate::goal::{Gaps, Kind};
use crate::interval::Interval;
use crate::model::{EDITION, Model, Problem};
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::report::{Head, Outcome, Verdict};

/// What is wrong, if anything is.
pub fn objection(model: &Model, outcome: &Outcome) -> Option<String> {
    if let Some(name) = outcome.head.strays.first() {
        return Some(format!("{name} is no field of a result"));
    }
    of_options(&model.problem, &outcome.head)
        .or_else(|| of_head(outcome))
        .or_else(|| of_settings(model, outcome))
        .or_else(|| of_verdict(outcome))
        .or_else(|| of_claims(outcome))
        .or_else(|| of_optimisers(&model.problem, outcome))
}

/// The `kind`, the `options` and the `edition` must be those of some search of this model.
fn of_options(problem: &Problem, head: &Head) -> Option<String> {
    let recorded = &head.options;
    let options = Options {
        eps: Some(recorded.eps),
        max_width: recorded.max_width,
        rel_gap: recorded.rel_gap,
        abs_gap: recorded.abs_gap,
        local: head.kind == Kind::Local,
        strong: head.kind == Kind::Strong,
        ..Options::default()
    };
    if Kind::of(problem, &options).ok() != Some(head.kind) {
        return Some("its `kind` is not that of the model".to_owned());
    }
    let options = Options { eq_tolerance: recorded.eq_tolerance, radius: recorded.radius, ..options };
    if let Err(error) = recorded.with_methods(&options).and_then(|options| options.validate()) {
        return Some(format!("in its `options`, {error}"));
    }
    if head.edition > EDITION {
        return Some("its `edition` of the language is later than that of this boxwood".to_owned());
    }
    if recorded.tools.is_none() && (recorded.gauge || recorded.seeds.is_some() || recorded.seed_whole_domain) {
        return Some("`gauge`, `seeds` and `seed_whole_domain` belong only with `tools`".to_owned());
    }
    None
}

fn of_head(outcome: &Outcome) -> Option<String> {
    let head = &outcome.head;
    if let Some(name) = foreign_field(outcome) {
        return Some(format!("`{name}` does not belong in a result of this `kind`"));
    }
    if head.stop.is_some() == outcome.is_complete() {
        return Some("`stop` does not belong in a complete result, and any other must have it".to_owned());
    }
    let foreign = Status::ALL.into_iter().find(|&status| outcome.count(status) > 0 && !can_have(head.kind, status))?;
    Some(format!("{foreign} boxes do not belong in a result of this `kind`"))
}

/// The first that is present, though this kind of result has no such field.
fn foreign_field(outcome: &Outcome) -> Option<&'static str> {
    struct Field {
        name: &'static str,
        is_present: bool,
        belongs: bool,
    }
    let head = &outcome.head;
    let recorded = &head.options;
    let is_optimum = head.kind == Kind::Optimum;
    let has_witnesses = is_optimum || head.kind == Kind::Pareto;
    let fields = [
        Field { name: "eq_tolerance", is_present: recorded.eq_tolerance.is_some(), belongs: head.kind != Kind::System },
        Field { name: "radius", is_present: recorded.radius.is_some(), belongs: head.kind == Kind::Local },
        Field { name: "rel_gap", is_present: recorded.rel_gap.is_some(), belongs: is_optimum },
        Field { name: "abs_gap", is_present: recorded.abs_gap.is_some(), belongs: is_optimum },
        Field { name: "objective", is_present: head.objective.is_some(), belongs: is_optimum },
        Field { name: "verdict", is_present: head.verdict.is_some(), belongs: is_optimum },
        Field { name: "feasible", is_present: !outcome.witnesses.is_empty(), belongs: has_witnesses },
    ];
    fields.into_iter().find(|field| field.is_present && !field.belongs).map(|field| field.name)
}

/// The fingerprint vouches for the values that the model was given, however they are spelt.
fn of_settings(model: &Model, outcome: &Outcome) -> Option<String> {
    let name = |setting: &String| setting.split_once('=').map(|(name, _)| name.trim().to_owned());
    let recorded = &outcome.head.options.set;
    let agree = recorded.is_empty() || recorded.iter().map(name).eq(model.settings.iter().map(name));
    (!agree).then(|| "its `set` is not what its fingerprint was made with".to_owned())
}

/// What can be seen of a proved optimiser or equilibrium without proving it.
fn of_optimisers(problem: &Problem, outcome: &Outcome) -> Option<String> {
    let kind = outcome.head.kind;
    if kind == Kind::System {
        return None;
    }
    let domain = problem.domain();
    let is_outside = |sides: &[Interval]| !sides.iter().zip(&domain).all(|(side, whole)| side.intersects(*whole));
    let stray = outcome.paving.iter().position(|(claim, sides)| claim.status() < Status::Possible && is_outside(sides));
    if let Some(index) = stray {
        return Some(format!("box {} is outside the domain", index + 1));
    }
    (kind == Kind::Optimum && outcome.count(Status::Unique) > 1)
        .then(|| "a global optimum has at most one unique box".to_owned())
}

fn can_have(kind: Kind, status: Status) -> bool {
    match status {
        Status::Possible | Status::Pending => true,
        Status::Unique | Status::Exists => kind != Kind::Pareto,
        Status::Boundary | Status::Segment | Status::Inner => kind == Kind::System,
    }
}

fn of_verdict(outcome: &Outcome) -> Option<String> {
    let head = &outcome.head;
    if head.kind != Kind::Optimum {
        return None;
    }
    let Some((objective, verdict)) = head.objective.zip(head.verdict) else {
        return Some("it lacks its `objective` or its `verdict`".to_owned());
    };
    let cost = head.senses[0].signed(objective);
    let options = Options { rel_gap: head.options.rel_gap, abs_gap: head.options.abs_gap, ..Options::default() };
    let has_nothing = outcome.witnesses.is_empty() && Status::ALL.into_iter().all(|status| outcome.count(status) == 0);
    let agrees = match verdict {
        Verdict::Infeasible => cost.lo == f64::INFINITY && has_nothing,
        Verdict::Unbounded => Verdict::may_be_unbounded(cost),
        Verdict::Optimal => Gaps::of(&options).closed_by(cost),
        Verdict::Open => cost.lo < f64::INFINITY,
    };
    let n = head.variables.len();
    if outcome.witnesses.iter().any(|witness| head.senses[0].signed(witness[n]).hi < cost.lo) {
        return Some("a feasible point is better than its `objective` allows".to_owned());
    }
    (!agrees).then(|| "its `verdict` does not agree with its `objective`, its gaps and its boxes".to_owned())
}

fn of_claims(outcome: &Outcome) -> Option<String> {
    for (index, (claim, _)) in outcome.paving.iter().enumerate() {
        if let Some(objection) = of_claim(outcome.head.kind, claim) {
            return Some(format!("box {} {objection}", index + 1));
        }
    }
    None
}

fn of_claim(kind: Kind, claim: &Claim) -> Option<String> {
    let status = claim.status();
    if kind == Kind::System && status == Status::Segment {
        return None;
    }
    let name = if claim.at_edge() {
        "at_edge"
    } else if !claim.parameters().is_empty() {
        "parameters"
    } else {
        return None;
    };
    Some(format!("is not confirmed as {status}: `{name}` belongs only to a segment"))
}
