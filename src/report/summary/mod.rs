//! A result as text for people. Every number is rounded so that what is said of it stays true.

mod advice;
mod boxes;
mod causes;
mod stats;
mod table;
mod wording;

use std::io::{self, Write};

pub use advice::{Advice, Next, advice};
use boxes::Shown;
pub use stats::write_stats;
use wording::Noun;
pub use wording::{counted, grouped, noun};

use super::class::Class;
use super::outcome::{Head, Outcome, Sense, Stop, UsedDevice, Verdict};
use crate::interval::decimal::{directed, outward};
use crate::prove::Status;

/// `advice` is whole lines, or nothing. The table is laid out for lines of that `width`.
pub fn write(outcome: &Outcome, advice: &str, width: usize, out: &mut impl Write) -> io::Result<()> {
    write_findings(outcome, out)?;
    Shown::of(outcome).write(width, out)?;
    if !advice.is_empty() {
        writeln!(out, "\n{advice}")?;
    }
    write_effort(&outcome.head, out)
}

/// The summary's table, for one who lays it out: a row of headings, and then one for each box or hull that it shows.
#[cfg(feature = "internals")]
pub fn cells(outcome: &Outcome) -> Vec<Vec<String>> {
    Shown::of(outcome).cells()
}

/// All that comes before the boxes.
pub fn write_findings(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    write_optimum(outcome, out)?;
    writeln!(out, "{}", headline(outcome))?;
    write_counts(outcome, out)?;
    write_reach(outcome, out)?;
    if let Some(tolerance) = outcome.head.options.eq_tolerance.filter(|&tolerance| tolerance > 0.0) {
        writeln!(out, "Each equation h = 0 is read as abs(h) <= {tolerance:e}.")?;
    }
    if let Some(radius) = outcome.head.options.radius {
        writeln!(out, "Only those count that no point within a distance of {radius:?} beats.")?;
    }
    Ok(())
}

fn headline(outcome: &Outcome) -> String {
    let total: u64 = Status::ALL.iter().map(|&status| outcome.count(status)).sum();
    let Noun { one, many } = noun(outcome);
    let boxes = counted(total, "box", "boxes");
    if let Some(stop) = outcome.head.stop {
        let reason = match stop {
            Stop::Timeout => "at the time limit",
            Stop::Memory => "at the memory limit",
            Stop::First => "at the first solution",
            Stop::Interrupted | Stop::Checkpoint => "on request",
        };
        format!("Stopped {reason}: every {one} lies in {boxes}.")
    } else if outcome.head.verdict == Some(Verdict::Infeasible) {
        "Infeasible: no point of the domain satisfies the constraints.".to_owned()
    } else if total == 0 {
        format!("No {one}: proved for the whole domain.")
    } else if total == outcome.count(Status::Unique) {
        format!("Exactly {} in the domain.", counted(total, one, many))
    } else {
        format!("Search complete: every {one} lies in {boxes}.")
    }
}

fn write_optimum(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let (Some(optimum), Some(verdict)) = (outcome.head.objective, outcome.head.verdict) else { return Ok(()) };
    let name = if outcome.head.senses == [Sense::Maximize] { "maximum" } else { "minimum" };
    match verdict {
        Verdict::Infeasible => Ok(()),
        Verdict::Unbounded => {
            writeln!(out, "Unbounded: there is no {name}, as feasible points get better without end.")
        }
        Verdict::Open if outcome.witnesses.is_empty() => {
            writeln!(out, "If any point is feasible, the {name} is in {}.", outward(optimum))
        }
        Verdict::Optimal | Verdict::Open => writeln!(out, "The {name} is in {}.", outward(optimum)),
    }
}

/// A line for each class of box that occurs, with its count and its meaning.
fn write_counts(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let count = |class: Class| grouped(class.count(&outcome.paving));
    let width = Class::present(&outcome.paving).map(|class| count(class).len()).max().unwrap_or(0);
    for class in Class::present(&outcome.paving) {
        let meaning = meaning(class).replace("solution", noun(outcome).one);
        writeln!(out, "  {:>width$} {class}: {meaning}", count(class))?;
    }
    Ok(())
}

fn write_reach(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let Some(reach) = outcome.head.reach else { return Ok(()) };
    let size = directed(reach.size, 2, false);
    let rest = if outcome.is_complete() { "could not be settled" } else { "has not been searched" };
    writeln!(out, "The list is complete where every variable is below {size} in size. What lies further out {rest}.")
}

fn meaning(class: Class) -> &'static str {
    match class.status {
        Status::Unique => "exactly one solution in each box",
        Status::Boundary => "one root of the equations in each box, perhaps just outside the domain or an inequality",
        Status::Exists => "at least one solution in each box",
        Status::Segment if class.at_edge => {
            "one root of the equations for each value of the box's parameters, perhaps outside the domain or an inequality"
        }
        Status::Segment => "one solution for each value of the box's parameters",
        Status::Inner => "every point is a solution",
        Status::Possible => "neither proved nor excluded",
        Status::Pending => "not yet searched",
    }
}

fn write_effort(head: &Head, out: &mut impl Write) -> io::Result<()> {
    let boxes = counted(head.stats.boxes, "box", "boxes");
    let seconds = head.stats.seconds;
    let UsedDevice { kind, name, .. } = &head.device;
    writeln!(out, "\nSearched {boxes} in {seconds:.3} s on {kind} ({name}), eps {:e}.", head.options.eps)
}
