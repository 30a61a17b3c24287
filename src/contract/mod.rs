//! Contractors: each narrows a box, or discards it, and keeps every solution in it.
//!
//! The header of each says why that holds. Most take eight boxes as `[Pack]` with a `LaneSet`, narrow them in place,
//! and return those of the lanes that may still hold a solution. The sides of a lane that is discarded mean nothing
//! afterwards. Lanes outside the set may hold live boxes, and must be left as they are. A contractor that takes a
//! single box returns false if that holds no solution.
//!
//! So any contractor may be left out, and any may stop early. Their order matters in one way: `Tool::Bound` replaces
//! the round's linear relaxation, so it must follow every tool that uses that.
//!
//! Each part imports only from those above it:
//!
//! | Part | Its job |
//! |---|---|
//! | `system` | The constraints, compiled once for all threads |
//! | `evaluation`, `differentiation` | Their ranges and their Jacobian over boxes |
//! | `strict` | Inequalities that fail by being equal |
//! | `narrowing` | Cutting sides to what a contractor has found |
//! | `linear` | Their linear relaxation, Newton steps and linear programming |
//! | `splitting` | Which side of a box is split, and where |
//! | `propagation` | HC4 and shaving |
//! | `tearing` | Affine forms along a chain of equations |
//! | `taylor` | A Newton step on Taylor models |
//! | `literature` | The papers' other tools |
//! | `choice` | Which tools a box gets. `Toolbox::contract` is the place to start reading. |

mod choice;
mod differentiation;
mod evaluation;
pub mod linear;
pub mod literature;
mod narrowing;
pub mod propagation;
pub mod splitting;
mod strict;
mod system;
mod taylor;
mod tearing;
#[cfg(test)]
mod tests;

pub use choice::counters::{Counters, Tally};
pub use choice::gauge::Gauge;
pub use choice::toolbox::{Narrowed, Toolbox};
pub use choice::tools::{Policy, Tool, name_of};
pub use differentiation::Differentiator;
pub use evaluation::Evaluator;
pub use linear::linearisation::Linearisation;
pub use propagation::propagator::Propagator;
pub use splitting::cut::{self, Cut};
pub use splitting::ruler::{Ruler, Rulers};
pub use splitting::splitter::Bisection;
pub use strict::StrictInequalities;
pub use system::{Subterms, System};
