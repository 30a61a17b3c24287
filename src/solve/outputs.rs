//! Gives each box of a result the bounds of the model's outputs.

use crate::budget::Stopped;
use crate::interval::Interval;
use crate::model::{OutputBounds, Problem};
use crate::report::Outcome;

/// The clock is looked at after so many boxes.
const BOXES_PER_LOOK: usize = 256;

/// Once it is `hurried`, a box's outputs are only said to be real numbers.
pub fn add(outcome: &mut Outcome, problem: &Problem, hurried: Stopped<'_>) {
    let mut bounds = OutputBounds::new(problem);
    let variables = problem.dimension();
    for witness in &mut outcome.witnesses {
        let values: Vec<Interval> = bounds.on(&witness[..variables]).collect();
        witness.extend(values);
    }
    let mut paving = outcome.paving.emptied();
    paving.dimension += problem.outputs.len();
    let mut is_late = false;
    for (index, (claim, sides)) in outcome.paving.iter().enumerate() {
        is_late |= index % BOXES_PER_LOOK == BOXES_PER_LOOK - 1 && hurried();
        if is_late {
            paving.push(claim, sides.iter().copied().chain(std::iter::repeat(Interval::ENTIRE)));
        } else {
            paving.push(claim, sides.iter().copied().chain(bounds.on(&sides[..variables])));
        }
    }
    outcome.paving = paving;
    outcome.head.outputs = problem.outputs.iter().map(|output| output.name.clone()).collect();
}
