//! What a caller is told of a running search.

use std::time::Duration;

/// The state of a running search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// A rough estimate of the share that is done, from zero to one.
    pub done: f64,
    /// Boxes searched so far.
    pub boxes: u64,
    /// Boxes proved so far. A root on the border of two boxes may count twice.
    pub proved: u64,
    /// For a global optimisation, about the bounds on the optimum so far.
    pub objective: Option<[f64; 2]>,
    /// Whether a GPU is at work.
    pub gpu: bool,
}
