//! Where the vertex of a box's relaxation says that it should be split. Any choice is sound.

use crate::bound::lifted::Relaxation;
use crate::contract::{Cut, cut};
use crate::goal::optimum::memory::{Branch, Memory};
use crate::goal::shared::costs::Costs;
use crate::interval::Interval;

/// A value this near a whole number is taken for it.
pub const NEARLY_WHOLE: f64 = 1e-6;
/// A variable's record counts once it has so many entries each way. Until then both its parts are tried, with so many
/// pivots, for so many variables of one box.
const RELIABLE: u32 = 2;
const TRIAL_PIVOTS: usize = 25;
const MOST_TRIALS: usize = 8;
/// A side is cut this share of the way from its middle to the vertex, and keeps this share at least on either hand.
const PULL: f64 = 0.5;
const LEAST_PART: f64 = 0.15;

/// Adds to the record of the variable whose split has made a box with that side, and raised its cost to `bound`.
pub fn learn(memory: &Memory, Branch { variable, value, bound: before }: Branch, side: Interval, bound: f64) {
    let is_upper = side.lo > value;
    let distance = if is_upper { value.ceil() - value } else { value - value.floor() };
    if (bound - before).is_finite() {
        memory.pseudocosts()[variable][usize::from(is_upper)].add((bound - before).max(0.0) / distance);
    }
}

/// The whole variables that are fractional at the vertex, each with its value.
pub fn fractional(costs: &Costs<'_>, vertex: &[f64], sides: &[Interval]) -> Vec<(usize, f64)> {
    let is_fractional = |&(j, value): &(usize, f64)| {
        costs.is_whole[j] && (value - value.round()).abs() > NEARLY_WHOLE && sides[j].lo < value && value < sides[j].hi
    };
    vertex.iter().copied().enumerate().filter(is_fractional).collect()
}

/// Of the `fractional` variables, the one whose parts both promise to raise the cost most. `sides` end with the cost.
pub fn by_record(
    memory: &Memory,
    relaxation: &mut Relaxation<'_>,
    fractional: &[(usize, f64)],
    sides: &[Interval],
) -> Option<Branch> {
    let cost = sides[sides.len() - 1];
    let bound = relaxation.estimate();
    let scale = cost.width().min(1.0 + bound.abs());
    let score = |&(variable, value): &(usize, f64)| {
        let pseudocosts = memory.pseudocosts();
        let distances = [value - value.floor(), value.ceil() - value];
        let rise = |way: usize| pseudocosts[variable][way].mean().unwrap_or(scale) * distances[way];
        (0..2).map(|way| rise(way) + 1e-6 * scale * distances[way]).product::<f64>()
    };
    let mut ranked: Vec<(f64, (usize, f64))> = fractional.iter().map(|own| (score(own), *own)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

    let is_unreliable = |variable: usize| memory.pseudocosts()[variable].iter().any(|record| record.count < RELIABLE);
    let trials = if ranked.len() > 1 { MOST_TRIALS } else { 0 };
    for (own, (variable, value)) in ranked.iter_mut().filter(|(_, (variable, _))| is_unreliable(*variable)).take(trials)
    {
        let side = sides[*variable];
        for part in [Interval::new(side.lo, value.floor()), Interval::new(value.ceil(), side.hi)] {
            let reached = relaxation.estimate_within(*variable, part, TRIAL_PIVOTS).min(bound + scale);
            learn(memory, Branch { variable: *variable, value: *value, bound }, part, reached);
        }
        *own = score(&(*variable, *value));
    }
    let &(_, (variable, value)) = ranked.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Branch { variable, value, bound })
}

/// On the variable with the most `blame` of those that are wider than `eps`.
pub fn by_blame(costs: &Costs<'_>, blame: &[f64], vertex: &[f64], sides: &[Interval], eps: f64) -> Option<Cut> {
    let open = (0..costs.n).filter(|&j| blame[j] > 0.0 && sides[j].width() > eps.max(1e-9 * sides[j].mignitude()));
    let variable = open.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?;
    let side = sides[variable];
    let middle = cut::bisection(side)?;
    let margin = LEAST_PART * side.width();
    let pulled = (middle + PULL * (vertex[variable] - middle)).max(side.lo + margin).min(side.hi - margin);
    let is_even = (middle - side.mid()).abs() < margin && side.is_bounded() && side.lo < pulled && pulled < side.hi;
    Some(costs.between_whole_numbers(Cut { variable, gap: Interval::point(if is_even { pulled } else { middle }) }))
}
