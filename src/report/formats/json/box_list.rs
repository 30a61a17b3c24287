//! Reads a list of boxes straight into a paving.

use std::fmt;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::error::printable;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::report::outcome::UnknownFields;
use crate::search::Paving;

pub type ClaimedBoxes = BoxList<true>;
/// A feasible point is no claim, and has no status.
pub type FeasiblePoints = BoxList<false>;

#[derive(Default)]
pub struct BoxList<const CLAIMED: bool> {
    pub paving: Paving,
    /// The numbers of variables, objectives and outputs in each.
    sorts: [usize; 3],
    /// The first field that does not belong, with its place.
    pub stray: Option<String>,
}

#[derive(Deserialize)]
struct Entry {
    status: Option<Status>,
    bounds: Vec<Interval>,
    #[serde(default)]
    objectives: Vec<Interval>,
    #[serde(default)]
    outputs: Vec<Interval>,
    #[serde(default)]
    parameters: Vec<usize>,
    #[serde(default)]
    at_edge: bool,
    #[serde(flatten)]
    unknown: UnknownFields,
}

impl<const CLAIMED: bool> BoxList<CLAIMED> {
    /// Whether each box has so many sides of each sort.
    pub fn has_sides(&self, sorts: [usize; 3]) -> bool {
        self.paving.len() == 0 || self.sorts == sorts
    }

    /// A field that the entry should not have.
    fn stray_field(entry: &Entry) -> Option<&str> {
        if let Some(name) = entry.unknown.keys().next() {
            Some(name)
        } else if CLAIMED {
            None
        } else if entry.status.is_some() {
            Some("status")
        } else if !entry.parameters.is_empty() {
            Some("parameters")
        } else if entry.at_edge {
            Some("at_edge")
        } else {
            None
        }
    }

    /// An error says what is wrong with the entry.
    fn push(&mut self, entry: Entry) -> Result<(), &'static str> {
        if self.stray.is_none()
            && let Some(name) = Self::stray_field(&entry)
        {
            let noun = if CLAIMED { "box" } else { "feasible point" };
            self.stray = Some(format!("`{}` of {noun} {}", printable(name), self.paving.len() + 1));
        }
        let Entry { status, bounds, objectives, outputs, parameters, at_edge, .. } = entry;
        let sorts = [bounds.len(), objectives.len(), outputs.len()];
        if self.paving.len() == 0 {
            self.paving = Paving::new(sorts.iter().sum());
            self.sorts = sorts;
        }
        if !self.has_sides(sorts) {
            return Err("has another number of sides than the first");
        }
        let sides = bounds.iter().chain(&objectives).chain(&outputs).copied();
        if sides.clone().any(|side| side.lo == f64::INFINITY || side.hi == f64::NEG_INFINITY) {
            return Err("has a side that holds no real number");
        }
        if !parameters.is_sorted_by(|a, b| a < b) || parameters.last().is_some_and(|&last| last >= bounds.len()) {
            return Err("has parameters that are not variables in order");
        }
        if CLAIMED && status.is_none() {
            return Err("has no status");
        }
        self.paving.push(&Claim::recorded(status.unwrap_or(Status::Possible), at_edge, parameters), sides);
        Ok(())
    }
}

impl<'de, const CLAIMED: bool> Visitor<'de> for BoxList<CLAIMED> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of boxes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(entry) = list.next_element()? {
            if let Err(fault) = self.push(entry) {
                return Err(A::Error::custom(format!("box {} {fault}", self.paving.len() + 1)));
            }
        }
        Ok(self)
    }
}

impl<'de, const CLAIMED: bool> Deserialize<'de> for BoxList<CLAIMED> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Self::default())
    }
}
