//! When to give up on a proof or a split. Whatever these answer, the box stays in the search or in the result.

use super::constraints::{Constraints, Shape};
use crate::contract::{Cut, Toolbox};
use crate::interval::simd::{LANES, Portable};
use crate::interval::{Interval, Real};
use crate::search::{Batch, Listing, Note, Paving, Stage};

/// After a proof has failed, the box must shrink to this share of its width to get another at once.
const SHRUNK_FOR_A_PROOF: f64 = 0.5;
/// The relative width to which a continuum is split, where isolated solutions were expected.
const COARSE: f64 = 0.01;
/// Without a list of boxes, each thread still keeps undecided ones until it has this many, to merge their clusters.
const KEPT_UNDECIDED: usize = 1 << 17;

fn widest_side(batch: &Batch, lane: usize) -> f64 {
    batch.lane(lane).map(Interval::width).fold(0.0, f64::max)
}

pub fn after_failed_proof(batch: &Batch, lane: usize) -> Note {
    Note { stage: Stage::Unproved, unproved_width: widest_side(batch, lane), ..batch.notes[lane] }
}

/// Whether a proof has just failed on much the same box.
pub fn would_fail_again(batch: &Batch, lane: usize) -> bool {
    let note = &batch.notes[lane];
    note.stage == Stage::Unproved && widest_side(batch, lane) >= SHRUNK_FOR_A_PROOF * note.unproved_width
}

/// Whether one has just failed on this very box, as far as its widest side tells.
pub fn has_failed_as_it_is(batch: &Batch, lane: usize) -> bool {
    let note = &batch.notes[lane];
    note.stage == Stage::Unproved && widest_side(batch, lane) == note.unproved_width
}

/// Whether a box may be left wider than `eps`: the user has left that open, and expects isolated solutions.
fn may_give_up(constraints: &Constraints<'_>) -> bool {
    constraints.shape == Shape::Points && !constraints.is_eps_given
}

/// For each lane, how many equations cannot be told from zero anywhere in its box.
pub struct FlatEquations([usize; LANES]);

impl FlatEquations {
    /// After a round of the toolbox. They are counted only where `is_futile` will ask.
    pub fn count(constraints: &Constraints<'_>, toolbox: &Toolbox<'_>) -> Self {
        Self(if may_give_up(constraints) { toolbox.flat_equations() } else { [0; LANES] })
    }
}

/// Whether this split cannot lead to isolated solutions: it is beyond the reach of proofs, or on a plateau.
pub fn is_futile(constraints: &Constraints<'_>, batch: &Batch, lane: usize, cut: &Cut, flat: &FlatEquations) -> bool {
    let is_beyond_proofs = batch.sides[cut.variable].get(lane).mignitude() > Portable::LIMIT;
    may_give_up(constraints) && (is_beyond_proofs || is_plateau(constraints, batch, lane, flat.0[lane]))
}

/// Whether all constraints are flat, or the others are too few for the sides that are still wide.
fn is_plateau(constraints: &Constraints<'_>, batch: &Batch, lane: usize, flat: usize) -> bool {
    if flat == 0 {
        return false;
    }
    let tape = &constraints.system.tape;
    let is_all_flat = flat == tape.rows.len() && constraints.compounds.is_empty();
    let wide_sides = batch.lane(lane).filter(|side| side.width() > constraints.policy.eps).count();
    let is_continuum = tape.equations - flat < wide_sides;
    let is_coarse = batch.lane(lane).all(|side| side.width() <= COARSE * (1.0 + side.mignitude()));
    is_all_flat || (is_continuum && is_coarse)
}

pub fn listing_of_undecided(constraints: &Constraints<'_>, found: &Paving) -> Listing {
    let may_be_merged = constraints.shape != Shape::Region && found.len() < KEPT_UNDECIDED;
    Listing::listed_if(constraints.is_listed || may_be_merged)
}
