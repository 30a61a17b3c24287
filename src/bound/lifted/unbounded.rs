//! Bounds, by linear programming, for columns that have none.
//!
//! Rounding leaves each combination of rows a tiny multiple of other such columns, so no bound holds by itself. But
//! together they do. Let `M` be the greatest size that any of them has at a feasible point. If each is at most
//! `b + e M` in size, with `e < 1`, then `M <= b / (1 - e)`.

use super::model::COST_ROW;
use super::relaxation::Relaxation;
use crate::budget::Stopped;
use crate::floats::simplex::End;
use crate::interval::{Arithmetic, Interval};

/// An end beyond this is as good as none.
const VAST: f64 = 1e12;
/// No bound counts whose tiny multiples add up to more.
const LARGEST_LEAK: f64 = 0.5;

/// Says that `sign * column >= least - leak * M`, where `M` is the greatest size of the `others`.
struct Leaky {
    column: usize,
    sign: f64,
    least: f64,
    leak: f64,
    others: Vec<usize>,
}

fn open_signs(range: Interval) -> impl Iterator<Item = f64> {
    [(1.0, range.lo < -VAST), (-1.0, range.hi > VAST)].into_iter().filter(|(_, is_open)| *is_open).map(|(sign, _)| sign)
}

impl Relaxation<'_> {
    /// Whether some variable has an end that `bound_the_unbounded` could bring in.
    pub fn has_unbounded_variables(&self) -> bool {
        self.envelopes.ranges[..self.lifted.variables].iter().any(|&range| open_signs(range).next().is_some())
    }

    /// Takes so much `work` at most. False if the box holds no feasible point.
    pub fn bound_the_unbounded(&mut self, work: u64, stopped: Stopped<'_>) -> bool {
        let limit = self.work() + work;
        // A program that is infeasible would bound nothing, and could not be proved so. It gets a higher cost.
        let cost = self.cost;
        self.cost.hi += cost.hi.abs() + 1.0;
        self.add_linear_row(COST_ROW);
        self.cost = cost;
        let mut bounds = Vec::new();
        // The variables come first, and then whichever columns their bounds lean on.
        let mut is_listed: Vec<bool> =
            (0..self.lifted.columns.len()).map(|column| column < self.lifted.variables).collect();
        let mut waiting: Vec<usize> = (0..self.lifted.variables).rev().collect();
        while let Some(column) = waiting.pop().filter(|_| self.work() < limit && !stopped()) {
            for sign in open_signs(self.envelopes.ranges[column]) {
                let Some(bound) = self.leaky_bound(column, sign) else { continue };
                waiting.extend(bound.others.iter().filter(|&&other| !std::mem::replace(&mut is_listed[other], true)));
                bounds.push(bound);
            }
        }

        let ranges = &mut self.envelopes.ranges;
        keep_those_that_hold_each_other(&mut bounds, ranges);
        let closed_ends = bounds.iter().flat_map(|bound| [ranges[bound.column].lo, ranges[bound.column].hi]);
        let sizes = bounds.iter().map(|bound| bound.least).chain(closed_ends.filter(|end| end.abs() <= VAST));
        let greatest = Interval::point(sizes.fold(0.0, |most, size| size.abs().max(most)) / (1.0 - LARGEST_LEAK));
        for Leaky { column, sign, least, leak, .. } in bounds {
            let least = (Interval::point(least) - Interval::point(leak) * greatest).lo;
            ranges[column] = ranges[column].meet(Interval::point(sign) * Interval::new(least, f64::INFINITY));
        }
        !ranges.iter().any(|range| range.is_empty()) && self.round_whole_variables()
    }

    fn leaky_bound(&mut self, column: usize, sign: f64) -> Option<Leaky> {
        if self.minimise_column(column, Interval::point(sign)) != End::Optimal || self.program.is_at_horizon(column) {
            return None;
        }
        let mut minorant = self.program.minorant();
        let mut leak = Interval::ZERO;
        let mut others = Vec::new();
        for (other, (slope, &range)) in minorant.slopes.iter_mut().zip(&self.envelopes.ranges).enumerate() {
            if open_signs(range).any(|sign| (*slope * Interval::point(sign)).hi > 0.0) {
                leak = leak + std::mem::replace(slope, Interval::ZERO).abs();
                others.push(other);
            }
        }
        let least = minorant.least(&self.envelopes.ranges);
        (least.abs() < VAST && leak.hi <= LARGEST_LEAK).then_some(Leaky { column, sign, least, leak: leak.hi, others })
    }
}

/// Drops each bound that leans on a column with an end that is neither closed nor has a bound, until there is none.
fn keep_those_that_hold_each_other(bounds: &mut Vec<Leaky>, ranges: &[Interval]) {
    loop {
        let mut open_ends: Vec<usize> = ranges.iter().map(|&range| open_signs(range).count()).collect();
        for bound in bounds.iter() {
            open_ends[bound.column] -= 1;
        }
        // A column that lies wholly beyond `VAST` has a closed end of no moderate size.
        let is_held = |&other: &usize| open_ends[other] == 0 && ranges[other].mignitude() <= VAST;
        let before = bounds.len();
        bounds.retain(|bound| bound.others.iter().all(is_held));
        if bounds.len() == before {
            return;
        }
    }
}
