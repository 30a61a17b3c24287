//! What a run takes over from an earlier one.

use crate::error::Error;
use crate::goal::Kind;
use crate::interval::Interval;
use crate::model::{EDITION, Formula, Model};
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::report::{Outcome, Sense};
use crate::search::Paving;

/// What to tell of a result that `renew_if_misread` has renewed.
pub const BEGINS_AGAIN: &str =
    "the result is from a release that may have misread this model, so the search begins again";

/// Turns the objectives' sides into costs, or back.
pub fn negate_maximised(outcome: &mut Outcome) {
    let first_objective = outcome.head.variables.len();
    for (side, &sense) in (first_objective..).zip(&outcome.head.senses) {
        if sense == Sense::Maximize {
            outcome.paving.negate(side);
            for witness in &mut outcome.witnesses {
                witness[side] = -witness[side];
            }
        }
    }
}

/// A result from before a construct of this model was corrected may have lost solutions, or proved false
/// ones. Its boxes then give way to the whole domain, and the answer is true.
pub fn renew_if_misread(earlier: &mut Outcome, model: &Model) -> bool {
    let problem = &model.problem;
    let was_loosened = earlier.head.options.eq_tolerance.is_some_and(|tolerance| tolerance > 0.0)
        && problem.constraints.iter().any(Formula::has_whole);
    let may_be_misread = earlier.head.edition < EDITION && (problem.is_revised || was_loosened);
    if !may_be_misread || earlier.belongs_to(model).is_err() {
        return false;
    }
    earlier.remove_outputs();
    let objectives = problem.objectives.iter().map(|_| Interval::ENTIRE);
    earlier.paving = Paving::new(earlier.paving.dimension);
    earlier.paving.push(&Claim::PENDING, problem.domain().into_iter().chain(objectives));
    earlier.witnesses.clear();
    true
}

/// The options, with those of the earlier run wherever none is given. Those that say what a solution
/// is must not change.
pub fn inherit(options: &Options, model: &Model, earlier: &Outcome) -> Result<Options, Error> {
    earlier.belongs_to(model)?;
    let recorded = &earlier.head.options;
    let kind = earlier.head.kind;
    let inherited = Options {
        eps: options.eps.or(recorded.eps_given.then_some(recorded.eps)),
        max_width: options.max_width.or(recorded.max_width),
        rel_gap: options.rel_gap.or(recorded.rel_gap),
        abs_gap: options.abs_gap.or(recorded.abs_gap),
        eq_tolerance: options.eq_tolerance.or(recorded.eq_tolerance),
        local: options.local || kind == Kind::Local,
        radius: options.radius.or(recorded.radius),
        strong: options.strong || kind == Kind::Strong,
        ..recorded.with_methods(options)?
    };
    if !earlier.listed {
        Err(Error::input("the result was made with --no-boxes, so it has no pending boxes to go on from"))
    } else if inherited.eq_tolerance != recorded.eq_tolerance || Kind::of(&model.problem, &inherited)? != kind {
        Err(Error::input("--local, --strong and --eq-tolerance cannot change when a run is resumed; leave them out"))
    } else if inherited.radius != recorded.radius {
        Err(Error::input("--radius cannot change when a run is resumed; leave it out"))
    } else {
        Ok(inherited)
    }
}

/// If the options ask for more than the earlier run's did, what that left undecided or too wide is searched again.
pub fn reopen(earlier: &mut Outcome, options: &Options) {
    let recorded = &earlier.head.options;
    let eps = if recorded.eps_given || earlier.head.kind != Kind::Optimum { recorded.eps } else { f64::INFINITY };
    let is_finer = |now: Option<f64>, before: Option<f64>| now.zip(before).is_some_and(|(now, before)| now < before);
    let is_narrower = is_finer(options.max_width, recorded.max_width.or(Some(f64::INFINITY)));
    // The default accuracy leaves large, far and flat boxes wider than the same one does if it is given.
    let is_now_given = !recorded.eps_given && options.eps == Some(recorded.eps);
    let asks_for_more = is_finer(options.eps, Some(eps))
        || is_now_given
        || is_narrower
        || is_finer(options.rel_gap, recorded.rel_gap)
        || is_finer(options.abs_gap, recorded.abs_gap);
    if !asks_for_more {
        return;
    }
    let mut paving = earlier.paving.emptied();
    for (claim, sides) in earlier.paving.iter() {
        let is_too_wide = is_narrower
            && matches!(claim.status(), Status::Exists | Status::Segment | Status::Inner)
            && sides.iter().any(|side| Some(side.width()) > options.max_width);
        let reopened = if *claim == Claim::POSSIBLE || is_too_wide { &Claim::PENDING } else { claim };
        paving.push(reopened, sides.iter().copied());
    }
    earlier.paving = paving;
}
