//! The phrases that say what was proved again, what was not, and what was assumed.

use crate::error::printable;
use crate::goal::Kind;
use crate::model::{Model, Problem};
use crate::prove::Status;
use crate::report::summary::counted;
use crate::report::{Outcome, Verdict};

/// In characters. A table makes a long one.
const LONGEST_SETTING: usize = 100;

#[derive(Debug)]
pub struct Tally {
    /// Each a phrase.
    pub confirmed: Vec<String>,
    pub unchecked: Vec<String>,
    /// What the result says of the question, and the checker must take its word for.
    pub assumed: Vec<String>,
}

impl Tally {
    pub fn new(model: &Model, outcome: &Outcome) -> Self {
        Self { confirmed: Vec::new(), unchecked: Vec::new(), assumed: assumptions(model, outcome) }
    }
}

fn assumptions(model: &Model, outcome: &Outcome) -> Vec<String> {
    let head = &outcome.head;
    let recorded = &head.options;
    let shortened = |setting: &String| {
        let more = if setting.chars().count() > LONGEST_SETTING { "..." } else { "" };
        format!("--set {:.LONGEST_SETTING$}{more}", printable(setting))
    };
    let mut assumed: Vec<String> = model.settings.iter().map(shortened).collect();
    if let Some(tolerance) = recorded.eq_tolerance {
        assumed.push(format!("--eq-tolerance {tolerance:e}: each equation h = 0 is read as abs(h) <= {tolerance:e}"));
    }
    if let (Some(Verdict::Optimal), Some(relative), Some(absolute)) = (head.verdict, recorded.rel_gap, recorded.abs_gap)
    {
        assumed.push(format!("--rel-gap {relative:e} and --abs-gap {absolute:e}: what `optimal` means"));
    }
    match head.kind {
        Kind::Local => assumed.push(match recorded.radius {
            Some(radius) => {
                format!("--local --radius {radius:?}: the boxes are those of the optimisers within that distance")
            }
            None => "--local: the boxes are those of all local optimisers".to_owned(),
        }),
        Kind::Strong => assumed.push("--strong: the boxes are those of strong equilibria only".to_owned()),
        _ => {}
    }
    assumed
}

/// For each proved status that occurs, the number of its boxes and then the `remark`.
pub fn proved_boxes(outcome: &Outcome, remark: &str) -> Vec<String> {
    let occurs = |&status: &Status| status < Status::Possible && outcome.count(status) > 0;
    let phrase = |status| counted(outcome.count(status), &format!("{status} box"), &format!("{status} boxes")) + remark;
    Status::ALL.into_iter().filter(occurs).map(phrase).collect()
}

pub fn feasible_points(outcome: &Outcome) -> Option<String> {
    if outcome.witnesses.is_empty() {
        return None;
    }
    let points = counted(outcome.witnesses.len() as u64, "feasible point", "feasible points");
    Some(format!("{points}, with the objective's value up to rounding"))
}

/// What such a result claims, and the checker never tries to prove.
pub fn beyond_the_checker(problem: &Problem, outcome: &Outcome) -> Vec<String> {
    let kind = outcome.head.kind;
    let mut claims = Vec::new();
    if problem.compounds().next().is_some() {
        claims.push("that the `forall`, `exists` and `atleast` constraints hold");
    }
    if kind == Kind::Optimum {
        claims.push("that no point is better than the optimum's enclosure allows");
    }
    if kind != Kind::System && outcome.paving.len() > 0 {
        claims.push("the bounds on the objectives in each box");
    }
    if kind == Kind::System && outcome.count(Status::Inner) > 1 {
        claims.push("that the inner boxes do not overlap");
    }
    claims.push("that the boxes cover every solution: only a new search can show that");
    claims.into_iter().map(str::to_owned).collect()
}
