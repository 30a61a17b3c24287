//! The kinds of problem, each as a goal of the one search.

mod cluster;
mod roots;
mod system;

pub use system::{Shape, Solutions};

use crate::contract::{Policy, Propagator, System, Tool};
use crate::interval::Interval;

/// What the user has chosen that bears on how boxes are judged.
#[derive(Clone, Debug)]
pub struct Settings {
    pub eps: Option<f64>,
    /// Whether the result lists its boxes, or only counts them.
    pub listed: bool,
    pub tools: Option<Vec<Tool>>,
    pub timed: bool,
}

impl Settings {
    fn policy(&self, eps: f64) -> Policy {
        Policy { tools: self.tools.clone(), eps, timed: self.timed }
    }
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
