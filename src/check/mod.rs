//! `boxwood check`: goes through a whole result, and holds it against its model.
//!
//! The proofs themselves, each of one box, are in `certify`. This module chooses the proof that a claim needs, tests
//! what concerns several boxes or fields at once, and says what was proved again and what is beyond the checker.

mod boxes;
mod fields;
mod outputs;
mod tally;
mod witnesses;

use tally::Tally;

use crate::certify::{Certifier, is_unbounded};
use crate::error::Error;
use crate::goal::Kind;
use crate::model::Model;
use crate::report::{Outcome, Verdict};

/// An error says which claim was not confirmed.
pub fn verify(model: &Model, outcome: &Outcome) -> Result<Tally, Error> {
    outcome.belongs_to(model)?;
    if outcome.outputs().is_empty() {
        return verify_claims(model, outcome);
    }
    let mut bare = outcome.clone();
    bare.remove_outputs();
    let mut tally = verify_claims(model, &bare)?;
    outputs::check(&model.problem, outcome, &mut tally)?;
    Ok(tally)
}

/// Of a result without outputs.
fn verify_claims(model: &Model, outcome: &Outcome) -> Result<Tally, Error> {
    if let Some(objection) = fields::objection(model, outcome) {
        return Err(Error::input(objection));
    }
    let whole = model.problem.with_tolerance(outcome.head.options.eq_tolerance);
    let has_compounds = whole.compounds().next().is_some();
    let plain = whole.plain_part();
    let certifier = Certifier::new(&plain);
    let mut tally = Tally::new(model, outcome);

    if !outcome.listed {
        tally.unchecked.extend(tally::proved_boxes(outcome, ", which the result only counts"));
    } else if outcome.head.kind == Kind::System {
        boxes::check(&whole, &certifier, &outcome.paving)?;
        let proviso = if has_compounds { ", as to the domain and the plain constraints alone" } else { "" };
        tally.confirmed.extend(tally::proved_boxes(outcome, proviso));
    } else {
        tally.unchecked.extend(tally::proved_boxes(outcome, ": that each holds an optimiser or an equilibrium"));
    }

    witnesses::check(&certifier, &plain, outcome)?;
    tally.confirmed.extend(tally::feasible_points(outcome));

    if outcome.head.verdict == Some(Verdict::Unbounded) {
        // The path takes the witness as feasible, which was not confirmed of compound constraints.
        let is_proved = !has_compounds && outcome.witnesses.iter().any(|witness| is_unbounded(&whole, witness));
        let list = if is_proved { &mut tally.confirmed } else { &mut tally.unchecked };
        list.push("that the objective is unbounded".to_owned());
    }
    tally.unchecked.extend(tally::beyond_the_checker(&whole, outcome));
    Ok(tally)
}
