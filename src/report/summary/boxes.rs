//! The boxes in a summary.

use std::io::{self, Write};

use super::wording::grouped;
use crate::error::printable;
use crate::goal::Kind;
use crate::interval::decimal::{inward, outward};
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::report::class::Class;
use crate::report::outcome::Outcome;

/// Longer lists are cut short.
const MOST_BOXES: usize = 20;
const MOST_VARIABLES: usize = 30;
const MOST_LINES: usize = 150;
/// More boxes than this around a global optimum are given by their hull.
const MOST_OPTIMISERS: u64 = 4;

/// What is said of all the values of a side holds only for values inside it, so that is rounded inward.
fn side_text(claim: &Claim, index: usize, side: Interval) -> String {
    if claim.parameters().contains(&index) {
        format!("{}, a parameter", inward(side))
    } else if claim.status() == Status::Inner {
        inward(side)
    } else {
        outward(side)
    }
}

pub fn write_box(
    title: &str,
    names: &[String],
    claim: &Claim,
    sides: &[Interval],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "\n{title}")?;
    let width = names.iter().take(MOST_VARIABLES).map(|name| name.chars().count()).max().unwrap_or(0);
    for (index, (name, &side)) in names.iter().zip(sides).enumerate().take(MOST_VARIABLES) {
        writeln!(out, "  {:width$} in {}", printable(name), side_text(claim, index, side))?;
    }
    if names.len() > MOST_VARIABLES {
        writeln!(out, "  ... and {} more variables; -o FILE saves them all", names.len() - MOST_VARIABLES)?;
    }
    Ok(())
}

/// Lists the boxes of each status, or the first few, or where there are many of a region, their hull.
pub fn write_boxes(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let names = &outcome.columns();
    let most = (MOST_LINES / (names.len().min(MOST_VARIABLES) + 2)).clamp(1, MOST_BOXES);
    for class in Class::present(&outcome.paving).filter(|class| class.status != Status::Pending) {
        let boxes = outcome.paving.iter().filter(|(claim, _)| Class::of(claim) == class);
        let count = class.count(&outcome.paving);
        let is_region = count > most as u64 && class.status > Status::Exists;
        if is_region || (count > MOST_OPTIMISERS && outcome.head.kind == Kind::Optimum) {
            let mut hull = vec![Interval::EMPTY; names.len()];
            for (_, sides) in boxes {
                for (own, side) in hull.iter_mut().zip(sides) {
                    *own = own.hull(*side);
                }
            }
            let title = format!("The {} (-o FILE saves them) lie within", class.boxes());
            write_box(&title, names, &Claim::POSSIBLE, &hull, out)?;
            continue;
        }
        for (index, (claim, sides)) in boxes.take(most).enumerate() {
            write_box(&format!("{class} {}", index + 1), names, claim, sides, out)?;
        }
        if count > most as u64 {
            writeln!(out, "\n... and {} more; -o FILE saves them all.", grouped(count - most as u64))?;
        }
    }
    Ok(())
}
