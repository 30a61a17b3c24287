//! What is said of a box.

use serde::{Deserialize, Serialize};

/// What has been proved of a box. Every solution lies in some box, whatever its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Exactly one solution is in the box, and no other `Unique` or `Boundary` box holds it.
    Unique,
    /// The equations have exactly one solution in the box, but it may lie just outside the domain
    /// or an inequality.
    Boundary,
    /// At least one solution is in the box.
    Exists,
    /// For each value of the box's parameters, exactly one solution is in the box.
    Segment,
    /// Every point of the box is a solution.
    Inner,
    /// Nothing is proved.
    Possible,
    /// Not yet searched.
    Pending,
}

impl Status {
    pub(crate) const ALL: [Self; 7] =
        [Self::Unique, Self::Boundary, Self::Exists, Self::Segment, Self::Inner, Self::Possible, Self::Pending];

    pub(crate) fn is_root(self) -> bool {
        matches!(self, Self::Unique | Self::Boundary)
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(["unique", "boundary", "exists", "segment", "inner", "possible", "pending"][*self as usize])
    }
}

/// A status with its details.
#[derive(Clone, Debug, Eq, PartialOrd, Ord)]
pub struct Claim {
    status: Status,
    at_edge: bool,
    parameters: Vec<usize>,
}

/// Entry by entry: the derived test hands empty lists to `memcmp`, which is slow on their dangling address.
impl PartialEq for Claim {
    fn eq(&self, other: &Self) -> bool {
        (self.status, self.at_edge) == (other.status, other.at_edge) && self.parameters.iter().eq(&other.parameters)
    }
}

impl std::hash::Hash for Claim {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.status, self.at_edge, &self.parameters).hash(state);
    }
}

impl Claim {
    pub const POSSIBLE: Self = Self::proved(Status::Possible);
    pub const PENDING: Self = Self::proved(Status::Pending);

    pub(super) const fn proved(status: Status) -> Self {
        Self { status, at_edge: false, parameters: Vec::new() }
    }

    /// For a box that the certifier has proved, or a goal by an argument of its own.
    pub fn certified(status: Status) -> Self {
        Self::proved(status)
    }

    /// A claim that a result file or another process makes.
    pub fn recorded(status: Status, at_edge: bool, parameters: Vec<usize>) -> Self {
        Self { status, at_edge, parameters }
    }

    pub(super) fn segment(at_edge: bool, parameters: Vec<usize>) -> Self {
        Self { status: Status::Segment, at_edge, parameters }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn at_edge(&self) -> bool {
        self.at_edge
    }

    pub fn is_segment_at_edge(&self) -> bool {
        self.status == Status::Segment && self.at_edge
    }

    pub fn parameters(&self) -> &[usize] {
        &self.parameters
    }
}
