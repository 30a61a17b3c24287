//! The search's proofs, eight boxes at a time, and the claims that boxes carry.
//!
//! `inflation` proves solutions of equations, and the `prover` makes a `claim` about the whole problem of that.
//! `curvature` tells a minimum from a saddle.

mod claim;
mod curvature;
mod inflation;
mod prover;

pub use claim::{Claim, Status};
pub use curvature::{Curvature, curvature};
pub use inflation::Inflation;
pub use prover::{CompoundConstraints, Prover, inner};
