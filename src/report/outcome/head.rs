//! What a result says besides its boxes: the question, how the search ended, and its verdict.

use serde::{Deserialize, Serialize};

use super::reach::Reach;
use super::recorded::Recorded;
use super::stats::Stats;
use super::unknown_fields::UnknownFields;
use crate::goal::{Kind, LOWEST_COST};
use crate::interval::Interval;
use crate::model::Objective;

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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective: Option<Interval>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    pub device: UsedDevice,
    pub stats: Stats,
    /// For the summary of a system that has just been searched.
    #[serde(skip)]
    pub reach: Option<Reach>,
    /// The fields of its file that are not part of the format. Only `check` minds them.
    #[serde(skip)]
    pub strays: Vec<String>,
}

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
    pub fn of(objective: &Objective) -> Self {
        if objective.maximize { Self::Maximize } else { Self::Minimize }
    }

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
        cost.lo == f64::NEG_INFINITY && cost.hi < LOWEST_COST
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UsedDevice {
    pub kind: String,
    pub name: String,
    #[serde(flatten, skip_serializing)]
    pub unknown: UnknownFields,
}
