//! The tree of clauses. Each compound one has clauses in its body, so the files here call back into this one.

mod at_least;
mod quantifier;

use quantifier::Quantifier;

use super::plain::{Plain, Tester};
use crate::budget::Stopped;
use crate::interval::{Interval, LaneSet, Pack, lane_of, set_lane};
use crate::model::{Formula, Problem};

/// `P` is a set of plain constraints: compiled, or with one thread's registers too.
pub enum Clause<P> {
    Plain(P),
    Quantified { quantifier: Quantifier, body: Vec<Clause<P>> },
    AtLeast { count: usize, groups: Vec<Vec<Clause<P>>> },
}

/// Clauses that must all hold. The plain one comes first, if there is one.
type Body<'c> = [Clause<Tester<'c>>];

pub fn compile<'f>(problem: &Problem, formulas: impl Iterator<Item = &'f Formula>) -> Vec<Clause<Plain>> {
    let mut atoms = Vec::new();
    let mut clauses = Vec::new();
    for formula in formulas {
        match formula {
            Formula::Atom(_) | Formula::Whole { .. } => atoms.extend(formula.plain()),
            Formula::Quantified { universal, parameters, body } => {
                let quantifier = Quantifier::new(problem, *universal, parameters.clone(), body);
                clauses.push(Clause::Quantified { quantifier, body: compile(problem, body.iter()) });
            }
            Formula::AtLeast { count, groups } => {
                let groups = groups.iter().map(|group| compile(problem, group.iter())).collect();
                clauses.push(Clause::AtLeast { count: *count, groups });
            }
        }
    }
    if !atoms.is_empty() {
        clauses.insert(0, Clause::Plain(Plain::new(problem, &atoms)));
    }
    clauses
}

/// The same tree, with one thread's registers. The outermost quantifiers get that `patience`.
pub fn testers(clauses: &[Clause<Plain>], patience: usize) -> Vec<Clause<Tester<'_>>> {
    let testers = clauses.iter().map(|clause| match clause {
        Clause::Plain(plain) => Clause::Plain(Tester::new(plain)),
        Clause::Quantified { quantifier, body } => {
            let mut quantifier = quantifier.clone();
            quantifier.patience = patience;
            Clause::Quantified { quantifier, body: testers(body, 1) }
        }
        Clause::AtLeast { count, groups } => {
            Clause::AtLeast { count: *count, groups: groups.iter().map(|group| testers(group, patience)).collect() }
        }
    });
    testers.collect()
}

/// Done so far, in multiplications of lanes.
pub fn work(body: &Body<'_>) -> u64 {
    let of_clause = |clause: &Clause<Tester<'_>>| match clause {
        Clause::Plain(tester) => tester.work(),
        Clause::Quantified { body, .. } => work(body),
        Clause::AtLeast { groups, .. } => groups.iter().map(|group| work(group)).sum(),
    };
    body.iter().map(of_clause).sum()
}

fn box_in(sides: &[Pack], lane: usize) -> Vec<Interval> {
    lane_of(sides, lane).collect()
}

/// Narrows the boxes, and returns those that may satisfy the body. The sides of the others mean nothing afterwards.
pub fn contract(body: &mut Body<'_>, sides: &mut [Pack], mut alive: LaneSet, stopped: Stopped<'_>) -> LaneSet {
    for clause in body {
        if alive.is_empty() || stopped() {
            break;
        }
        match clause {
            Clause::Plain(tester) => alive = tester.contract(sides, alive),
            Clause::AtLeast { count, groups } => alive = at_least::contract(*count, groups, sides, alive, stopped),
            Clause::Quantified { quantifier, body } => {
                for lane in alive {
                    match quantifier.contract(body, box_in(sides, lane), stopped) {
                        Some(narrowed) => set_lane(sides, lane, narrowed),
                        None => alive.remove(lane),
                    }
                }
            }
        }
    }
    alive
}

/// Those of `lanes` in which the body holds at every point.
pub fn holds(body: &mut Body<'_>, sides: &[Pack], mut lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
    for clause in body {
        if lanes.is_empty() || stopped() {
            return LaneSet::NONE;
        }
        lanes = match clause {
            Clause::Plain(tester) => tester.holds(sides, lanes),
            Clause::AtLeast { count, groups } => at_least::holds(*count, groups, sides, lanes, stopped),
            Clause::Quantified { quantifier, body } => {
                lanes.filter(|lane| quantifier.holds(body, box_in(sides, lane), stopped))
            }
        };
    }
    lanes
}
