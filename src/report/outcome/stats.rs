//! The work that a search took.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::unknown_fields::UnknownFields;
use crate::contract::Tally;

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
        self.boxes = self.boxes.saturating_add(other.boxes);
        self.bisections = self.bisections.saturating_add(other.bisections);
        self.gpu_boxes = self.gpu_boxes.saturating_add(other.gpu_boxes);
        self.gradients = self.gradients.saturating_add(other.gradients);
        self.preconditioners = self.preconditioners.saturating_add(other.preconditioners);
        self.host_seconds += other.host_seconds;
    }
}
