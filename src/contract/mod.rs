//! Contractors: each narrows a box, or discards it, and keeps every solution in it.

pub mod cut;
mod gauge;
pub mod newton;
mod polytope;
mod propagate;
pub mod revise;
pub mod slabs;
pub mod smear;
mod sparse;
mod system;
mod tableau;
mod toolbox;
mod tools;

pub use gauge::Gauge;
pub use propagate::Propagator;
pub use system::{Differentiator, Evaluator, Linearisation, Stopped, System};
pub use toolbox::{Narrowed, Policy, Toolbox, narrow};
pub use tools::{Bisection, Counters, Tally, Tool, name_of};
