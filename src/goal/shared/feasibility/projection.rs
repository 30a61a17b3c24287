//! Moves points to where the constraints nearly hold, by Gauss-Newton steps of least length.
//! It proves nothing.

use crate::budget::Stopped;
use crate::contract::Differentiator;
use crate::goal::shared::costs::Costs;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast, lane_of};

const STEPS: usize = 10;
/// Further steps, in which to find out which inequalities are pinched.
const STEPS_FOR_PINCHES: usize = 6;
/// A miss by at most so many margins is put down to the margins of other constraints.
const NARROW_MISS: f64 = 100.0;
/// After so many narrow misses, an inequality counts as pinched, and the aim is its very bound.
const MISSES_OF_A_PINCH: usize = 2;
/// The normal equations are dense, so a point that breaks more constraints than this is given up.
const MOST_ACTIVE: usize = 250;
/// How many times its rounding error a constraint must hold by. Proving equations needs room.
const CAUTION: f64 = 4.0;
const CAUTION_WITH_EQUATIONS: f64 = 2000.0;

/// The value that a constraint's row is to take.
#[derive(Clone, Copy)]
struct Aim {
    row: usize,
    value: f64,
}

/// What is known of one point on its way.
#[derive(Clone, Default)]
struct Path {
    /// The constraints that have been broken on the way.
    active: Vec<Aim>,
    /// How freely each variable moves; not at all if it is whole, or has met an end of the domain.
    weights: Vec<f64>,
    /// The rows of the inequalities that were aimed for and narrowly missed, once for each time.
    misses: Vec<usize>,
}

impl Path {
    fn is_pinched(&self, row: usize) -> bool {
        self.misses.iter().filter(|&&missed| missed == row).count() >= MISSES_OF_A_PINCH
    }
}

pub struct Projector<'c> {
    costs: &'c Costs<'c>,
    slopes: Differentiator<'c>,
    paths: [Path; LANES],
    caution: f64,
    /// Whether inequalities may leave no room between them, as `0 <= x - y <= 10*z` does once `z` is a whole zero.
    may_pinch: bool,
}

impl<'c> Projector<'c> {
    /// `None` if the problem is too large for derivatives.
    pub fn new(costs: &'c Costs<'c>) -> Option<Self> {
        let equations = costs.constraints.iter().filter(|atom| atom.is_equation()).count();
        let met_by_rounding = costs.is_whole.iter().filter(|&&is_whole| is_whole).count();
        Some(Self {
            costs,
            slopes: Differentiator::new(&costs.functions.tape, costs.functions.pattern.as_ref()?),
            paths: Default::default(),
            caution: if equations > met_by_rounding { CAUTION_WITH_EQUATIONS } else { CAUTION },
            may_pinch: met_by_rounding > 0,
        })
    }

    /// The first cost's slopes at a point, each with its variable. `None` if it has none there.
    pub fn first_gradient(&mut self, point: &[Interval]) -> Option<Vec<(usize, f64)>> {
        let is_smooth = self.slopes.run(1, &broadcast(point)).any();
        is_smooth.then(|| middle_slopes(&self.slopes, 0, 0).collect())
    }

    /// Each variable moves in proportion to its side in `frames`. Returns the lanes that arrive, or whose points
    /// miss the constraints by no more than rounding.
    pub fn project(&mut self, points: &mut [Pack], frames: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        for lane in lanes {
            self.paths[lane] = Path { weights: self.weights(points, frames, lane), ..Path::default() };
        }
        let mut moving = lanes;
        let mut arrived = LaneSet::NONE;
        let steps = if self.may_pinch { STEPS + STEPS_FOR_PINCHES } else { STEPS };
        for _ in 0..steps {
            if moving.is_empty() || stopped() {
                break;
            }
            let smooth = self.slopes.run(self.slopes.pattern.rows.len(), points);
            let broken = moving.filter(|lane| self.aim_at_broken_constraints(lane));
            arrived |= moving - broken;
            moving = (broken & smooth).filter(|lane| self.step(points, lane));
        }
        arrived | lanes.filter(|lane| self.is_within_rounding(lane))
    }

    fn weights(&self, points: &[Pack], frames: &[Pack], lane: usize) -> Vec<f64> {
        let weight = |((point, frame), &is_whole): ((Interval, Interval), &bool)| {
            let size = 1.0 + point.magnitude();
            if is_whole { 0.0 } else { frame.width().clamp(1e-5 * size, size).powi(2) }
        };
        lane_of(points, lane).zip(lane_of(frames, lane)).zip(&self.costs.is_whole).map(weight).collect()
    }

    /// A row's range at the point that was last evaluated.
    fn value(&self, row: usize, lane: usize) -> Interval {
        self.slopes.over_box.row(row).get(lane)
    }

    fn is_within_rounding(&self, lane: usize) -> bool {
        self.costs.constraint_rows().all(|(atom, row)| self.value(row, lane).intersects(atom.range.outer))
    }

    /// False if there is none.
    fn aim_at_broken_constraints(&mut self, lane: usize) -> bool {
        let mut is_any_broken = false;
        for (atom, row) in self.costs.constraint_rows() {
            let value = self.value(row, lane);
            let path = &mut self.paths[lane];
            // For a range with no inner part, the best aim is its outer one.
            let range = if atom.range.inner.is_empty() { atom.range.outer } else { atom.range.inner };
            let margin = (self.caution * value.width() + 1e-11).min(0.45 * range.width());
            let holds = if atom.is_equation() {
                value.mignitude() <= value.width() + 1e-15
            } else if path.is_pinched(row) {
                range.contains(value.mid())
            } else {
                value.inflate((0.1 * margin).min(0.1 * self.caution * value.width())).within(range)
            };
            if holds {
                continue;
            }
            is_any_broken = true;

            let aim = |margin: f64| Aim { row, value: value.mid().max(range.lo + margin).min(range.hi - margin) };
            let was_aimed_for = path.active.iter().any(|aim| aim.row == row);
            path.active.retain(|aim| aim.row != row);
            let is_near = || value.intersects(range.inflate(NARROW_MISS * margin));
            if self.may_pinch && was_aimed_for && !atom.is_equation() && is_near() {
                path.misses.push(row);
                // Of constraints that depend on each other, a step meets the earliest.
                path.active.insert(0, aim(if path.is_pinched(row) { 0.0 } else { margin }));
            } else {
                path.active.push(aim(margin));
            }
        }
        is_any_broken
    }

    /// False if the point is lost.
    fn step(&mut self, points: &mut [Pack], lane: usize) -> bool {
        if self.paths[lane].active.len() > MOST_ACTIVE {
            return false;
        }
        let step = self.shortest_step(lane);
        for (j, &change) in step.iter().enumerate().filter(|(_, change)| **change != 0.0) {
            let wanted = points[j].get(lane).mid() + change;
            let reached = self.costs.nearest(j, wanted);
            if reached != Interval::point(wanted) {
                self.paths[lane].weights[j] = 0.0;
            }
            points[j].set(lane, reached);
        }
        step.iter().all(|change| change.is_finite()) && step.iter().any(|&change| change != 0.0)
    }

    /// `W J' (J W J')^-1 r`, for the weights `W`, and the active rows' slopes `J` and distances `r` from their aims.
    fn shortest_step(&self, lane: usize) -> Vec<f64> {
        let Path { active, weights, .. } = &self.paths[lane];
        let m = active.len();
        let slopes = |aim: &Aim| middle_slopes(&self.slopes, aim.row, lane);

        let mut matrix = vec![0.0; m * m];
        let mut weighted_row = vec![0.0; weights.len()];
        for (k, aim) in active.iter().enumerate() {
            for (j, slope) in slopes(aim) {
                weighted_row[j] = slope * weights[j];
            }
            for i in k..m {
                matrix[k * m + i] = slopes(&active[i]).map(|(j, slope)| slope * weighted_row[j]).sum();
            }
            for (j, _) in slopes(aim) {
                weighted_row[j] = 0.0;
            }
        }
        let mut multipliers: Vec<f64> = active.iter().map(|aim| aim.value - self.value(aim.row, lane).mid()).collect();
        solve_semidefinite(&mut matrix, &mut multipliers);

        let mut step = vec![0.0; weights.len()];
        for (aim, multiplier) in active.iter().zip(multipliers) {
            for (j, slope) in slopes(aim) {
                step[j] += multiplier * slope * weights[j];
            }
        }
        step
    }
}

fn middle_slopes(slopes: &Differentiator<'_>, row: usize, lane: usize) -> impl Iterator<Item = (usize, f64)> {
    slopes.slopes_in_lane(row, lane).map(|(j, slope)| (j, slope.mid()))
}

/// Solves a symmetric system, given by its upper triangle, leaving out rows that depend on others.
fn solve_semidefinite(matrix: &mut [f64], right: &mut [f64]) {
    let m = right.len();
    let floors: Vec<f64> = (0..m).map(|k| 1e-13 * matrix[k * m + k]).collect();
    for k in 0..m {
        let (upper, lower) = matrix.split_at_mut((k + 1) * m);
        let pivot_row = &mut upper[k * m..];
        // From here on, the diagonal holds the pivot's inverse.
        pivot_row[k] = if pivot_row[k] > floors[k] { 1.0 / pivot_row[k] } else { 0.0 };
        for (i, row) in (k + 1..).zip(lower.chunks_exact_mut(m)) {
            let factor = pivot_row[i] * pivot_row[k];
            for (entry, own) in row[i..].iter_mut().zip(&pivot_row[i..]) {
                *entry -= factor * own;
            }
            right[i] -= factor * right[k];
        }
    }
    for k in (0..m).rev() {
        let known: f64 = (k + 1..m).map(|i| matrix[k * m + i] * right[i]).sum();
        right[k] = (right[k] - known) * matrix[k * m + k];
    }
}
