//! Where a box is split. Any choice is sound.

use crate::contract::{Cut, cut};
use crate::goal::shared::costs::Costs;
use crate::interval::{Interval, Pack};

/// No side is split while another keeps so many times as much of its domain.
const MOST_ELONGATION: f64 = 4.0;
/// In that, no domain counts as wider than so many times the size of the side, plus one.
const WIDEST_DOMAIN: f64 = 1e3;
/// As a share of its end's size, or of one.
const SLIVER: f64 = 1e-6;

/// The `usual` cut, or else one of a side that it leaves far behind and that is wider than `eps`.
///
/// Blame goes by the conditions' slopes, and at their kinks it can fall on one variable for ever. But no box is decided
/// until all its sides are narrow.
pub fn evened(costs: &Costs<'_>, sides: &[Pack], lane: usize, usual: Cut, eps: f64) -> Cut {
    let side = |j: usize| sides[j].get(lane);
    let share = |j: usize| {
        side(j).width() / costs.problem.ranges[j].outer.width().min(WIDEST_DOMAIN * (1.0 + side(j).mignitude()))
    };
    let widest = (0..costs.n).filter(|&j| side(j).width() > eps).max_by(|&a, &b| share(a).total_cmp(&share(b)));
    let behind = widest.filter(|&j| share(j) > MOST_ELONGATION * share(usual.variable));
    let cut = |variable| Some(Cut { variable, gap: Interval::point(cut::bisection(side(variable))?) });
    behind.and_then(cut).map_or(usual, |cut| costs.between_whole_numbers(cut))
}

/// Where the costs are quadratic: a sliver off a side that reaches an end of the domain, if there is one.
///
/// The conditions are then linear but for their kinks at the ends. Once each side is either at an end or clear of it, one
/// Newton step decides the box.
pub fn sliver(costs: &Costs<'_>, sides: &[Pack], lane: usize) -> Option<Cut> {
    (0..costs.n).filter(|&j| !costs.is_whole[j]).find_map(|variable| {
        let (side, whole) = (sides[variable].get(lane), costs.problem.ranges[variable].outer);
        let (end, inward) =
            [(side.lo, 1.0), (side.hi, -1.0)].into_iter().find(|&(end, _)| end == whole.lo || end == whole.hi)?;
        let width = SLIVER * end.abs().max(whole.width().min(1.0));
        (side.is_bounded() && side.width() > 4.0 * width)
            .then(|| Cut { variable, gap: Interval::point(end + inward * width) })
    })
}
