//! Taylor contraction (after Just and Lang 2011): slabs from Taylor models of the second order.
//!
//! The affine relaxation gives each constraint an error of its own, and a preconditioner magnifies those errors as much
//! as the Jacobian is ill-conditioned. But constraints that are nearly dependent are mostly so in their higher terms too.
//! Here each monomial is a column that all rows share, so it cancels as the linear terms do, and only the remainder
//! is magnified.
//!
//! The `plan` lists the monomials that each step can have, `models` computes their coefficients, and the `contractor`
//! solves the slabs that they make.

pub mod contractor;
mod models;
mod plan;
