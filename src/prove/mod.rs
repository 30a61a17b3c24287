//! The search's proofs, eight boxes at a time, and the claims that boxes carry.

mod claim;
mod curvature;
mod inflation;
mod prover;

pub use claim::{Claim, Status};
pub use curvature::{Curvature, curvature};
pub use inflation::Inflation;
pub use prover::{CompoundConstraints, Prover, inner};
