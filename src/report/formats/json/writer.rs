//! Writes a result, with a line for each box.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{FORMAT, status_of};
use crate::interval::Interval;
use crate::prove::Status;
use crate::report::formats::rows::write_rows;
use crate::report::outcome::{Head, Outcome};

/// The fields that come before the boxes.
#[derive(Serialize)]
struct Front<'o> {
    format: u32,
    status: &'static str,
    counts: BTreeMap<Status, u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    segments_at_edge: Option<u64>,
    #[serde(flatten)]
    head: &'o Head,
}

#[derive(Serialize)]
struct Entry<'o> {
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<Status>,
    bounds: &'o [Interval],
    #[serde(skip_serializing_if = "<[Interval]>::is_empty")]
    objectives: &'o [Interval],
    #[serde(skip_serializing_if = "<[Interval]>::is_empty")]
    outputs: &'o [Interval],
    #[serde(skip_serializing_if = "<[usize]>::is_empty")]
    parameters: &'o [usize],
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    at_edge: bool,
}

/// An object with the fields that come before the boxes.
pub fn write_front(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let present = Status::ALL.into_iter().filter(|&status| outcome.count(status) > 0);
    let front = Front {
        format: FORMAT,
        status: status_of(outcome),
        counts: present.map(|status| (status, outcome.count(status))).collect(),
        segments_at_edge: (outcome.count(Status::Segment) > 0).then(|| outcome.paving.at_edge()),
        head: &outcome.head,
    };
    Ok(serde_json::to_writer(out, &front)?)
}

pub fn write(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let mut front = Vec::new();
    write_front(outcome, &mut front)?;
    // The object is left open, for the boxes to follow on a line each.
    out.write_all(&front[..front.len() - 1])?;
    let entry = |sides| {
        let [bounds, objectives, outputs] = outcome.parts(sides);
        Entry { status: None, bounds, objectives, outputs, parameters: &[], at_edge: false }
    };
    let Outcome { witnesses, paving, .. } = outcome;
    if !witnesses.is_empty() {
        write_list("feasible", witnesses.len(), paving.dimension, |index| entry(&witnesses[index]), out)?;
    }
    if outcome.listed {
        let claimed = |index| {
            let (claim, sides) = paving.get(index);
            Entry {
                status: Some(claim.status()),
                parameters: claim.parameters(),
                at_edge: claim.at_edge(),
                ..entry(sides)
            }
        };
        write_list("boxes", paving.len(), paving.dimension, claimed, out)?;
    }
    out.write_all(b"}\n")
}

/// Of so many entries, with so many sides each.
fn write_list<'o>(
    key: &str,
    entries: usize,
    sides: usize,
    entry: impl Fn(usize) -> Entry<'o> + Sync,
    out: &mut impl Write,
) -> io::Result<()> {
    write!(out, ",\"{key}\":[")?;
    let print = |index, text: &mut Vec<u8>| {
        text.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        Ok(serde_json::to_writer(text, &entry(index))?)
    };
    write_rows(entries, sides, &print, out)?;
    out.write_all(b"\n]")
}
