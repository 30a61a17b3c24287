//! The tools by name, and what is counted of each.

use serde::{Deserialize, Serialize};

/// A way to narrow or discard boxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Tool {
    /// Forward and backward propagation
    Hc4,
    /// Preconditioned Newton step on the affine relaxation
    Affine,
    /// Linear programming on the affine relaxation
    Simplex,
    /// Propagation on eight slices of each variable
    Shave,
}

/// How the side to split is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Bisection {
    /// The widest side
    Widest,
    /// The side most to blame for the width of the constraints' ranges
    Smear,
}

impl Tool {
    pub const COUNT: usize = Self::Shave as usize + 1;
}

/// What a choice is called on the command line.
pub fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// Boxes that the tool was applied to.
    pub calls: u64,
    pub discards: u64,
    /// Calls that took a tenth or more off the volume.
    pub contractions: u64,
    pub seconds: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Counters {
    pub boxes: u64,
    pub bisections: u64,
    pub gpu_boxes: u64,
    /// Boxes over which a Jacobian or a linear relaxation was computed.
    pub gradients: u64,
    pub preconditioners: u64,
    pub tools: [Tally; Tool::COUNT],
}

impl Counters {
    pub fn add(&mut self, other: &Self) {
        self.boxes += other.boxes;
        self.bisections += other.bisections;
        self.gpu_boxes += other.gpu_boxes;
        self.gradients += other.gradients;
        self.preconditioners += other.preconditioners;
        for (own, other) in self.tools.iter_mut().zip(&other.tools) {
            own.calls += other.calls;
            own.discards += other.discards;
            own.contractions += other.contractions;
            own.seconds += other.seconds;
        }
    }
}
