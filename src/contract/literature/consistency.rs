//! Partial consistencies that move a variable's bounds inward by refuting slices: BC3, 3B and bound
//! consistency (Kubica 2019, chapter 5). The slices of one box fill the lanes.
//!
//! The slices cover the side, and only what is proved to hold no solution is taken from them.

use super::first_order::solve_for;
use crate::budget::Stopped;
use crate::contract::differentiation::Differentiator;
use crate::contract::splitting::cut;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

/// After the first round, the outermost slice at each end is itself sliced this many times.
const REFINEMENTS: usize = 2;

/// Narrows each side of the box in turn. `refute` gets a batch and the variable that is sliced in
/// it; it may narrow that variable, and returns the lanes that may hold a solution. False if the box holds none.
pub fn trim(
    sides: &mut [Interval],
    eps: f64,
    stopped: Stopped<'_>,
    mut refute: impl FnMut(&mut [Pack], usize) -> LaneSet,
) -> bool {
    let mut batch = Vec::new();
    for variable in 0..sides.len() {
        if sides[variable].width() <= eps || stopped() {
            continue;
        }
        let mut survivors = |part: Interval| -> Vec<Interval> {
            batch.clear();
            batch.extend(sides.iter().map(|&side| Pack::constant(side)));
            batch[variable] = cut::slices(part);
            refute(&mut batch, variable).iter().map(|lane| batch[variable].get(lane)).collect()
        };
        let mut slices = survivors(sides[variable]);
        for round in 0..2 * REFINEMENTS {
            let Some(last) = slices.len().checked_sub(1) else { break };
            let place = if round % 2 == 0 { 0 } else { last };
            slices.splice(place..=place, survivors(slices[place]));
        }
        let Some(hull) = slices.into_iter().reduce(Interval::hull) else { return false };
        sides[variable] = hull;
    }
    true
}

/// BC3's test of a slice: the constraints' ranges over it, then a Newton step in that variable alone.
pub fn univariate_newton(slopes: &mut Differentiator<'_>, batch: &mut [Pack], variable: usize) -> LaneSet {
    let tape = slopes.over_box.tape;
    let slice = batch[variable];
    let valid = slopes.run(tape.rows.len(), batch);
    let (_, fails) = tape.verdict(0, &slopes.over_box.registers);
    let mut alive = !fails.lanes();
    if (valid & alive).is_empty() {
        return alive;
    }
    batch[variable] = slice.middle();
    slopes.at_middle.run(batch);
    batch[variable] = slice;
    for row in 0..tape.rows.len() {
        if let Some((_, slope)) = slopes.slopes(row).find(|&(j, _)| j == variable) {
            alive -= solve_for(&mut batch[variable], slice.middle(), slope, slopes.remainder(row), valid & alive);
        }
    }
    alive
}
