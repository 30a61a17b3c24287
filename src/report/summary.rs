//! A result as text for people. Every number is rounded so that what is said of it stays true.

use std::io::{self, Write};

use super::class::Class;
use super::outcome::{Outcome, Sense, Stop, Verdict};
use crate::error::printable;
use crate::goal::Kind;
use crate::interval::decimal::{inward, outward};
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};

/// Longer lists are cut short.
const MOST_BOXES: usize = 20;
const MOST_VARIABLES: usize = 30;
const MOST_LINES: usize = 150;
/// A search of fewer has not filled the memory with its boxes.
const FEW_BOXES: u64 = 100;

/// What the boxes enclose: one, and many.
pub fn nouns(outcome: &Outcome) -> [&'static str; 2] {
    let maximize = outcome.head.senses.first() == Some(&Sense::Maximize);
    match outcome.head.kind {
        Kind::System => ["solution", "solutions"],
        Kind::Optimum => ["optimiser", "optimisers"],
        Kind::Local if maximize => ["local maximiser", "local maximisers"],
        Kind::Local => ["local minimiser", "local minimisers"],
        Kind::Pareto => ["Pareto point", "Pareto points"],
        Kind::Nash => ["equilibrium", "equilibria"],
        Kind::Strong => ["strong equilibrium", "strong equilibria"],
    }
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

/// With its digits in groups of three.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

fn headline(outcome: &Outcome) -> String {
    let total: u64 = Status::ALL.iter().map(|&status| outcome.count(status)).sum();
    let [one, many] = nouns(outcome);
    let reason = match outcome.head.stop {
        None if outcome.head.verdict == Some(Verdict::Infeasible) => {
            return "Infeasible: no point of the domain satisfies the constraints.".to_owned();
        }
        None if total == 0 => return format!("No {one}: proved for the whole domain."),
        None if total == outcome.count(Status::Unique) => {
            return format!("Exactly {} in the domain.", counted(total, one, many));
        }
        None => return format!("Search complete: every {one} lies in {}.", counted(total, "box", "boxes")),
        Some(Stop::Timeout) => "at the time limit",
        Some(Stop::Memory) => "at the memory limit",
        Some(Stop::First) => "at the first solution",
        Some(Stop::Interrupted | Stop::Checkpoint) => "on request",
    };
    format!("Stopped {reason}: every {one} lies in {}.", counted(total, "box", "boxes"))
}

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

fn write_box(title: &str, names: &[String], claim: &Claim, sides: &[Interval], out: &mut impl Write) -> io::Result<()> {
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
fn write_boxes(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let names = &outcome.columns();
    let most = (MOST_LINES / (names.len().min(MOST_VARIABLES) + 2)).clamp(1, MOST_BOXES);
    for class in Class::present(&outcome.paving).filter(|class| class.status != Status::Pending) {
        let boxes = outcome.paving.iter().filter(|(claim, _)| Class::of(claim) == class);
        let count = class.count(&outcome.paving);
        if count > most as u64 && class.status > Status::Exists || (count > 4 && outcome.head.kind == Kind::Optimum) {
            let mut hull = vec![Interval::EMPTY; names.len()];
            for (_, sides) in boxes {
                hull.iter_mut().zip(sides).for_each(|(own, side)| *own = own.hull(*side));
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

fn advice(outcome: &Outcome, saved: bool) -> Option<&'static str> {
    Some(match outcome.head.stop {
        Some(Stop::Memory) if outcome.head.stats.boxes < FEW_BOXES => {
            "The model itself takes much of that memory: try a larger --max-memory, or fewer --threads."
        }
        Some(Stop::Memory) => {
            "The solutions may fill a curve or a region: try a larger --eps, --no-boxes or a larger --max-memory."
        }
        Some(_) if saved => "To go on, give the saved JSON result to --resume.",
        Some(_) => "To go on later, save the result with -o FILE.json, and give that file to --resume.",
        None if outcome.head.verdict == Some(Verdict::Unbounded) => {
            "Give the variables bounds, or add the constraint that is missing."
        }
        None if outcome.head.verdict == Some(Verdict::Open) && outcome.witnesses.is_empty() => {
            "No feasible point could be proved. If equations are dependent or singular, try --eq-tolerance 1e-8."
        }
        None if outcome.head.verdict == Some(Verdict::Open) => {
            "The gap could not be closed. The objective may be unbounded, have a pole or a jump, or hold an\n\
             interval constant; a bound that keeps the variables off such a point may help."
        }
        None if outcome.count(Status::Possible) == 0 => return None,
        None if outcome.head.kind == Kind::Optimum => {
            "A smaller --rel-gap tightens the optimum, and --eps refines the boxes."
        }
        None if outcome.head.kind == Kind::Pareto => {
            "A smaller --eps thins the cover. --plot FILE.svg draws the front."
        }
        None if outcome.head.kind != Kind::System => {
            "A possible box may hold a kink, a flat optimum or a tie. A smaller --eps may decide it."
        }
        None if outcome.count(Status::Inner) + outcome.count(Status::Segment) > 0 => {
            "Possible boxes lie at edges and singular points of the solution set. A smaller --eps thins them."
        }
        None => {
            "A possible box may hold a multiple root, a near miss, a pole or an underflow. A smaller --eps may decide it;\n\
             if not, look for repeated or dependent equations."
        }
    })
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

/// `saved` says whether the result is also in a file that can be resumed.
pub fn write(outcome: &Outcome, saved: bool, out: &mut impl Write) -> io::Result<()> {
    write_optimum(outcome, out)?;
    writeln!(out, "{}", headline(outcome))?;
    let count = |class: Class| grouped(class.count(&outcome.paving));
    let width = Class::present(&outcome.paving).map(|class| count(class).len()).max().unwrap_or(0);
    for class in Class::present(&outcome.paving) {
        let meaning = meaning(class).replace("solution", nouns(outcome)[0]);
        writeln!(out, "  {:>width$} {class}: {meaning}", count(class))?;
    }
    if let Some(tolerance) = outcome.head.options.eq_tolerance.filter(|&tolerance| tolerance > 0.0) {
        writeln!(out, "Each equation h = 0 is read as abs(h) <= {tolerance:e}.")?;
    }
    if let Some(best) =
        outcome.witnesses.first().filter(|_| outcome.head.kind == Kind::Optimum && outcome.count(Status::Unique) == 0)
    {
        write_box("The best point found, proved feasible", &outcome.columns(), &Claim::POSSIBLE, best, out)?;
    }
    if outcome.listed {
        write_boxes(outcome, out)?;
    }
    if let Some(advice) = advice(outcome, saved) {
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
