//! Reads a result back, box by box, and refuses one that is not whole.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead};

use serde::de::{Error as _, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::box_list::{ClaimedBoxes, FeasiblePoints};
use super::{FORMAT, STOPPED, status_of};
use crate::error::printable;
use crate::model::{decode, is_wide};
use crate::prove::Status;
use crate::report::outcome::{Head, Outcome, UnknownFields};
use crate::search::Paving;

/// The most boxes of one status that a file may count without listing them.
const MOST_UNLISTED: u64 = (1 << 56) - 1;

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
    feasible: FeasiblePoints,
    boxes: Option<ClaimedBoxes>,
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
    status == STOPPED
}

/// With `partial`, the counts may exceed the boxes that are listed. An error is a clause.
pub fn read(input: impl BufRead, partial: bool) -> Result<Outcome, String> {
    let text = as_utf8(input).map_err(|error| error.to_string())?;
    let File { status, counts, segments_at_edge, mut head, feasible, boxes, unknown, .. } =
        serde_json::from_reader(text).map_err(|error| printable(&error.to_string()))?;
    let listed = boxes.is_some();
    let boxes = boxes.unwrap_or_default();
    let sorts = [head.variables.len(), head.senses.len(), head.outputs.len()];
    if head.variables.is_empty() || !boxes.has_sides(sorts) || !feasible.has_sides(sorts) {
        return Err("its boxes do not have a side for each variable, objective and output".to_owned());
    }

    let unknown_names = [&unknown, &head.options.unknown, &head.device.unknown, &head.stats.unknown]
        .into_iter()
        .flat_map(UnknownFields::keys)
        .map(|name| format!("`{}`", printable(name)));
    head.strays = unknown_names.chain(feasible.stray).chain(boxes.stray).collect();

    let mut paving = boxes.paving;
    paving.dimension = sorts.iter().sum();
    let most_unlisted = if partial || !listed { MOST_UNLISTED } else { 0 };
    count_unlisted(&mut paving, &counts, most_unlisted)?;
    if let Some(stated) = segments_at_edge {
        count_unlisted_at_edge(&mut paving, stated)?;
    }

    let witnesses = feasible.paving.iter().map(|(_, sides)| sides.to_vec()).collect();
    let outcome = Outcome { head, paving, witnesses, listed, warnings: Vec::new() };
    if status != status_of(&outcome) {
        return Err("its status does not agree with its pending boxes".to_owned());
    }
    Ok(outcome)
}

/// Adds the boxes that are counted and not listed, of which each status may have `most`.
fn count_unlisted(paving: &mut Paving, counts: &BTreeMap<Status, u64>, most: u64) -> Result<(), String> {
    for status in Status::ALL {
        let stated = counts.get(&status).copied().unwrap_or(0);
        let found = paving.count(status);
        if stated < found || stated - found > most {
            return Err(format!("it counts {stated} {status} boxes, but lists {found}"));
        }
        paving.unlisted[status as usize] = stated - found;
    }
    Ok(())
}

fn count_unlisted_at_edge(paving: &mut Paving, stated: u64) -> Result<(), String> {
    let found = paving.at_edge();
    if stated < found || stated - found > paving.unlisted[Status::Segment as usize] {
        return Err(format!("it counts {stated} segments at an edge, but lists {found}"));
    }
    paving.unlisted_at_edge = stated - found;
    Ok(())
}
