//! Constraints that are not plain: `forall`, `exists` and `atleast`.
//!
//! Each clause answers two questions about a batch of boxes: which part of each may satisfy it
//! (`contract`), and whether all of it does (`holds`). The sides are the model's variables, and
//! after them every quantified parameter.

mod clause;
mod outline;
mod plain;

use clause::Clause;
pub use outline::Outline;
use plain::{Plain, Tester};

use crate::budget::Stopped;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of, set_lane};
use crate::model::Problem;
use crate::prove::CompoundConstraints;

/// How many times as many pieces a thorough proof of a `forall` may have.
const PATIENCE: usize = 100;

/// A model's compound constraints, compiled once for all threads.
pub struct Compounds {
    clauses: Vec<Clause<Plain>>,
    ranges: Vec<Interval>,
}

impl Compounds {
    pub fn new(problem: &Problem) -> Self {
        Self {
            clauses: clause::compile(problem, problem.compounds()),
            ranges: problem.ranges.iter().map(|range| range.outer).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty()
    }

    pub fn outlines(&self) -> impl Iterator<Item = Outline<'_>> {
        self.clauses.iter().filter_map(Outline::of)
    }
}

/// One thread's means of deciding the compound constraints.
pub struct Logic<'c> {
    clauses: Vec<Clause<Tester<'c>>>,
    ranges: &'c [Interval],
}

impl<'c> Logic<'c> {
    pub fn new(compounds: &'c Compounds) -> Self {
        Self { clauses: clause::testers(&compounds.clauses, 1), ranges: &compounds.ranges }
    }

    /// For a point that is worth a long proof.
    pub fn thorough(compounds: &'c Compounds) -> Self {
        Self { clauses: clause::testers(&compounds.clauses, PATIENCE), ranges: &compounds.ranges }
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        clause::work(&self.clauses)
    }

    fn with_parameters(&self, sides: &[Pack]) -> Vec<Pack> {
        let parameters = self.ranges[sides.len()..].iter().map(|&range| Pack::constant(range));
        sides.iter().copied().chain(parameters).collect()
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a solution.
    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        if self.clauses.is_empty() {
            return lanes;
        }
        let mut extended = self.with_parameters(sides);
        let alive = clause::contract(&mut self.clauses, &mut extended, lanes, stopped);
        for lane in alive {
            set_lane(sides, lane, lane_of(&extended, lane));
        }
        alive
    }
}

impl CompoundConstraints for Logic<'_> {
    fn holds(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        if self.clauses.is_empty() {
            return lanes;
        }
        let extended = self.with_parameters(sides);
        clause::holds(&mut self.clauses, &extended, lanes, stopped)
    }
}
