//! The goal of enclosing every solution of equations and inequalities.
//!
//! The `judge` works on the compiled `constraints`, and `odds` spares it hopeless proofs. Afterwards, `roots` makes the
//! proved ones distinct and tight, `undecided` merges the other boxes, and `confirmation` withdraws the claims that
//! `check` would refuse.

mod confirmation;
mod constraints;
mod heuristics;
mod judge;
mod odds;
mod roots;
mod undecided;

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use confirmation::confirmed;
use constraints::{Constraints, Shape};
use judge::SystemJudge;

use crate::budget::Stopped;
use crate::contract::literature::exclusion::{Variant, exclude};
use crate::contract::{Counters, Tally, Tool};
use crate::gpu::{Offload, Target};
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::prove::Status;
use crate::search::{Goal, Judge, Paving};

pub struct SolutionSet<'p> {
    constraints: Constraints<'p>,
    exclusion: Variant,
    /// Of the tools that work before and after the search.
    counters: Mutex<Counters>,
}

impl<'p> SolutionSet<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        Self {
            constraints: Constraints::new(problem, options),
            exclusion: options.exclusion,
            counters: Mutex::default(),
        }
    }

    fn book(&self, tool: Tool, tally: Tally) {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner).tools[tool as usize].add(&tally);
    }

    /// Each root once, and tight; each small cluster of undecided boxes as one.
    fn conclude_points(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        let roots = roots::distinct_and_tight(&self.constraints, &found, hurried);
        let mut result = found.emptied();
        for root in roots.proved {
            result.push(&root.claim, root.sides);
        }
        let mut loose: Vec<_> = found.having(|status| matches!(status, Status::Exists | Status::Possible)).collect();
        loose.extend(roots.doubtful.iter().map(Vec::as_slice));
        undecided::add_clusters(&mut result, &loose, &self.constraints, &|tool, tally| self.book(tool, tally), hurried);
        result.with_pending_of(found)
    }
}

impl Goal for SolutionSet<'_> {
    fn dimension(&self) -> usize {
        self.constraints.problem.dimension()
    }

    fn eps(&self) -> f64 {
        self.constraints.policy.eps
    }

    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>> {
        let Constraints { problem, system, policy, .. } = &self.constraints;
        if !policy.has(Tool::Exclusion) {
            return vec![problem.domain()];
        }
        let start = Instant::now();
        let (boxes, regions) = exclude(system, &problem.domain(), self.exclusion, stopped);
        let seconds = start.elapsed().as_secs_f64();
        self.book(Tool::Exclusion, Tally { calls: 1, discards: regions as u64, contractions: 0, seconds });
        boxes
    }

    fn new_judge(&self) -> Box<dyn Judge + '_> {
        Box::new(SystemJudge::new(&self.constraints))
    }

    fn offload(&self) -> Offload<'_> {
        let Constraints { problem, system, compounds, policy, shape, .. } = &self.constraints;
        let target = match shape {
            Shape::Points => Target::Roots,
            Shape::Manifold => Target::Segments,
            Shape::Region => Target::Region,
        };
        Offload { problem, system, compounds, conditions: None, policy, target }
    }

    fn proves_solutions(&self) -> bool {
        true
    }

    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        let problem = self.constraints.problem;
        match self.constraints.shape {
            Shape::Points => self.conclude_points(found, hurried),
            Shape::Manifold => undecided::with_points_merged(confirmed(problem, found, hurried), self.eps()),
            Shape::Region => confirmed(problem, found, hurried),
        }
    }

    fn counters(&self) -> Counters {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
