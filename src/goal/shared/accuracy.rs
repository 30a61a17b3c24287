//! The accuracy of a search for which the user has named none.

use crate::contract::{Propagator, System};
use crate::interval::Interval;

/// Where solutions are expected to be isolated.
pub const EPS_FOR_POINTS: f64 = 1e-8;

/// The accuracy at which a set of so many `dimensions` takes some ten thousand boxes at most.
pub fn default_eps(system: &System, domain: Vec<Interval>, dimensions: usize) -> f64 {
    if dimensions == 0 {
        return EPS_FOR_POINTS;
    }
    let size = widest_finite_side(system, domain).unwrap_or(10.0);
    let eps = size * 10f64.powf(-4.0 / dimensions as f64).max(1e-3);
    // To one significant digit.
    format!("{eps:.0e}").parse().unwrap_or(eps)
}

/// Of the domain as propagation leaves it.
fn widest_finite_side(system: &System, mut domain: Vec<Interval>) -> Option<f64> {
    let variables = domain.len();
    domain.resize(system.tape.variables, Interval::ENTIRE);
    let mut propagator = Propagator::new(&system.tape, 0.9, 20);
    if !propagator.load(&domain) {
        return None;
    }
    let widths = (0..variables).map(|j| propagator.side(j).width());
    widths.filter(|&width| width > 0.0 && width.is_finite()).reduce(f64::max)
}
