//! Reads a result back, box by box, and refuses one that is not whole.

use std::collections::BTreeMap;
use std::fmt;
use std::io::BufRead;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::json::FORMAT;
use super::{Head, Outcome};
use crate::error::printable;
use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::search::Paving;

struct Bound(f64);

impl<'de> Deserialize<'de> for Bound {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Reader;
        impl Visitor<'_> for Reader {
            type Value = f64;
            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a number, \"inf\" or \"-inf\"")
            }
            fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
                Ok(value)
            }
            fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
                Ok(value as f64)
            }
            fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
                Ok(value as f64)
            }
            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<f64, E> {
                match text {
                    "inf" => Ok(f64::INFINITY),
                    "-inf" => Ok(f64::NEG_INFINITY),
                    _ => Err(E::invalid_value(serde::de::Unexpected::Str(text), &self)),
                }
            }
        }
        input.deserialize_any(Reader).map(Self)
    }
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let (Bound(lo), Bound(hi)) = Deserialize::deserialize(input)?;
        if lo <= hi { Ok(Self::new(lo, hi)) } else { Err(D::Error::custom("a lower bound is above its upper bound")) }
    }
}

#[derive(Deserialize)]
struct Entry {
    status: Option<Status>,
    bounds: Vec<Interval>,
    #[serde(default)]
    objectives: Vec<Interval>,
    #[serde(default)]
    parameters: Vec<usize>,
    #[serde(default)]
    at_edge: bool,
}

/// A list of entries, with the number of variables in each. Without `CLAIMED` they need no status.
#[derive(Default)]
struct Boxes<const CLAIMED: bool>(Paving, usize);

impl<'de, const CLAIMED: bool> Visitor<'de> for Boxes<CLAIMED> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of boxes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(Entry { status, bounds, objectives, parameters, at_edge }) = list.next_element()? {
            let shape = (bounds.len() + objectives.len(), bounds.len());
            if self.0.len() == 0 {
                self = Self(Paving::new(shape.0), shape.1);
            }
            let sides = bounds.into_iter().chain(objectives);
            let fault = match status {
                _ if shape != (self.0.dimension, self.1) => "has another number of sides than the first",
                _ if sides.clone().any(|side| side.lo == f64::INFINITY || side.hi == f64::NEG_INFINITY) => {
                    "has a side that holds no real number"
                }
                _ if !parameters.is_sorted_by(|a, b| a < b) || parameters.last() >= Some(&shape.1) => {
                    "has parameters that are not variables in order"
                }
                None if CLAIMED => "has no status",
                _ => {
                    self.0.push(&Claim::recorded(status.unwrap_or(Status::Possible), at_edge, parameters), sides);
                    continue;
                }
            };
            return Err(A::Error::custom(format!("box {} {fault}", self.0.len() + 1)));
        }
        Ok(self)
    }
}

impl<'de, const CLAIMED: bool> Deserialize<'de> for Boxes<CLAIMED> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Self::default())
    }
}

fn known_format<'de, D: Deserializer<'de>>(input: D) -> Result<(), D::Error> {
    match u32::deserialize(input)? {
        FORMAT => Ok(()),
        other => Err(D::Error::custom(format!(
            "it has format {other}, and this boxwood reads format {FORMAT}; a newer one may read it"
        ))),
    }
}

#[derive(Deserialize)]
#[serde(expecting = "an object, as `boxwood solve -o FILE.json` writes it")]
struct File {
    #[serde(rename = "format", deserialize_with = "known_format")]
    _format: (),
    status: String,
    counts: BTreeMap<Status, u64>,
    #[serde(flatten)]
    head: Head,
    #[serde(default)]
    feasible: Boxes<false>,
    boxes: Option<Boxes<true>>,
}

/// With `partial`, the counts may exceed the boxes that are listed. An error is a clause.
pub fn read(mut input: impl BufRead, partial: bool) -> Result<Outcome, String> {
    if input.fill_buf().is_ok_and(|start| start.starts_with("\u{feff}".as_bytes())) {
        input.consume(3);
    }
    let File { status, counts, head, feasible, boxes, .. } =
        serde_json::from_reader(input).map_err(|error| printable(&error.to_string()))?;
    let (listed, n, dimension) = (boxes.is_some(), head.variables.len(), head.variables.len() + head.senses.len());
    let Boxes(mut paving, variables) = boxes.unwrap_or_default();
    if n == 0
        || [(&paving, variables), (&feasible.0, feasible.1)]
            .iter()
            .any(|(list, own)| list.len() > 0 && (list.dimension, *own) != (dimension, n))
    {
        return Err("its boxes do not have a side for each variable and objective".to_owned());
    }
    paving.dimension = dimension;
    for status in Status::ALL {
        let (stated, found) = (counts.get(&status).copied().unwrap_or(0), paving.count(status));
        let unlisted = stated.checked_sub(found).filter(|&more| more < 1 << 56 && (more == 0 || partial || !listed));
        paving.unlisted[status as usize] =
            unlisted.ok_or_else(|| format!("it counts {stated} {status} boxes, but lists {found}"))?;
    }
    let witnesses = feasible.0.iter().map(|(_, sides)| sides.to_vec()).collect();
    let outcome = Outcome { head, paving, witnesses, listed, warnings: Vec::new() };
    match status == if outcome.is_complete() { "complete" } else { "stopped" } {
        true => Ok(outcome),
        false => Err("its status does not agree with its pending boxes".to_owned()),
    }
}
