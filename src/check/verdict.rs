//! Goes through a result's claims, and says which were proved again, which were not, and which are
//! beyond the checker.

use rayon::prelude::*;

use super::fields;
use crate::certify::{Certifier, Program, is_unbounded};
use crate::error::{Error, printable};
use crate::goal::{Kind, clusters};
use crate::interval::{Interval, Tight};
use crate::model::{Model, Problem};
use crate::prove::{Claim, Status};
use crate::report::summary::counted;
use crate::report::{Outcome, Verdict};

#[derive(Debug, Default)]
pub struct Tally {
    /// Each a phrase.
    pub confirmed: Vec<String>,
    pub unchecked: Vec<String>,
    /// What the result says of the question, and the checker must take its word for.
    pub assumed: Vec<String>,
}

/// Why the claim could not be proved, if it could not.
fn objection(certifier: &Certifier<'_>, claim: &Claim, sides: &[Interval]) -> Option<&'static str> {
    let dependents: Vec<usize> = (0..sides.len()).filter(|j| !claim.parameters().contains(j)).collect();
    let fits = dependents.len() == certifier.equations.count
        && !dependents.is_empty()
        && claim.parameters().is_empty() == claim.status().is_root();
    let interior = claim.status() != Status::Boundary && !claim.at_edge();
    match claim.status() {
        Status::Possible | Status::Pending => None,
        Status::Inner => {
            (!certifier.is_inner(sides)).then_some("the domain and the constraints were not shown to hold throughout")
        }
        Status::Exists => (!certifier.holds_a_solution(sides)).then_some("no theorem shows a solution in it"),
        _ if !fits => Some("its status and parameters do not fit the number of equations"),
        _ if certifier.holds_one_each(&dependents, sides, interior) => None,
        _ if interior && certifier.holds_one_each(&dependents, sides, false) => {
            Some("its solution may lie outside the domain or an inequality")
        }
        _ => Some("the equations were not shown to have exactly one solution in it"),
    }
}

fn check_system(certifier: &Certifier<'_>, outcome: &Outcome) -> Result<(), Error> {
    let paving = &outcome.paving;
    let objections = (0..paving.len())
        .into_par_iter()
        .filter_map(|index| Some((index, objection(certifier, paving.get(index).0, paving.get(index).1)?)));
    if let Some((index, reason)) = objections.find_first(|_| true) {
        return Err(Error::input(format!(
            "box {} is not confirmed as {}: {reason}",
            index + 1,
            paving.get(index).0.status()
        )));
    }
    let (numbers, roots): (Vec<usize>, Vec<&[Interval]>) = (1..)
        .zip(paving.iter())
        .filter(|(_, entry)| entry.0.status().is_root())
        .map(|(number, entry)| (number, entry.1))
        .unzip();
    for members in clusters(&roots, |_| 0.0).iter().map(|cluster| &cluster.members) {
        let mut pairs = members
            .iter()
            .enumerate()
            .flat_map(|(place, &a)| members[..place].iter().map(move |&b| (a.min(b), a.max(b))));
        if let Some((a, b)) = pairs.find(|&(a, b)| roots[a].iter().zip(roots[b]).all(|(a, b)| a.intersects(*b))) {
            return Err(Error::input(format!(
                "boxes {} and {} meet, so they may hold the same root",
                numbers[a], numbers[b]
            )));
        }
    }
    Ok(())
}

fn check_witnesses(certifier: &Certifier<'_>, problem: &Problem, outcome: &Outcome) -> Result<(), Error> {
    let n = problem.dimension();
    let values = problem.objectives.iter().map(|objective| objective.cost).collect::<Vec<_>>();
    let program = Program::new(&problem.graph, &values);
    for (witness, number) in outcome.witnesses.iter().zip(1..) {
        let claimed = problem
            .objectives
            .iter()
            .zip(&witness[n..])
            .map(|(objective, &value)| if objective.maximize { -value } else { value });
        // The search's form of a cost may round less than the written one.
        let slack = |value: Interval| value.width() + 1e-12 * value.magnitude();
        let agrees = program.run(&witness[..n]).is_some_and(|costs| {
            costs
                .ranges
                .iter()
                .zip(claimed)
                .all(|(cost, claimed)| cost.bounds().hi <= claimed.hi + slack(cost.bounds()))
        });
        if !certifier.holds_a_feasible_point(&witness[..n]) {
            return Err(Error::input(format!(
                "feasible point {number} is not confirmed: the domain and the constraints were not shown to hold"
            )));
        } else if !agrees {
            return Err(Error::input(format!(
                "feasible point {number} is not confirmed: its objective is worse than stated"
            )));
        }
    }
    let Some(optimum) = outcome.head.objective.filter(|_| outcome.head.kind == Kind::Optimum) else { return Ok(()) };
    let cost = |value: Interval| if problem.objectives[0].maximize { -value.lo } else { value.hi };
    match outcome.witnesses.iter().map(|witness| cost(witness[n])).fold(f64::INFINITY, f64::min) <= cost(optimum) {
        true => Ok(()),
        false => Err(Error::input("the optimum's enclosure is not confirmed: no feasible point attains its bound")),
    }
}

fn assumptions(model: &Model, outcome: &Outcome) -> Vec<String> {
    let (head, recorded) = (&outcome.head, &outcome.head.options);
    let mut assumed: Vec<String> =
        model.settings.iter().map(|setting| format!("--set {}", printable(setting))).collect();
    if let Some(tolerance) = recorded.eq_tolerance {
        assumed.push(format!("--eq-tolerance {tolerance:e}: each equation h = 0 is read as abs(h) <= {tolerance:e}"));
    }
    if let (Some(Verdict::Optimal), Some(relative), Some(absolute)) = (head.verdict, recorded.rel_gap, recorded.abs_gap)
    {
        assumed.push(format!("--rel-gap {relative:e} and --abs-gap {absolute:e}: what `optimal` means"));
    }
    match head.kind {
        Kind::Local => assumed.push("--local: the boxes are those of all local optimisers".to_owned()),
        Kind::Strong => assumed.push("--strong: the boxes are those of strong equilibria only".to_owned()),
        _ => {}
    }
    assumed
}

/// An error says which claim was not confirmed.
pub fn verify(model: &Model, outcome: &Outcome) -> Result<Tally, Error> {
    outcome.belongs_to(model)?;
    if let Some(objection) = fields::objection(model, outcome) {
        return Err(Error::input(objection));
    }
    let whole = model.problem.with_tolerance(outcome.head.options.eq_tolerance);
    let mut problem = whole.as_ref().clone();
    let mut tally = Tally { assumed: assumptions(model, outcome), ..Tally::default() };
    let (compound, kind) = (problem.compounds().next().is_some(), outcome.head.kind);
    problem.constraints.retain(|formula| formula.plain().is_some());
    let certifier = Certifier::new(&problem);
    let proved = Status::ALL.into_iter().filter(|&status| status < Status::Possible && outcome.count(status) > 0);
    let proved =
        proved.map(|status| counted(outcome.count(status), &format!("{status} box"), &format!("{status} boxes")));
    if !outcome.listed {
        tally.unchecked.extend(proved.map(|boxes| format!("{boxes}, which the result only counts")));
    } else if kind == Kind::System {
        check_system(&certifier, outcome)?;
        tally.confirmed.extend(
            proved.map(
                |boxes| if compound { boxes + ", as to the domain and the plain constraints alone" } else { boxes },
            ),
        );
    } else {
        tally.unchecked.extend(proved.map(|boxes| format!("{boxes}: that each holds an optimiser or an equilibrium")));
    }
    check_witnesses(&certifier, &problem, outcome)?;
    if !outcome.witnesses.is_empty() {
        let points = counted(outcome.witnesses.len() as u64, "feasible point", "feasible points");
        tally.confirmed.push(format!("{points}, with the objective's value up to rounding"));
    }
    if outcome.head.verdict == Some(Verdict::Unbounded) {
        // The path takes the witness as feasible, which was not confirmed of compound constraints.
        let is_proved = !compound && outcome.witnesses.iter().any(|witness| is_unbounded(&whole, witness));
        let list = if is_proved { &mut tally.confirmed } else { &mut tally.unchecked };
        list.push("that the objective is unbounded".to_owned());
    }
    let others = [
        (compound, "that the `forall`, `exists` and `atleast` constraints hold"),
        (kind == Kind::Optimum, "that no point is better than the optimum's enclosure allows"),
        (kind != Kind::System && outcome.paving.len() > 0, "the bounds on the objectives in each box"),
        (kind == Kind::System && outcome.count(Status::Inner) > 1, "that the inner boxes do not overlap"),
        (true, "that the boxes cover every solution: only a new search can show that"),
    ];
    tally.unchecked.extend(others.into_iter().filter(|entry| entry.0).map(|entry| entry.1.to_owned()));
    Ok(tally)
}
