//! The kinds of problem, each as a goal of the one search.

mod cluster;
mod roots;
mod system;

use serde::{Deserialize, Serialize};
pub use system::Solutions;

use crate::contract::{Counters, Propagator, Stopped, System};
use crate::error::Error;
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::search::{Goal, Paving};

/// What the boxes of a result enclose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    System,
}

/// A goal, with what comes before and after its search.
pub trait Task: Goal {
    fn kind(&self) -> Kind;
    fn eps(&self) -> f64;
    /// The boxes that a search begins with.
    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>>;
    /// Of the work done before and after the search.
    fn counters(&self) -> Counters {
        Counters::default()
    }
    /// Makes a result of what the search found. Once `hurried` answers true, it must soon return.
    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving;
}

pub fn task<'p>(problem: &'p Problem, options: &Options) -> Result<Box<dyn Task + 'p>, Error> {
    if !problem.objectives.is_empty() || problem.compounds().next().is_some() {
        return Err(Error::input("only systems of equations and inequalities can be solved"));
    }
    Ok(Box::new(Solutions::new(problem, options)))
}

/// The accuracy at which a set of `spread` dimensions takes some ten thousand boxes at most.
fn default_eps(system: &System, domain: Vec<Interval>, spread: usize) -> f64 {
    if spread == 0 {
        return 1e-8;
    }
    let mut propagator = Propagator::new(&system.tape, 0.9, 20);
    let feasible = propagator.load(&domain);
    let widths = (0..domain.len()).map(|j| propagator.side(j).width()).filter(|width| feasible && width.is_finite());
    let widest = widths.fold(0.0, f64::max);
    let eps = if widest > 0.0 { widest } else { 10.0 } * 10f64.powf(-4.0 / spread as f64).max(1e-3);
    format!("{eps:.0e}").parse().unwrap_or(eps)
}
