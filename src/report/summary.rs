//! A result as text for people. Every number is rounded outward.

use std::io::{self, Write};

use super::{Outcome, Stop};
use crate::error::printable;
use crate::interval::decimal::outward;
use crate::interval::{Arithmetic, Interval};
use crate::prove::Status;

/// Longer lists are cut short.
const MOST_BOXES: usize = 20;
const MOST_VARIABLES: usize = 30;
const MOST_LINES: usize = 150;

fn meaning(status: Status) -> &'static str {
    match status {
        Status::Unique => "exactly one solution in each box",
        Status::Boundary => "one root of the equations in each box, perhaps just outside the domain or an inequality",
        Status::Exists => "at least one solution in each box",
        Status::Segment => "one solution for each value of the box's parameters",
        Status::Inner => "every point is a solution",
        Status::Possible => "neither proved nor excluded",
        Status::Pending => "not yet searched",
    }
}

/// With its digits in groups of three.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

fn headline(outcome: &Outcome) -> String {
    let total: u64 = Status::ALL.iter().map(|&status| outcome.count(status)).sum();
    let reason = match outcome.head.stop {
        None if total == 0 => return "No solution: proved for the whole domain.".to_owned(),
        None if total == outcome.count(Status::Unique) => {
            return format!("Exactly {} in the domain.", counted(total, "solution", "solutions"));
        }
        None => return format!("Search complete: every solution lies in {}.", counted(total, "box", "boxes")),
        Some(Stop::Timeout) => "at the time limit",
        Some(Stop::Memory) => "at the memory limit",
        Some(Stop::First) => "at the first solution",
        Some(Stop::Interrupted | Stop::Checkpoint) => "on request",
    };
    format!("Stopped {reason}: every solution lies in {}.", counted(total, "box", "boxes"))
}

fn write_box(title: &str, names: &[String], sides: &[Interval], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "\n{title}")?;
    let width = names.iter().take(MOST_VARIABLES).map(|name| name.chars().count()).max().unwrap_or(0);
    for (name, &side) in names.iter().zip(sides).take(MOST_VARIABLES) {
        writeln!(out, "  {:width$} in {}", printable(name), outward(side))?;
    }
    if names.len() > MOST_VARIABLES {
        writeln!(out, "  ... and {} more variables; -o FILE saves them all", names.len() - MOST_VARIABLES)?;
    }
    Ok(())
}

/// Lists the boxes of each status, or the first few, or where there are many of a region, their hull.
fn write_boxes(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let names = outcome.variables();
    let most = (MOST_LINES / (names.len().min(MOST_VARIABLES) + 2)).clamp(1, MOST_BOXES);
    for status in Status::ALL.into_iter().filter(|&status| status != Status::Pending && outcome.count(status) > 0) {
        let boxes = outcome.paving.iter().filter(|(claim, _)| claim.status() == status).map(|(_, sides)| sides);
        let count = outcome.count(status);
        if count > most as u64 && status > Status::Exists {
            let mut hull = vec![Interval::EMPTY; names.len()];
            boxes.for_each(|sides| hull.iter_mut().zip(sides).for_each(|(own, side)| *own = own.hull(*side)));
            write_box(&format!("The {status} boxes (-o FILE saves them) lie within"), names, &hull, out)?;
            continue;
        }
        for (index, sides) in boxes.take(most).enumerate() {
            write_box(&format!("{status} {}", index + 1), names, sides, out)?;
        }
        if count > most as u64 {
            writeln!(out, "\n... and {} more; -o FILE saves them all.", grouped(count - most as u64))?;
        }
    }
    Ok(())
}

fn advice(outcome: &Outcome) -> Option<&'static str> {
    Some(match outcome.head.stop {
        Some(Stop::Memory) => {
            "The solutions may fill a curve or a region: try a larger --eps, --no-boxes or a larger --max-memory."
        }
        Some(_) => "To go on later, save the result with -o FILE.json, and give that file to --resume.",
        None if outcome.count(Status::Possible) == 0 => return None,
        None if outcome.count(Status::Inner) + outcome.count(Status::Segment) > 0 => {
            "Possible boxes lie at edges and singular points of the solution set. A smaller --eps thins them."
        }
        None => {
            "A possible box may hold a multiple root, a near miss or a pole. A smaller --eps may decide it;\n\
             if not, look for repeated or dependent equations."
        }
    })
}

pub fn write(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", headline(outcome))?;
    let present = Status::ALL.into_iter().filter(|&status| outcome.count(status) > 0);
    let width = present.clone().map(|status| grouped(outcome.count(status)).len()).max().unwrap_or(0);
    for status in present {
        writeln!(out, "  {:>width$} {status}: {}", grouped(outcome.count(status)), meaning(status))?;
    }
    if outcome.listed {
        write_boxes(outcome, out)?;
    }
    if let Some(advice) = advice(outcome) {
        writeln!(out, "\n{advice}")?;
    }
    let (head, boxes) = (&outcome.head, counted(outcome.head.stats.boxes, "box", "boxes"));
    let (seconds, device) = (head.stats.seconds, &head.device);
    writeln!(
        out,
        "\nSearched {boxes} in {seconds:.3} s on {} ({}), eps {:e}.",
        device.kind, device.name, head.options.eps
    )
}

/// The papers' counters, and each tool's accounts.
pub fn write_stats(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let stats = &outcome.head.stats;
    let proved =
        Status::ALL.into_iter().filter(|&status| status < Status::Possible).map(|status| outcome.count(status));
    writeln!(out)?;
    for (name, count) in [
        ("boxes evaluated", stats.boxes),
        ("  on a GPU", stats.gpu_boxes),
        ("gradient evaluations", stats.gradients),
        ("preconditioners", stats.preconditioners),
        ("bisections", stats.bisections),
        ("possible boxes", outcome.count(Status::Possible)),
        ("verified boxes", proved.sum()),
    ] {
        writeln!(out, "{name:22}{:>13}", grouped(count))?;
    }
    writeln!(out, "\n{:22}{:>13}{:>13}{:>13}{:>10}", "tool", "calls", "discards", "contractions", "seconds")?;
    for (name, tally) in &stats.tools {
        let [calls, discards, contractions] = [tally.calls, tally.discards, tally.contractions].map(grouped);
        writeln!(out, "{name:22}{calls:>13}{discards:>13}{contractions:>13}{:>10.3}", tally.seconds)?;
    }
    Ok(())
}
