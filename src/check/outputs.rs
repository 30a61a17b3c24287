//! Computes the bounds of the outputs again.

use super::tally::Tally;
use crate::error::{Error, printable};
use crate::interval::{Arithmetic, Interval};
use crate::model::{OutputBounds, Problem};
use crate::report::Outcome;

/// Bounds that are tighter than the checker's are not wrong for that, so they are only left unchecked.
pub fn check(problem: &Problem, outcome: &Outcome, tally: &mut Tally) -> Result<(), Error> {
    let names = &outcome.head.outputs;
    if !problem.outputs.iter().map(|output| &output.name).eq(names) {
        return Err(Error::input("its `outputs` are not those of the model"));
    }
    let mut bounds = OutputBounds::new(problem);
    let mut are_confirmed = true;
    let boxes = outcome.paving.iter().map(|(_, sides)| sides).chain(outcome.witnesses.iter().map(Vec::as_slice));
    for sides in boxes {
        let stated: &[Interval] = &sides[sides.len() - names.len()..];
        for ((own, &stated), name) in bounds.on(&sides[..problem.dimension()]).zip(stated).zip(names) {
            if !own.intersects(stated) {
                let (name, Interval { lo, hi }) = (printable(name), stated);
                return Err(Error::input(format!("the output `{name}` is not in [{lo:?}, {hi:?}], as one box says")));
            }
            are_confirmed &= own.within(stated);
        }
    }
    let list = if are_confirmed { &mut tally.confirmed } else { &mut tally.unchecked };
    list.push("the bounds on the outputs".to_owned());
    Ok(())
}
