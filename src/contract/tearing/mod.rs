//! Tearing: once a few variables are given, each equation in turn determines one more.
//!
//! Boundary-value problems, cascades of reactors and other chains are like that. Propagation along a chain forgets that
//! neighbours move together, so its error doubles at every link; and a Newton step spreads the error of the widest
//! sides over all others. A `sweep` follows the order of the `plan`, and keeps each variable as one of the affine `forms`
//! in the *tears* and in the errors of the links before it. Each link is linearised on the ranges that those have left.
//!
//! The search then has to split only the tears, and the variables at which an equation has several branches.

mod forms;
pub mod plan;
pub mod sweep;
#[cfg(test)]
mod tests;
