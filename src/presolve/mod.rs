//! What exact algebra can settle once, before a search or a proof.
//!
//! - `algebra`: expressions as polynomials with rational coefficients, and what follows from such equations.
//! - `reduction`: a system with the same solutions, and no equation that is needless or a power.
//! - `consequences`: further equations that follow from a system's own.
//! - `far_field`: constraints as they look from far away.
//! - `rewriting`: equal expressions with narrower enclosures, from which a tape is compiled.

pub mod algebra;
mod consequences;
mod far_field;
mod reduction;
mod rewriting;

pub use consequences::Consequences;
pub use far_field::{homogenised, numerator};
pub use reduction::{Reduced, reduce_equations};
pub use rewriting::{Factor, Key, Linear, Net, Part, Presolved};
