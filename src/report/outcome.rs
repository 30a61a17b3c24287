//! What a search has found.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::contract::Tally;
use crate::error::Error;
use crate::goal::{Kind, Witness};
use crate::interval::Interval;
use crate::model::Model;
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

impl Stop {
    pub const ALL: [Self; 5] = [Self::Timeout, Self::Memory, Self::First, Self::Interrupted, Self::Checkpoint];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    Minimize,
    Maximize,
}

impl Sense {
    /// An objective's value as a cost, or back.
    pub fn signed(self, value: Interval) -> Interval {
        if self == Self::Maximize { -value } else { value }
    }
}

/// What is known of a global optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It is enclosed to the gap.
    Optimal,
    Open,
    Infeasible,
    /// Along some path of feasible points, the cost falls without bound.
    Unbounded,
}

impl Verdict {
    /// Whether feasible points have taken the cost to the end of what the lanes can tell apart.
    pub fn may_be_unbounded(cost: Interval) -> bool {
        cost.lo == f64::NEG_INFINITY && cost.hi < -1e290
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UsedDevice {
    pub kind: String,
    pub name: String,
    #[serde(flatten, skip_serializing)]
    pub unknown: UnknownFields,
}

/// The options that bear on what a result says, or on how its search goes on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Recorded {
    pub eps: f64,
    /// False if `eps` is the default for the problem.
    pub eps_given: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rel_gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abs_gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eq_tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tools: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bisect: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub gauge: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seeds: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub seed_whole_domain: bool,
    /// Each as `NAME=VALUE`, in the order in which they were given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<String>,
    #[serde(flatten, skip_serializing)]
    pub unknown: UnknownFields,
}

/// The fields of an object that the reader has no name for.
pub type UnknownFields = BTreeMap<String, serde::de::IgnoredAny>;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    #[serde(flatten, skip_serializing)]
    pub unknown: UnknownFields,
}

/// What the ranks of an MPI job sent to each other.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Network {
    pub ranks: usize,
    /// Collective exchanges, in each of which every rank takes part.
    pub epochs: u64,
    pub messages: u64,
    pub bytes: u64,
    pub boxes_moved: u64,
}

impl Stats {
    /// Adds the work of another process, or of an earlier run. The wall times are left alone.
    pub fn add(&mut self, other: &Self) {
        let counts = [
            &mut self.boxes,
            &mut self.bisections,
            &mut self.gpu_boxes,
            &mut self.gradients,
            &mut self.preconditioners,
        ];
        let others = [other.boxes, other.bisections, other.gpu_boxes, other.gradients, other.preconditioners];
        counts.into_iter().zip(others).for_each(|(own, other)| *own = own.saturating_add(other));
        self.host_seconds += other.host_seconds;
    }
}

/// All of a result but its boxes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Head {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    pub kind: Kind,
    pub fingerprint: String,
    /// The edition of the language in which the model was read: see `model::EDITION`.
    #[serde(default)]
    pub edition: u32,
    pub options: Recorded,
    pub variables: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub senses: Vec<Sense>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective: Option<Interval>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    pub device: UsedDevice,
    pub stats: Stats,
    /// The fields of its file that are not part of the format. Only `check` minds them.
    #[serde(skip)]
    pub strays: Vec<String>,
}

/// Boxes that together hold every solution, each with what has been proved of it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) head: Head,
    /// Each box, like each witness, has a side for each variable and then for each objective.
    pub(crate) paving: Paving,
    pub(crate) witnesses: Vec<Witness>,
    /// False if the boxes were only counted.
    pub(crate) listed: bool,
    pub(crate) warnings: Vec<String>,
}

/// One box of an outcome.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure<'o> {
    claim: &'o Claim,
    sides: &'o [Interval],
    objectives: &'o [Interval],
}

pub fn column_names(variables: &[String], objectives: usize) -> Vec<String> {
    let objective = |k: usize| if objectives == 1 { "objective".to_owned() } else { format!("objective {k}") };
    variables.iter().cloned().chain((1..=objectives).map(objective)).collect()
}

fn pairs(sides: &[Interval]) -> Vec<[f64; 2]> {
    sides.iter().map(|side| [side.lo, side.hi]).collect()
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
        let n = self.head.variables.len();
        self.paving.iter().map(move |(claim, sides)| Enclosure { claim, sides: &sides[..n], objectives: &sides[n..] })
    }

    /// For a global optimisation, bounds on the optimum. Both are infinite if nothing is feasible.
    pub fn objective(&self) -> Option<[f64; 2]> {
        self.head.objective.map(|optimum| [optimum.lo, optimum.hi])
    }

    /// For a global optimisation, a tiny box that is proved to hold a feasible point, the best found.
    pub fn best_point(&self) -> Option<Vec<[f64; 2]>> {
        self.witnesses
            .first()
            .filter(|_| self.head.kind == Kind::Optimum)
            .map(|witness| pairs(&witness[..self.head.variables.len()]))
    }

    /// The names of all a box's sides: the variables, then the objectives.
    pub(crate) fn columns(&self) -> Vec<String> {
        column_names(&self.head.variables, self.head.senses.len())
    }

    pub(crate) fn belongs_to(&self, model: &Model) -> Result<(), Error> {
        let (head, objectives) = (&self.head, &model.problem.objectives);
        let senses = head
            .senses
            .iter()
            .map(|&sense| sense == Sense::Maximize)
            .eq(objectives.iter().map(|objective| objective.maximize));
        match head.fingerprint == model.fingerprint
            && head.variables == model.variables()
            && senses
            && objectives.is_empty() == (head.kind == Kind::System)
        {
            true => Ok(()),
            false => Err(Error::input(
                "the result is for another model, or for other values of --set: their fingerprints or variables differ",
            )),
        }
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
        pairs(self.sides)
    }

    /// Bounds on each objective at the solutions in the box.
    pub fn objectives(&self) -> Vec<[f64; 2]> {
        pairs(self.objectives)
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
