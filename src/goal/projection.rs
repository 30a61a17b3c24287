//! Moves points to where the constraints nearly hold, by Gauss-Newton steps of least length.
//! It proves nothing.

use super::costs::Costs;
use crate::budget::Stopped;
use crate::contract::Differentiator;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::model::Range;

const STEPS: usize = 10;
/// Further steps, in which to find out which inequalities are pinched.
const STEPS_FOR_PINCHES: usize = 6;
/// A miss by at most so many margins is put down to the margins of other constraints.
const NARROW_MISS: f64 = 100.0;
/// After so many narrow misses, an inequality counts as pinched, and the aim is its very bound.
const MISSES_OF_A_PINCH: usize = 2;
/// The normal equations are dense, so a point that breaks more constraints than this is given up.
const MOST_ACTIVE: usize = 250;

#[derive(Clone, Default)]
struct Walker {
    /// The constraints that have been broken on the way, each with the value to aim for.
    active: Vec<(usize, f64)>,
    /// How freely each variable moves; not at all if it is whole, or has met an end of the domain.
    weights: Vec<f64>,
    /// The inequalities that were aimed for and narrowly missed, once for each time.
    misses: Vec<usize>,
}

pub struct Projector<'c> {
    costs: &'c Costs<'c>,
    pub slopes: Differentiator<'c>,
    walkers: [Walker; LANES],
    /// How many times its rounding error a constraint must hold by. Proving equations needs room.
    caution: f64,
    /// Whether inequalities may leave no room between them, as `0 <= x - y <= 10*z` does once `z` is a whole zero.
    may_pinch: bool,
}

/// Solves a symmetric system that is positive semidefinite, leaving out rows that depend on others.
fn solve(matrix: &mut [f64], right: &mut [f64]) {
    let m = right.len();
    let floors: Vec<f64> = (0..m).map(|k| 1e-13 * matrix[k * m + k]).collect();
    for k in 0..m {
        let (upper, lower) = matrix.split_at_mut((k + 1) * m);
        let pivot = &mut upper[k * m..];
        pivot[k] = if pivot[k] > floors[k] { 1.0 / pivot[k] } else { 0.0 };
        for (i, row) in (k + 1..).zip(lower.chunks_exact_mut(m)) {
            let factor = pivot[i] * pivot[k];
            row[i..].iter_mut().zip(&pivot[i..]).for_each(|(entry, own)| *entry -= factor * own);
            right[i] -= factor * right[k];
        }
    }
    for k in (0..m).rev() {
        right[k] = (right[k] - (k + 1..m).map(|i| matrix[k * m + i] * right[i]).sum::<f64>()) * matrix[k * m + k];
    }
}

impl<'c> Projector<'c> {
    pub fn new(costs: &'c Costs<'c>) -> Option<Self> {
        let slopes = Differentiator::new(&costs.functions.tape, costs.functions.pattern.as_ref()?);
        let equations = costs.limits.iter().filter(|atom| atom.is_equation()).count();
        let met_by_rounding = costs.is_whole.iter().filter(|&&is_whole| is_whole).count();
        let caution = if equations > met_by_rounding { 2000.0 } else { 4.0 };
        Some(Self { costs, slopes, walkers: Default::default(), caution, may_pinch: met_by_rounding > 0 })
    }

    /// Each variable moves in proportion to its side in `frames`. Returns the lanes that arrive.
    pub fn project(
        &mut self,
        points: &mut [Pack],
        frames: &[Pack],
        mut moving: LaneSet,
        stopped: Stopped<'_>,
    ) -> LaneSet {
        for lane in moving.iter() {
            let weight = |(point, frame): (&Pack, &Pack)| {
                let size = 1.0 + point.get(lane).magnitude();
                frame.get(lane).width().clamp(1e-5 * size, size).powi(2)
            };
            let weights = points.iter().zip(frames).map(weight).zip(&self.costs.is_whole);
            let weights = weights.map(|(weight, &is_whole)| if is_whole { 0.0 } else { weight }).collect();
            self.walkers[lane] = Walker { weights, ..Walker::default() };
        }
        let mut arrived = LaneSet::NONE;
        let steps = if self.may_pinch { STEPS + STEPS_FOR_PINCHES } else { STEPS };
        for _ in 0..steps {
            if moving == LaneSet::NONE || stopped() {
                break;
            }
            let smooth = self.slopes.run(self.slopes.pattern.rows.len(), points);
            for lane in moving.iter() {
                let broken = self.note_broken(lane);
                if !broken {
                    arrived.insert(lane);
                }
                if !(broken && smooth.contains(lane) && self.step(points, lane)) {
                    moving &= !(LaneSet::only(lane));
                }
            }
        }
        arrived
    }

    fn note_broken(&mut self, lane: usize) -> bool {
        let (Walker { active, misses, .. }, mut broken) = (&mut self.walkers[lane], false);
        for (atom, row) in self.costs.limits.iter().zip(self.costs.count..) {
            let (value, inner) = (self.slopes.over_box.row(row).get(lane), atom.range.inner);
            // For a range with no inner part, the best aim is its outer one.
            let inner = if inner.is_empty() { atom.range.outer } else { inner };
            let margin = (self.caution * value.width() + 1e-11).min(0.45 * inner.width());
            let is_pinched =
                |misses: &[usize]| misses.iter().filter(|&&missed| missed == row).count() >= MISSES_OF_A_PINCH;
            let holds = match atom.is_equation() {
                true => value.mignitude() <= value.width() + 1e-15,
                false if is_pinched(misses) => inner.contains(value.mid()),
                false => value.inflate((0.1 * margin).min(0.1 * self.caution * value.width())).within(inner),
            };
            if holds {
                continue;
            }
            broken = true;
            let aim = |margin: f64| (row, value.mid().max(inner.lo + margin).min(inner.hi - margin));
            let was_aimed_for = active.iter().any(|entry| entry.0 == row);
            active.retain(|entry| entry.0 != row);
            let is_near = || value.intersects(inner.inflate(NARROW_MISS * margin));
            if self.may_pinch && was_aimed_for && !atom.is_equation() && is_near() {
                // Of constraints that depend on each other, a step meets the earliest.
                misses.push(row);
                active.insert(0, aim(if is_pinched(misses) { 0.0 } else { margin }));
            } else {
                active.push(aim(margin));
            }
        }
        broken
    }

    /// False if the point is lost.
    fn step(&mut self, points: &mut [Pack], lane: usize) -> bool {
        let (Walker { active, weights, .. }, slopes, n) = (&mut self.walkers[lane], &self.slopes, points.len());
        let m = active.len();
        if m > MOST_ACTIVE {
            return false;
        }
        let entries = |row: usize| slopes.slopes(row).map(|(j, slope)| (j, slope.get(lane).mid()));
        let (mut matrix, mut dense) = (vec![0.0; m * m], vec![0.0; n]);
        for (k, &(row, _)) in active.iter().enumerate() {
            entries(row).for_each(|(j, slope)| dense[j] = slope * weights[j]);
            (k..m).for_each(|i| matrix[k * m + i] = entries(active[i].0).map(|(j, slope)| slope * dense[j]).sum());
            entries(row).for_each(|(j, _)| dense[j] = 0.0);
        }
        let mut multipliers: Vec<f64> =
            active.iter().map(|&(row, aim)| aim - slopes.over_box.row(row).get(lane).mid()).collect();
        solve(&mut matrix, &mut multipliers);
        for (&(row, _), multiplier) in active.iter().zip(multipliers) {
            entries(row).for_each(|(j, slope)| dense[j] += multiplier * slope * weights[j]);
        }
        for (j, point) in points.iter_mut().enumerate().filter(|(j, _)| dense[*j] != 0.0) {
            let wanted = point.get(lane).mid() + dense[j];
            let reached = nearest(self.costs, j, wanted);
            weights[j] = if reached == Interval::point(wanted) { weights[j] } else { 0.0 };
            point.set(lane, reached);
        }
        dense.iter().all(|step| step.is_finite()) && dense.iter().any(|&step| step != 0.0)
    }
}

/// The point of the variable's domain that is nearest, and whole if it must be; all of the domain, if
/// no double is certainly in it.
pub fn nearest(costs: &Costs<'_>, variable: usize, wanted: f64) -> Interval {
    let range = costs.problem.ranges[variable];
    let integers = Interval::new(range.inner.lo.ceil(), range.inner.hi.floor());
    if costs.is_whole[variable] && !integers.is_empty() {
        return Range::exactly(integers).member_near(wanted.round());
    }
    range.member_near(wanted)
}
