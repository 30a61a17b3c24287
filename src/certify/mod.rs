//! Proofs made again, one box at a time, in IEEE 1788 arithmetic, from the model as it was written.
//!
//! Nothing here uses the tape, the rules, the lanes, the contractors or the GPU.

mod allowance;
mod asymptote;
mod certifier;
mod claims;
mod collect;
mod degree;
mod existence;
mod functions;
mod krawczyk;
mod leading_term;
mod lifted;
mod limit;
mod program;
mod subdivision;
#[cfg(test)]
mod tests;
mod unbounded;
mod uniqueness;

pub use certifier::Certifier;
pub use existence::Theorem;
pub use krawczyk::solve_for_all;
pub use limit::VAST;
pub use program::{Functions, Program};
pub use unbounded::is_unbounded;
