//! Constraints that are not plain: `forall`, `exists` and `atleast`.
//!
//! Each clause answers two questions about a batch of boxes: which part of each may satisfy it
//! (`contract`), and whether all of it does (`holds`). The sides are the model's variables, and
//! after them every quantified parameter.

mod plain;
mod quantifier;
mod relaxation;

use plain::{Plain, Tester};
use quantifier::Quantifier;
pub use relaxation::relaxed_atoms;

use crate::budget::{self, Stopped};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, set_lane};
use crate::model::{Formula, Problem};

/// `P` is a set of plain constraints: compiled, or with one thread's registers too.
enum Clause<P> {
    Plain(P),
    Quantified(Quantifier, Vec<Clause<P>>),
    AtLeast(usize, Vec<Vec<Clause<P>>>),
}

/// A model's compound constraints, compiled once for all threads.
pub struct Compounds {
    clauses: Vec<Clause<Plain>>,
    ranges: Vec<Interval>,
}

fn compile<'f>(problem: &Problem, formulas: impl Iterator<Item = &'f Formula>) -> Vec<Clause<Plain>> {
    let (mut atoms, mut clauses) = (Vec::new(), Vec::new());
    for formula in formulas {
        match formula {
            Formula::Atom(_) | Formula::Whole { .. } => atoms.extend(formula.plain()),
            Formula::Quantified { universal, parameters, body } => {
                let quantifier = Quantifier::new(problem, *universal, parameters.clone(), body);
                clauses.push(Clause::Quantified(quantifier, compile(problem, body.iter())));
            }
            Formula::AtLeast { count, groups } => {
                clauses
                    .push(Clause::AtLeast(*count, groups.iter().map(|group| compile(problem, group.iter())).collect()));
            }
        }
    }
    if !atoms.is_empty() {
        clauses.insert(0, Clause::Plain(Plain::new(problem, &atoms)));
    }
    clauses
}

impl Compounds {
    pub fn new(problem: &Problem) -> Self {
        Self {
            clauses: compile(problem, problem.compounds()),
            ranges: problem.ranges.iter().map(|range| range.outer).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty()
    }
}

type Body<'c> = [Clause<Tester<'c>>];

fn testers(clauses: &[Clause<Plain>]) -> Vec<Clause<Tester<'_>>> {
    let testers = clauses.iter().map(|clause| match clause {
        Clause::Plain(plain) => Clause::Plain(Tester::new(plain)),
        Clause::Quantified(quantifier, body) => Clause::Quantified(quantifier.clone(), testers(body)),
        Clause::AtLeast(count, groups) => Clause::AtLeast(*count, groups.iter().map(|group| testers(group)).collect()),
    });
    testers.collect()
}

/// One thread's means of deciding the compound constraints.
pub struct Logic<'c> {
    clauses: Vec<Clause<Tester<'c>>>,
    ranges: &'c [Interval],
}

impl<'c> Logic<'c> {
    pub fn new(compounds: &'c Compounds) -> Self {
        Self { clauses: testers(&compounds.clauses), ranges: &compounds.ranges }
    }

    fn extended(&self, sides: &[Pack]) -> Vec<Pack> {
        sides.iter().copied().chain(self.ranges[sides.len()..].iter().map(|&range| Pack::constant(range))).collect()
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a solution.
    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        if self.clauses.is_empty() {
            return lanes;
        }
        let mut extended = self.extended(sides);
        let alive = contract(&mut self.clauses, &mut extended, lanes, stopped);
        alive
            .iter()
            .for_each(|lane| sides.iter_mut().zip(&extended).for_each(|(side, new)| side.set(lane, new.get(lane))));
        alive
    }

    /// Those of `lanes` in which every clause holds at every point.
    pub fn holds(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        if self.clauses.is_empty() {
            return lanes;
        }
        let extended = self.extended(sides);
        holds(&mut self.clauses, &extended, lanes, stopped)
    }
}

fn lanes_where(lanes: LaneSet, mut test: impl FnMut(usize) -> bool) -> LaneSet {
    lanes.iter().filter(|&lane| test(lane)).fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane))
}

fn box_in(sides: &[Pack], lane: usize) -> Vec<Interval> {
    sides.iter().map(|side| side.get(lane)).collect()
}

/// The sides of a lane that is not returned mean nothing afterwards.
fn contract(body: &mut Body<'_>, sides: &mut [Pack], mut alive: LaneSet, stopped: Stopped<'_>) -> LaneSet {
    for clause in body {
        alive = match clause {
            _ if alive == LaneSet::NONE || stopped() => break,
            Clause::Plain(tester) => tester.contract(sides, alive),
            Clause::Quantified(quantifier, body) => lanes_where(alive, |lane| {
                let narrowed = quantifier.contract(body, box_in(sides, lane), stopped);
                narrowed.map(|narrowed| set_lane(sides, lane, narrowed)).is_some()
            }),
            Clause::AtLeast(0, _) => alive,
            Clause::AtLeast(count, groups) => {
                budget::reserve::<Pack>(groups.len() * sides.len());
                let narrow = |group: &mut Vec<_>| {
                    let mut copy = sides.to_vec();
                    (contract(group, &mut copy, alive, stopped), copy)
                };
                let parts: Vec<(LaneSet, Vec<Pack>)> = groups.iter_mut().map(narrow).collect();
                lanes_where(alive, |lane| {
                    sides.iter_mut().enumerate().all(|(j, side)| {
                        let own = parts.iter().filter(|part| part.0.contains(lane)).map(|part| part.1[j].get(lane));
                        side.set(lane, relaxed_intersection(own.collect(), *count));
                        !side.get(lane).is_empty()
                    })
                })
            }
        };
    }
    alive
}

fn holds(body: &mut Body<'_>, sides: &[Pack], mut lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
    for clause in body {
        lanes = match clause {
            _ if lanes == LaneSet::NONE || stopped() => return LaneSet::NONE,
            Clause::Plain(tester) => tester.holds(sides, lanes, false),
            Clause::Quantified(quantifier, body) => {
                lanes_where(lanes, |lane| quantifier.holds(body, box_in(sides, lane), stopped))
            }
            Clause::AtLeast(count, groups) => {
                let mut counts = [0; LANES];
                groups
                    .iter_mut()
                    .for_each(|group| holds(group, sides, lanes, stopped).iter().for_each(|lane| counts[lane] += 1));
                lanes_where(lanes, |lane| counts[lane] >= *count)
            }
        };
    }
    lanes
}

/// The hull of the points that lie in at least `count` of the intervals (Jaulin's q-relaxed intersection).
fn relaxed_intersection(parts: Vec<Interval>, count: usize) -> Interval {
    let first = |parts: &[Interval]| {
        let mut events: Vec<(f64, bool)> =
            parts.iter().flat_map(|part| [(part.lo + 0.0, false), (part.hi + 0.0, true)]).collect();
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut depth = 0;
        let deep = events.into_iter().find(|&(_, closing)| {
            depth = if closing { depth - 1 } else { depth + 1 };
            depth >= count
        });
        deep.map_or(f64::INFINITY, |event| event.0)
    };
    Interval::new(first(&parts), -first(&parts.iter().map(|&part| -part).collect::<Vec<_>>()))
}
