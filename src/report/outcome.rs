//! What a search has found.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::contract::Tally;
use crate::goal::Kind;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// Why a search ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stop {
    Timeout,
    Memory,
    First,
    Interrupted,
    /// It went on after this result was saved.
    Checkpoint,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UsedDevice {
    pub kind: String,
    pub name: String,
}

/// The options that bear on what a result says.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Recorded {
    pub eps: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tools: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bisect: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Stats {
    pub seconds: f64,
    pub boxes: u64,
    pub bisections: u64,
    pub gpu_boxes: u64,
    pub host_seconds: f64,
    pub compile_seconds: f64,
    pub gradients: u64,
    pub preconditioners: u64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tools: BTreeMap<String, Tally>,
}

/// All of a result but its boxes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Head {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    pub kind: Kind,
    pub fingerprint: String,
    pub options: Recorded,
    pub variables: Vec<String>,
    pub device: UsedDevice,
    pub stats: Stats,
}

/// Boxes that together hold every solution, each with what has been proved of it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) head: Head,
    pub(crate) paving: Paving,
    /// False if the boxes were only counted.
    pub(crate) listed: bool,
    pub(crate) warnings: Vec<String>,
}

/// One box of an outcome.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure<'o> {
    claim: &'o Claim,
    sides: &'o [Interval],
}

impl Outcome {
    /// False if the search was stopped. What it had not searched is then `Status::Pending`.
    pub fn is_complete(&self) -> bool {
        self.paving.count(Status::Pending) == 0
    }

    /// The variables' names, in the order of a box's sides.
    pub fn variables(&self) -> &[String] {
        &self.head.variables
    }

    /// How many boxes have this status.
    pub fn count(&self, status: Status) -> u64 {
        self.paving.count(status)
    }

    /// The boxes, ordered by status and then by their bounds.
    pub fn boxes(&self) -> impl ExactSizeIterator<Item = Enclosure<'_>> {
        self.paving.iter().map(|(claim, sides)| Enclosure { claim, sides })
    }

    /// Faults of a GPU, whose work the CPU took over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl<'o> Enclosure<'o> {
    /// What has been proved of this box.
    pub fn status(&self) -> Status {
        self.claim.status()
    }

    /// The lower and the upper bound of each variable.
    pub fn bounds(&self) -> Vec<[f64; 2]> {
        self.sides.iter().map(|side| [side.lo, side.hi]).collect()
    }

    /// For a segment, the variables, counted from zero, for each value of which it holds one solution.
    pub fn parameters(&self) -> &'o [usize] {
        self.claim.parameters()
    }

    /// Whether part of a segment may lie outside the domain or an inequality.
    pub fn at_edge(&self) -> bool {
        self.claim.at_edge()
    }
}
