//! What several kinds of problem use.

pub mod accuracy;
pub mod cluster;
pub mod contractor;
pub mod costs;
pub mod feasibility;
pub mod optimality;

/// Up to this many variables, what the checker cannot confirm is not reported as proved.
pub const MOST_CONFIRMED: usize = 12;
