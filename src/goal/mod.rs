//! The kinds of problem, each as a goal of the one search.

mod backoff;
mod cluster;
mod conditions;
mod confirmation;
mod costs;
mod deviation;
mod examiner;
mod front;
mod local;
mod optimum;
mod pareto;
mod projection;
mod roots;
mod scout;
mod system;
#[cfg(test)]
mod tests;
mod unprepared;

pub use cluster::clusters;
pub use confirmation::widen_for_checker;
pub use optimum::Gaps;
use serde::{Deserialize, Serialize};
use system::Solutions;
pub use unprepared::Unprepared;

use crate::budget::Stopped;
use crate::contract::{Counters, Propagator, System};
use crate::error::Error;
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::search::{Goal, Paving};

/// The default accuracy where solutions are expected to be isolated.
pub const EPS_FOR_POINTS: f64 = 1e-8;

/// What the boxes of a result enclose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    System,
    Optimum,
    Local,
    Pareto,
    Nash,
    Strong,
}

impl Kind {
    pub fn of(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let kind = match &problem.objectives[..] {
            [] => Self::System,
            [first, ..] if first.player.is_some() => {
                if options.strong {
                    Self::Strong
                } else {
                    Self::Nash
                }
            }
            [_] => {
                if options.local {
                    Self::Local
                } else {
                    Self::Optimum
                }
            }
            _ => Self::Pareto,
        };
        let needs = match kind {
            _ if options.local && kind != Self::Local => "--local needs a model with one `minimize` or `maximize`",
            _ if options.strong && kind != Self::Strong => {
                "--strong needs a game: a model with a `player` line for each player"
            }
            Self::System if options.eq_tolerance.is_some() => {
                "--eq-tolerance needs a model with an objective; in a system, write `abs(h) <= T`"
            }
            _ => return Ok(kind),
        };
        Err(Error::input(needs))
    }
}

/// A box that is proved to hold a feasible point, followed by enclosures of its costs.
pub type Witness = Vec<Interval>;

/// A goal, with what comes before and after its search.
pub trait Task: Goal + Send {
    fn kind(&self) -> Kind;
    fn eps(&self) -> f64;
    /// The boxes that a search begins with.
    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>>;
    /// Of the work done before and after the search.
    fn counters(&self) -> Counters {
        Counters::default()
    }
    /// The feasible points by which the search prunes.
    fn witnesses(&self) -> Vec<Witness> {
        Vec::new()
    }

    /// Those found since the last call, for other processes.
    fn news(&self) -> Vec<Witness> {
        Vec::new()
    }

    /// Takes witnesses from elsewhere, each only if it can be proved again.
    fn learn(&self, _witnesses: &[Witness]) {}

    /// Encloses the least cost, given the least over the boxes that are left.
    fn optimum(&self, _least: f64) -> Option<Interval> {
        None
    }

    /// Makes a result of what the search found. Once `hurried` answers true, it must soon return.
    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving;
}

pub fn task<'p>(problem: &'p Problem, options: &Options) -> Result<Box<dyn Task + 'p>, Error> {
    Ok(match Kind::of(problem, options)? {
        Kind::System => Box::new(Solutions::new(problem, options)),
        Kind::Optimum => Box::new(optimum::Optimum::new(problem, options)),
        Kind::Pareto => Box::new(pareto::ParetoSet::new(problem, options)),
        kind => Box::new(local::Minimisers::new(problem, options, kind)),
    })
}

/// The accuracy at which a set of `spread` dimensions takes some ten thousand boxes at most.
fn default_eps(system: &System, mut domain: Vec<Interval>, spread: usize) -> f64 {
    let variables = domain.len();
    domain.resize(system.tape.variables, Interval::ENTIRE);
    if spread == 0 {
        return EPS_FOR_POINTS;
    }
    let mut propagator = Propagator::new(&system.tape, 0.9, 20);
    let feasible = propagator.load(&domain);
    let widths = (0..variables).map(|j| propagator.side(j).width()).filter(|width| feasible && width.is_finite());
    let widest = widths.fold(0.0, f64::max);
    let eps = if widest > 0.0 { widest } else { 10.0 } * 10f64.powf(-4.0 / spread as f64).max(1e-3);
    format!("{eps:.0e}").parse().unwrap_or(eps)
}
