//! Reads a result back, box by box, and refuses one that is not whole.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead};

use serde::de::{Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::FORMAT;
use crate::error::printable;
use crate::interval::Interval;
use crate::model::{decode, is_wide};
use crate::prove::{Claim, Status};
use crate::report::outcome::{Head, Outcome, UnknownFields};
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
    #[serde(flatten)]
    unknown: UnknownFields,
}

impl Entry {
    /// A field that it should not have. A feasible point is no claim, and has no status.
    fn stray(&self, is_claim: bool) -> Option<&str> {
        let details =
            [("status", self.status.is_some()), ("parameters", !self.parameters.is_empty()), ("at_edge", self.at_edge)];
        let detail = details.into_iter().find(|&(_, is_present)| is_present && !is_claim);
        self.unknown.keys().next().map(String::as_str).or(detail.map(|(name, _)| name))
    }
}

/// A list of entries. Without `CLAIMED` they need no status.
#[derive(Default)]
struct Boxes<const CLAIMED: bool> {
    paving: Paving,
    /// The number of variables in each.
    variables: usize,
    /// The first field that does not belong, with its place.
    stray: Option<String>,
}

impl<'de, const CLAIMED: bool> Visitor<'de> for Boxes<CLAIMED> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of boxes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(entry) = list.next_element::<Entry>()? {
            if let Some(name) = entry.stray(CLAIMED).filter(|_| self.stray.is_none()) {
                let noun = if CLAIMED { "box" } else { "feasible point" };
                self.stray = Some(format!("`{}` of {noun} {}", printable(name), self.paving.len() + 1));
            }
            let Entry { status, bounds, objectives, parameters, at_edge, .. } = entry;
            let shape = (bounds.len() + objectives.len(), bounds.len());
            if self.paving.len() == 0 {
                (self.paving, self.variables) = (Paving::new(shape.0), shape.1);
            }
            let sides = bounds.into_iter().chain(objectives);
            let fault = match status {
                _ if shape != (self.paving.dimension, self.variables) => "has another number of sides than the first",
                _ if sides.clone().any(|side| side.lo == f64::INFINITY || side.hi == f64::NEG_INFINITY) => {
                    "has a side that holds no real number"
                }
                _ if !parameters.is_sorted_by(|a, b| a < b) || parameters.last() >= Some(&shape.1) => {
                    "has parameters that are not variables in order"
                }
                None if CLAIMED => "has no status",
                _ => {
                    self.paving.push(&Claim::recorded(status.unwrap_or(Status::Possible), at_edge, parameters), sides);
                    continue;
                }
            };
            return Err(A::Error::custom(format!("box {} {fault}", self.paving.len() + 1)));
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
    segments_at_edge: Option<u64>,
    #[serde(flatten)]
    head: Head,
    #[serde(default)]
    feasible: Boxes<false>,
    boxes: Option<Boxes<true>>,
    #[serde(flatten)]
    unknown: UnknownFields,
}

/// The text as UTF-8 without a mark. PowerShell writes UTF-16.
fn as_utf8<'i>(mut input: impl BufRead + 'i) -> io::Result<io::BufReader<Box<dyn io::Read + 'i>>> {
    let mut text: Box<dyn BufRead> = if is_wide(input.fill_buf()?) {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        Box::new(io::Cursor::new(decode(&bytes)))
    } else {
        Box::new(input)
    };
    let mark = "\u{feff}".as_bytes();
    if text.fill_buf()?.starts_with(mark) {
        text.consume(mark.len());
    }
    Ok(io::BufReader::new(text))
}

/// Whether the text is that of a stopped result. It is read only as far as its status.
pub fn is_stopped(input: impl BufRead) -> bool {
    struct Seeker<'s>(&'s mut String);
    impl<'de> Visitor<'de> for Seeker<'_> {
        type Value = ();
        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("a result")
        }
        fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
            while let Some(name) = fields.next_key::<String>()? {
                if name == "status" {
                    *self.0 = fields.next_value()?;
                    break;
                }
                fields.next_value::<IgnoredAny>()?;
            }
            Ok(())
        }
    }
    let mut status = String::new();
    if let Ok(text) = as_utf8(input) {
        // Leaving the object unfinished is an error to the parser.
        _ = serde_json::Deserializer::from_reader(text).deserialize_map(Seeker(&mut status));
    }
    status == "stopped"
}

/// With `partial`, the counts may exceed the boxes that are listed. An error is a clause.
pub fn read(input: impl BufRead, partial: bool) -> Result<Outcome, String> {
    let text = as_utf8(input).map_err(|error| error.to_string())?;
    let File { status, counts, segments_at_edge, mut head, feasible, boxes, unknown, .. } =
        serde_json::from_reader(text).map_err(|error| printable(&error.to_string()))?;
    let (listed, n, dimension) = (boxes.is_some(), head.variables.len(), head.variables.len() + head.senses.len());
    let Boxes { mut paving, variables, stray } = boxes.unwrap_or_default();
    let names = [&unknown, &head.options.unknown, &head.device.unknown, &head.stats.unknown]
        .into_iter()
        .flat_map(UnknownFields::keys)
        .map(|name| format!("`{}`", printable(name)));
    head.strays = names.chain(feasible.stray).chain(stray).collect();
    if n == 0
        || [(&paving, variables), (&feasible.paving, feasible.variables)]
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
    if let Some(stated) = segments_at_edge {
        let found = paving.at_edge();
        let unlisted = stated.checked_sub(found).filter(|&more| more <= paving.unlisted[Status::Segment as usize]);
        paving.unlisted_at_edge =
            unlisted.ok_or_else(|| format!("it counts {stated} segments at an edge, but lists {found}"))?;
    }
    let witnesses = feasible.paving.iter().map(|(_, sides)| sides.to_vec()).collect();
    let outcome = Outcome { head, paving, witnesses, listed, warnings: Vec::new() };
    match status == if outcome.is_complete() { "complete" } else { "stopped" } {
        true => Ok(outcome),
        false => Err("its status does not agree with its pending boxes".to_owned()),
    }
}
