//! When to give up on a proof or a split. Whatever these answer, the box stays in the search or in the result.

use super::constraints::Constraints;
use super::scale::shell::shell_of;
use super::shape::Shape;
use crate::contract::{Cut, Evaluator, Toolbox};
use crate::interval::simd::{LANES, Portable};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Pack, Real};
use crate::search::{Batch, Note, Stage};

/// After a proof has failed, the box must shrink to this share of its width to get another at once.
const SHRUNK_FOR_A_PROOF: f64 = 0.5;
/// The relative width to which a continuum is split, where isolated solutions were expected.
const COARSE: f64 = 0.01;
/// A side is as good as a point if it is no wider than this share of its size, or of one.
const POINTLIKE: f64 = 1e-7;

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

pub fn is_pointlike(mut sides: impl Iterator<Item = Interval>) -> bool {
    sides.all(|side| side.width() <= POINTLIKE * (1.0 + side.mignitude()))
}

/// Of the box, for `Order::NearThenFar`.
pub fn priority(constraints: &Constraints, batch: &Batch, lane: usize) -> f64 {
    let sizes = constraints.wide_variables.iter().map(|&j| batch.sides[j].get(lane).mignitude());
    shell_of(sizes.fold(0.0, f64::max)) as f64
}

/// The same cut, unless it is at a whole number, which would then be searched in both halves.
pub fn between_whole_numbers(constraints: &Constraints, cut: Cut, side: Interval) -> Cut {
    let between = Interval::point(cut.gap.lo.floor() + 0.5);
    if constraints.is_whole[cut.variable] && between.is_interior_to(side) { Cut { gap: between, ..cut } } else { cut }
}

/// Whether a box may be left wider than `eps`: the user has left that open, and expects isolated solutions.
fn may_give_up(constraints: &Constraints) -> bool {
    constraints.shape == Shape::Points && !constraints.is_eps_given
}

/// For each lane, how many equations seem to hold on much of its box.
#[derive(Default)]
pub struct FlatEquations {
    /// Those that cannot be told from zero anywhere in it. They are counted only where they can make a split futile.
    vanishing: [usize; LANES],
    /// Those that hold at a point that has nothing special about it, as `floor(x) = 2` and `abs(x) = x` can.
    plateaus: [usize; LANES],
}

impl FlatEquations {
    /// After a round of the toolbox. `values` is given only for equations that may have plateaus.
    pub fn count(
        constraints: &Constraints,
        toolbox: &Toolbox<'_>,
        values: Option<&mut Evaluator<'_>>,
        batch: &Batch,
    ) -> Self {
        let mut flat = Self::default();
        if may_give_up(constraints) {
            flat.vanishing = toolbox.flat_equations();
        }
        let Some(values) = values else { return flat };
        let point = |(j, side): (usize, &Pack)| {
            let share = 0.25 + 0.5 * (0.618_033_988_749_895 * (j + 1) as f64).fract();
            let [lo, hi] = [side.lo, side.hi].map(|end| end.clamp(Portable::LIMIT));
            Pack::thin(lo * Portable::splat(1.0 - share) + hi * Portable::splat(share))
        };
        values.run(&batch.sides.iter().enumerate().map(point).collect::<Vec<_>>());
        let wide = batch.lanes.filter(|lane| !is_pointlike(batch.lane(lane)));
        for row in 0..constraints.system.tape.equations {
            for lane in wide - values.row(row).nonzero().lanes() {
                flat.plateaus[lane] += 1;
            }
        }
        flat
    }

    /// The lanes in which all equations may hold throughout.
    pub fn everywhere(&self, constraints: &Constraints, batch: &Batch, lanes: LaneSet) -> LaneSet {
        let has_volume = |lane| batch.lane(lane).all(|side| side.width() > 1e-12 * side.mignitude());
        lanes.filter(|lane| self.plateaus[lane] == constraints.system.tape.equations && has_volume(lane))
    }

    /// Whether a split cannot lead to isolated solutions: all constraints are flat, or the others are too few for the
    /// sides that are still wide.
    pub fn make_splits_futile(&self, constraints: &Constraints, batch: &Batch, lane: usize) -> bool {
        let flat = self.vanishing[lane].max(self.plateaus[lane]);
        if flat == 0 || !may_give_up(constraints) {
            return false;
        }
        let Constraints { system, policy, compounds, .. } = constraints;
        let is_all_flat = self.vanishing[lane] == system.tape.rows.len() && compounds.is_empty();
        let is_wide = |&(j, side): &(usize, Interval)| policy.rulers.measure(j, side) > policy.eps;
        let wide_sides = batch.lane(lane).enumerate().filter(is_wide).count();
        let is_continuum = system.tape.equations - flat < wide_sides;
        let is_coarse = batch
            .lane(lane)
            .enumerate()
            .all(|(j, side)| side.width() <= COARSE * (side.mignitude() + constraints.domain[j].width().min(1.0)));
        is_all_flat || (is_continuum && is_coarse)
    }
}
