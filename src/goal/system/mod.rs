//! The goal of enclosing every solution of equations and inequalities.
//!
//! The `judge` works on the compiled `constraints`, whose `shape` and `scale` say what to expect and how finely to
//! split. `odds` spares it hopeless proofs, and `exact_proofs` lets it ask the certifier. The `conclusion` follows.

mod conclusion;
mod constraints;
mod exact_proofs;
mod heuristics;
mod judge;
mod listing;
mod odds;
mod scale;
mod shape;

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use constraints::Constraints;
use judge::SystemJudge;
pub use scale::shell::is_endless;
use shape::Shape;

use crate::budget::Stopped;
use crate::contract::literature::exclusion::{Variant, exclude};
use crate::contract::{Counters, Tally, Tool};
use crate::gpu::{Offload, Target};
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::search::{Goal, Judge, Order, Paving};

pub struct SolutionSet {
    constraints: Constraints,
    exclusion: Variant,
    /// Of the tools that work before and after the search.
    counters: Mutex<Counters>,
}

impl SolutionSet {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        Self {
            constraints: Constraints::new(problem, options),
            exclusion: options.exclusion,
            counters: Mutex::default(),
        }
    }

    fn book(&self, tool: Tool, tally: Tally) {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner).tools[tool as usize].add(&tally);
    }
}

impl Goal for SolutionSet {
    fn dimension(&self) -> usize {
        self.constraints.problem.dimension()
    }

    fn eps(&self) -> f64 {
        self.constraints.policy.eps
    }

    fn order(&self) -> Order {
        if self.constraints.wide_variables.is_empty() { Order::DepthFirst } else { Order::NearThenFar }
    }

    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>> {
        let Constraints { domain, system, policy, .. } = &self.constraints;
        if !policy.has(Tool::Exclusion) {
            return vec![domain.clone()];
        }
        let start = Instant::now();
        let (boxes, regions) = exclude(system, domain, self.exclusion, stopped);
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
            Shape::Manifold if system.tape.equations < problem.dimension() => Target::Segments,
            Shape::Manifold | Shape::Region => Target::Region,
        };
        Offload { problem, system, compounds, conditions: None, policy, target }
    }

    fn proves_solutions(&self) -> bool {
        true
    }

    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        conclusion::conclude(&self.constraints, found, &|tool, tally| self.book(tool, tally), hurried)
    }

    fn counters(&self) -> Counters {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
