//! The accuracy of a search for which the user has named none.

use crate::contract::{Propagator, System};
use crate::interval::Interval;

/// Where solutions are expected to be isolated.
pub const EPS_FOR_POINTS: f64 = 1e-8;

/// The accuracy at which a set of so many `dimensions` has up to ten thousand cells of that width in the domain.
pub fn default_eps(system: &System, domain: &[Interval], dimensions: usize) -> f64 {
    if dimensions == 0 {
        return EPS_FOR_POINTS;
    }
    let widths = propagated(system, domain).unwrap_or_default().into_iter().map(Interval::width);
    let size = widths.filter(|&width| width > 0.0 && width.is_finite()).reduce(f64::max).unwrap_or(10.0);
    rounded(size * share_for(dimensions))
}

/// That accuracy, as a share of the domain's size.
pub fn share_for(dimensions: usize) -> f64 {
    if dimensions == 0 { EPS_FOR_POINTS } else { 10f64.powf(-4.0 / dimensions as f64).max(1e-3) }
}

/// To one significant digit.
pub fn rounded(eps: f64) -> f64 {
    format!("{eps:.0e}").parse().unwrap_or(eps)
}

/// The domain as propagation leaves it. `None` if that is empty.
pub fn propagated(system: &System, domain: &[Interval]) -> Option<Vec<Interval>> {
    let mut sides = domain.to_vec();
    sides.resize(system.tape.variables, Interval::ENTIRE);
    let mut propagator = Propagator::new(&system.tape, 0.9, 20);
    propagator.load(&sides).then(|| (0..domain.len()).map(|j| propagator.side(j)).collect())
}
