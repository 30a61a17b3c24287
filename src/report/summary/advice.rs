//! What to try next, after a search that has left something open.

use crate::goal::Kind;
use crate::prove::Status;
use crate::report::outcome::{Outcome, Stop, Verdict};

/// A search of fewer has not filled the memory with its boxes.
const FEW_BOXES: u64 = 100;

/// `saved` says whether the result is also in a file that can be resumed.
pub fn advice(outcome: &Outcome, saved: bool) -> Option<&'static str> {
    match outcome.head.stop {
        Some(Stop::Memory) => Some(on_memory(outcome)),
        Some(_) if saved => Some("To go on, give the saved JSON result to --resume."),
        Some(_) => Some("To go on later, save the result with -o FILE.json, and give that file to --resume."),
        None => on_verdict(outcome).or_else(|| on_possible_boxes(outcome)),
    }
}

fn on_memory(outcome: &Outcome) -> &'static str {
    if outcome.head.stats.boxes < FEW_BOXES {
        "The model itself takes much of that memory: try a larger --max-memory, or fewer --threads."
    } else {
        "The solutions may fill a curve or a region: try a larger --eps, --no-boxes or a larger --max-memory."
    }
}

fn on_verdict(outcome: &Outcome) -> Option<&'static str> {
    let advice = match outcome.head.verdict? {
        Verdict::Optimal | Verdict::Infeasible => return None,
        Verdict::Unbounded => "Give the variables bounds, or add the constraint that is missing.",
        Verdict::Open if outcome.witnesses.is_empty() => {
            "No feasible point could be proved. If equations are singular, try --eq-tolerance 1e-8."
        }
        Verdict::Open => {
            "The gap could not be closed. The objective may be unbounded, have a pole or a jump, or hold an\n\
             interval constant; a bound that keeps the variables off such a point may help."
        }
    };
    Some(advice)
}

fn on_possible_boxes(outcome: &Outcome) -> Option<&'static str> {
    if outcome.count(Status::Possible) == 0 {
        return None;
    }
    let advice = match outcome.head.kind {
        Kind::Optimum => "A smaller --rel-gap tightens the optimum, and --eps refines the boxes.",
        Kind::Pareto => "A smaller --eps thins the cover. --plot FILE.svg draws the front.",
        Kind::Local | Kind::Nash | Kind::Strong => {
            "A possible box may hold a kink, a flat optimum or a tie. A smaller --eps may decide it."
        }
        Kind::System if outcome.head.reach.is_some_and(|reach| reach.far_boxes == outcome.count(Status::Possible)) => {
            "To search further out, give the variables bounds."
        }
        Kind::System if outcome.count(Status::Inner) + outcome.count(Status::Segment) > 0 => {
            "Possible boxes lie at edges and singular points of the solution set. A smaller --eps thins them."
        }
        Kind::System => {
            "A possible box may hold a multiple root, a near miss, a pole or an underflow. A smaller --eps may decide it;\n\
             if not, look for equations that are nearly dependent."
        }
    };
    Some(advice)
}
