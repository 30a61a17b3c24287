//! The tools by name, and what is counted of each.

use serde::{Deserialize, Serialize};

/// A way to narrow, discard or prove boxes. Contractors are applied in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Tool {
    /// Forward and backward propagation
    Hc4,
    /// Preconditioned Newton step on the affine relaxation
    Affine,
    /// The mean-value inclusion function
    MeanValue,
    /// A Newton step for each pair of constraint and variable
    Componentwise,
    /// The same, and a split at the widest gap that an extended division leaves
    Gap,
    /// Preconditioned interval Gauss-Seidel step, also for underdetermined systems
    GaussSeidel,
    /// Krawczyk's operator
    Krawczyk,
    /// Linear programming on the affine relaxation
    Simplex,
    /// Propagation and a Newton step on the constraints as they are written
    Original,
    /// The same, with a variable for each common subterm
    CommonSubterms,
    /// The same, with variables for their siblings and parents too
    Neighbors,
    /// The same, with a variable for each nonlinear subterm
    Linearizing,
    /// The same, with a variable for every operation
    FullSplit,
    /// Quadratic approximation, with interval Hessians
    Quadratic,
    /// Propagation on eight slices of each variable, keeping the hull of all that is left
    Shave,
    /// Box consistency
    Bc3,
    /// Outer slices refuted by propagation
    #[value(name = "3b")]
    ThreeB,
    /// Outer slices refuted by propagation and a Newton step
    Bound,
    /// Before the search, remove regions around Sobol points
    Exclusion,
    /// Existence in a cluster, by a point that is exactly a solution
    ExactPoint,
    /// Existence in a cluster, by Miranda's theorem
    Miranda,
    /// Existence in a cluster, by Borsuk's theorem
    Borsuk,
    /// Existence in a cluster, by the topological degree
    Degree,
}

impl Tool {
    pub const COUNT: usize = Self::Degree as usize + 1;
    /// The contractors are the first so many.
    pub const CONTRACTORS: usize = Self::Bound as usize + 1;
    /// Those that pay: see docs/tools.md.
    pub const DEFAULT: [Self; 8] = [
        Self::Hc4,
        Self::Affine,
        Self::Simplex,
        Self::Shave,
        Self::ExactPoint,
        Self::Miranda,
        Self::Borsuk,
        Self::Degree,
    ];
}

/// How the side to split is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Bisection {
    /// The widest side
    Widest,
    /// The side most to blame for the width of the constraints' ranges
    Smear,
    /// The side most to blame for the error of their linear relaxation
    Curvature,
    /// Kubica's rule for underdetermined systems: prefer a side that Newton steps do not narrow
    Kubica,
}

/// Which tools a search may use, and how it chooses.
#[derive(Clone, Debug)]
pub struct Policy {
    pub tools: Vec<Tool>,
    /// Whether the gauge chooses among the tools. If not, every box gets them all.
    pub gauged: bool,
    pub bisection: Bisection,
    pub eps: f64,
    /// Whether each tool is timed.
    pub timed: bool,
}

impl Policy {
    pub fn has(&self, tool: Tool) -> bool {
        self.tools.contains(&tool)
    }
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
    /// Calls that took a tenth or more off the volume; for an existence test, its proofs.
    pub contractions: u64,
    pub seconds: f64,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.calls += other.calls;
        self.discards += other.discards;
        self.contractions += other.contractions;
        self.seconds += other.seconds;
    }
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
            own.add(other);
        }
    }
}
