//! Contractors: each narrows a box, or discards it, and keeps every solution in it.

mod bisect;
mod consistency;
pub mod cut;
pub mod exclusion;
mod expansion;
pub mod first_order;
mod gauge;
mod lane_polytope;
mod lane_tableau;
pub mod newton;
mod polytope;
mod preconditioned;
mod propagate;
mod quadratic;
pub mod revise;
mod shaving;
pub mod slabs;
pub mod smear;
mod sparse;
mod system;
mod tableau;
#[cfg(test)]
mod tests;
mod toolbox;
mod tools;

pub use cut::Cut;
pub use gauge::Gauge;
pub use propagate::Propagator;
pub use system::{Differentiator, Evaluator, Linearisation, Stopped, System};
pub use toolbox::{Narrowed, Toolbox};
pub use tools::{Bisection, Counters, Policy, Tally, Tool, name_of};
