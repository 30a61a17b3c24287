//! Contractors: each narrows a box, or discards it, and keeps every solution in it.

mod choice;
pub mod linear;
pub mod literature;
pub mod propagation;
pub mod splitting;
mod system;
#[cfg(test)]
mod tests;

pub use choice::gauge::Gauge;
pub use choice::toolbox::{Narrowed, Toolbox};
pub use choice::tools::{Bisection, Counters, Policy, Tally, Tool, name_of};
pub use propagation::propagator::Propagator;
pub use splitting::cut::{self, Cut};
pub use system::{Differentiator, Evaluator, Linearisation, System};
