//! Lower bounds on a cost that see the structure of its problem.
//!
//! Each is a contractor for boxes whose last side is the cost: it keeps every feasible point whose cost lies in that
//! side. Its header says why.
//!
//! - `lifted`: a linear program on the envelopes of all terms.
//! - `fit`: for a sum of squares.
//! - `series`: Taylor models, in few variables.
//! - `tails`: by growth, on a box that reaches far out.
//! - `logarithms`: for variables without bounds that products tie together.
//!
//! Two more work on the whole domain, where the cost is a sum of terms (`flat`) that share few variables:
//!
//! - `chains`: dynamic programming, for terms in one or two variables.
//! - `parts`: the problems into which one falls apart.

pub mod chains;
pub mod fit;
pub mod flat;
pub mod lifted;
mod links;
pub mod logarithms;
pub mod parts;
pub mod series;
pub mod tails;
#[cfg(test)]
mod tests;
