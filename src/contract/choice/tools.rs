//! The tools by name, and the policy that says which a search may use.

use clap::ValueEnum;

use crate::contract::splitting::ruler::Rulers;
use crate::contract::splitting::splitter::Bisection;
use crate::contract::system::Subterms;

/// A way to narrow, discard or prove boxes. Contractors are applied in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Tool {
    /// Forward and backward propagation
    Hc4,
    /// Preconditioned Newton step on the affine relaxation
    Affine,
    /// Affine forms along a chain of equations, each of which determines one more variable
    Tearing,
    /// A Newton step and linear programming on Taylor models of the second order
    Taylor,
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
    /// Preconditioned Gauss-Seidel step on interval slopes
    Slopes,
    /// Propagation and linear programming, with the first polynomials of a Groebner basis
    Groebner,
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
    /// For an optimum: linear programming on the envelopes of all terms
    Envelopes,
    /// For an optimum: bounds on a sum of squares
    Fit,
    /// For an optimum in up to three variables: Taylor models of a high order
    Series,
    /// For an optimum: bounds by growth, far from the origin
    Tails,
    /// For an optimum: bounds for variables without any, by the logarithms of products
    Logarithms,
    /// For an optimum: before the search, solve separable sums and chains piece by piece
    Pieces,
}

const _: () = assert!(
    Tool::Bound as usize + 1 == Tool::CONTRACTORS,
    "`Bound` must be the last contractor: it overwrites the round's linear relaxation with those of its slices"
);

impl Tool {
    pub const COUNT: usize = Self::Pieces as usize + 1;
    /// The contractors are the first so many.
    pub const CONTRACTORS: usize = Self::Exclusion as usize;
    /// Those that pay: see docs/tools.md.
    pub const DEFAULT: [Self; 14] = [
        Self::Hc4,
        Self::Affine,
        Self::Simplex,
        Self::Shave,
        Self::ExactPoint,
        Self::Miranda,
        Self::Borsuk,
        Self::Degree,
        Self::Envelopes,
        Self::Fit,
        Self::Series,
        Self::Tails,
        Self::Logarithms,
        Self::Pieces,
    ];
    /// Those that pay too where isolated solutions or curves are sought.
    pub const FOR_EQUATIONS: [Self; 3] = [Self::Tearing, Self::Taylor, Self::Groebner];

    /// Those that take long to prepare, and pay on few systems. The gauge tries them only in a search that lasts.
    pub const LATE: [Self; 2] = [Self::Taylor, Self::Groebner];

    pub fn contractors() -> impl Iterator<Item = Self> {
        Self::value_variants()[..Self::CONTRACTORS].iter().copied()
    }

    /// If it works on another system than the constraints' own, which that is.
    pub(super) fn other_system(self) -> Option<OtherSystem> {
        let subterms = match self {
            Self::Groebner => return Some(OtherSystem::WithConsequences),
            Self::Original => Subterms::None,
            Self::CommonSubterms => Subterms::Common,
            Self::Neighbors => Subterms::Neighbors,
            Self::Linearizing => Subterms::Nonlinear,
            Self::FullSplit => Subterms::All,
            _ => return None,
        };
        Some(OtherSystem::Expanded(subterms))
    }
}

/// One that every solution satisfies, or extends to a solution of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OtherSystem {
    /// With variables for those subterms.
    Expanded(Subterms),
    WithConsequences,
}

/// Which tools a search may use, and how it chooses.
#[derive(Clone, Debug)]
pub struct Policy {
    pub tools: Vec<Tool>,
    /// Whether the gauge chooses among the tools. If not, every box gets them all.
    pub gauged: bool,
    pub bisection: Bisection,
    /// Shaving gives each slice so many passes' work of propagation at most.
    pub shaving_passes: u64,
    /// The width to which an undecided box is split, and a proved one, as the `rulers` measure it.
    pub eps: f64,
    pub max_width: f64,
    pub rulers: Rulers,
    /// Whether the domain spans many orders of magnitude, where exact algebra gains most.
    pub is_wide: bool,
    /// Whether each tool is timed.
    pub timed: bool,
}

impl Policy {
    pub fn by_default(bisection: Bisection, eps: f64) -> Self {
        let tools = Tool::DEFAULT.to_vec();
        Self {
            tools,
            gauged: true,
            bisection,
            shaving_passes: 2,
            eps,
            max_width: f64::INFINITY,
            rulers: Rulers::default(),
            is_wide: false,
            timed: false,
        }
    }

    /// The least width to which any side is split.
    pub fn finest(&self) -> f64 {
        self.eps * self.rulers.least_unit()
    }

    pub fn has(&self, tool: Tool) -> bool {
        self.tools.contains(&tool)
    }
}

/// What a choice is called on the command line.
pub fn name_of(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
