//! What to try next, after a search that has left something open.

use crate::goal::Kind;
use crate::prove::Status;
use crate::report::outcome::{Outcome, Stop, Verdict};

/// A search of fewer has not filled the memory with its boxes.
const FEW_BOXES: u64 = 100;

pub fn advice(outcome: &Outcome, saved: bool) -> Option<&'static str> {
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
