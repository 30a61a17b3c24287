//! Proves things of one box, in the checker's own arithmetic (IEEE 1788), from the model as it was written.
//!
//! `check` has each claim of a result proved again here. The search uses the same proofs: to tighten roots, to show
//! that singular ones exist, and to withdraw the claims that `check` would not confirm.
//!
//! Nothing here uses the tape, the rules, the lanes, the contractors or the GPU. From the bottom up:
//!
//! - `evaluation`: the ranges of expressions and of their derivatives.
//! - `allowance` and `subdivision`: the work that a box may take, and proof piece by piece.
//! - `theorems`: a file for each proof.
//! - `exact`: proofs that need some coordinates exactly.
//! - `certifier`: which of those each claim about a model needs.
//! - `unbounded`: the proof that a cost has no lower bound.

mod allowance;
mod certifier;
mod evaluation;
mod exact;
mod subdivision;
#[cfg(test)]
mod tests;
mod theorems;
mod unbounded;

pub use certifier::{Certifier, Theorem};
pub use evaluation::{Functions, Program};
pub use exact::Settled;
pub use theorems::constraint::VAST;
pub use theorems::krawczyk::solve_for_all;
pub use unbounded::is_unbounded;
