//! The rows that are in use on one box: in intervals for the proofs, and scaled for the simplex method.

use super::envelopes::Facet;
use crate::floats::simplex::{End, FEASIBLE, Lists, Simplex};
use crate::interval::{Arithmetic, Interval};

/// A column is measured by its width, up to so many times its least size plus one.
const WIDEST_UNIT: f64 = 1e4;
/// The simplex method sees no further than so many units.
const HORIZON: f64 = 1e6;
/// Smaller entries and multipliers are left out, once scaled.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Debug)]
pub enum Label {
    Linear(usize),
    Facet(Facet),
}

/// The rows that bind at a vertex, and the columns that they determine.
#[derive(Clone, Default)]
pub struct Basis {
    pub(super) rows: Vec<Label>,
    pub(super) columns: Vec<usize>,
}

/// A column's value is its anchor plus its unit times its variable in the simplex method.
#[derive(Clone, Copy)]
struct Frame {
    anchor: f64,
    unit: f64,
}

impl Frame {
    fn of(range: Interval) -> Self {
        let anchor = 0f64.max(range.lo).min(range.hi);
        let size = 1.0 + anchor.abs();
        // Rounding errors must stay below the simplex method's tolerance.
        let width = range.width().max(1e-6 * anchor.abs()).max(1e-12);
        Self { anchor, unit: width.min(WIDEST_UNIT * size) }
    }

    fn scaled(self, range: Interval) -> Interval {
        let scale = |end: f64| ((end - self.anchor) / self.unit).clamp(-HORIZON, HORIZON);
        Interval::new(scale(range.lo), scale(range.hi))
    }
}

/// Says that an objective is at least the `constant` plus the sum of each column times some number in its `slope`.
pub struct Minorant {
    pub constant: f64,
    pub slopes: Vec<Interval>,
}

impl Minorant {
    /// The objective's lower bound.
    pub fn least(&self, ranges: &[Interval]) -> f64 {
        if !self.constant.is_finite() {
            return f64::NEG_INFINITY;
        }
        let terms = self.slopes.iter().zip(ranges).filter(|(slope, _)| **slope != Interval::ZERO);
        terms.fold(Interval::point(self.constant), |sum, (&slope, &range)| sum + slope * range).lo
    }

    /// Keeps of each range what lets the objective be at most `most`. `least` is its lower bound, and no more than that.
    pub fn narrow(&self, ranges: &mut [Interval], least: f64, most: f64) {
        if !(least.is_finite() && most.is_finite()) {
            return;
        }
        let spare = Interval::point(most) - Interval::point(least);
        for (&slope, range) in self.slopes.iter().zip(ranges) {
            if slope.mignitude() * range.width() > spare.hi {
                let highest = ((slope * *range).lower() + spare).hi;
                *range = range.solve_product(slope, Interval::new(f64::NEG_INFINITY, highest));
            }
        }
    }
}

#[derive(Default)]
pub struct Program {
    simplex: Simplex,
    frames: Vec<Frame>,
    rows: Lists<Interval>,
    ranges: Vec<Interval>,
    pub labels: Vec<Label>,
    /// What each row, and the objective, is multiplied by for the simplex method.
    scales: Vec<f64>,
    objective: Vec<(usize, Interval)>,
    objective_scale: f64,
    /// After `minimise`: each column's value at the vertex.
    pub point: Vec<f64>,
    proving_work: u64,
}

impl Program {
    pub fn work(&self) -> u64 {
        self.simplex.work + self.proving_work
    }

    /// Starts again with no rows, for columns with those ranges.
    pub fn reset(&mut self, ranges: &[Interval]) {
        self.frames.clear();
        self.frames.extend(ranges.iter().map(|&range| Frame::of(range)));
        self.simplex.reset(self.frames.iter().zip(ranges).map(|(frame, &range)| frame.scaled(range)));
        self.rows.clear();
        self.ranges.clear();
        self.labels.clear();
        self.scales.clear();
    }

    /// The range must lie within the one that the column had at `reset`.
    pub fn set_range(&mut self, column: usize, range: Interval) {
        self.simplex.set_bounds(column, self.frames[column].scaled(range));
    }

    /// Whether the vertex has that column as far out as the simplex method sees.
    pub fn is_at_horizon(&self, column: usize) -> bool {
        self.simplex.value(column).abs() >= 0.5 * HORIZON
    }

    fn scale(&self, entries: impl Iterator<Item = (usize, Interval)>) -> f64 {
        let sizes = entries.map(|(column, entry)| entry.magnitude() * self.frames[column].unit);
        1.0 / sizes.fold(1e-100, f64::max)
    }

    /// How far the vertex is outside the row, on the scale of the simplex method; zero if that would not notice.
    pub fn violation(&self, entries: impl Iterator<Item = (usize, Interval)> + Clone, range: Interval) -> f64 {
        let value: f64 = entries.clone().map(|(column, entry)| 0.5 * (entry.lo + entry.hi) * self.point[column]).sum();
        let excess = (range.lo - value).max(value - range.hi);
        let violation = if excess > 0.0 { excess * self.scale(entries) } else { 0.0 };
        if violation > 4.0 * FEASIBLE { violation } else { 0.0 }
    }

    /// Returns whether the row's numbers are fit for use.
    pub fn add_row(
        &mut self,
        label: Label,
        entries: impl Iterator<Item = (usize, Interval)> + Clone,
        range: Interval,
    ) -> bool {
        let frames = &self.frames;
        let scale = self.scale(entries.clone());
        let at_anchors: f64 = entries.clone().map(|(column, entry)| entry.mid() * frames[column].anchor).sum();
        if !(scale > 0.0 && (at_anchors * scale).is_finite()) {
            return false;
        }
        // A coefficient that is not known well makes room in the row.
        let doubts = entries.clone().filter(|(_, entry)| entry.width() > 1e-10 * entry.magnitude());
        let room: f64 =
            doubts.map(|(column, entry)| entry.width() * (frames[column].anchor.abs() + frames[column].unit)).sum();
        let scaled = entries.clone().map(|(column, entry)| (column, entry.mid() * frames[column].unit * scale));
        let ends = [range.lo - room, range.hi + room].map(|end| (end - at_anchors) * scale);
        if !(ends[0] < f64::INFINITY && ends[1] > f64::NEG_INFINITY) {
            return false;
        }
        self.simplex.add_row(scaled.filter(|(_, entry)| entry.abs() > NEGLIGIBLE), Interval::new(ends[0], ends[1]));
        for (column, entry) in entries {
            self.rows.push(column, entry);
        }
        self.rows.close();
        self.ranges.push(range);
        self.labels.push(label);
        self.scales.push(scale);
        true
    }

    /// Suggests that the row which was added last binds.
    pub fn bind_last_row(&mut self) {
        self.simplex.set_basic(self.simplex.variable_of_row(self.labels.len() - 1), false);
    }

    pub fn suggest_basic(&mut self, column: usize) {
        self.simplex.set_basic(column, true);
    }

    pub fn basis(&self) -> Basis {
        let binding = (0..self.labels.len()).filter(|&row| !self.simplex.is_basic(self.simplex.variable_of_row(row)));
        Basis {
            rows: binding.map(|row| self.labels[row].clone()).collect(),
            columns: (0..self.frames.len()).filter(|&column| self.simplex.is_basic(column)).collect(),
        }
    }

    pub fn set_objective(&mut self, entries: impl Iterator<Item = (usize, Interval)>) {
        self.objective.clear();
        self.objective.extend(entries);
        self.objective_scale = self.scale(self.objective.iter().copied());
        let scaled = |&(column, entry): &(usize, Interval)| {
            (column, entry.mid() * self.frames[column].unit * self.objective_scale)
        };
        self.simplex.set_costs(self.objective.iter().map(scaled));
    }

    fn objective_at_anchors(&self) -> f64 {
        self.objective.iter().map(|&(column, entry)| entry.mid() * self.frames[column].anchor).sum()
    }

    /// Ends early once the objective seems to be above the `cutoff`, or after so many pivots.
    pub fn minimise(&mut self, cutoff: f64, pivots: usize) -> End {
        let cutoff = (cutoff - self.objective_at_anchors()) * self.objective_scale;
        let end = self.simplex.minimise(cutoff + FEASIBLE * (1.0 + cutoff.abs()), pivots);
        self.point.clear();
        let values = self
            .frames
            .iter()
            .enumerate()
            .map(|(column, frame)| frame.anchor + frame.unit * self.simplex.value(column));
        self.point.extend(values);
        end
    }

    /// After `minimise`: about the objective's lower bound.
    pub fn estimate(&self) -> f64 {
        self.objective_at_anchors() + self.simplex.cost() / self.objective_scale
    }

    /// After `minimise`: each row that binds, with its multiplier.
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> {
        let scaled = self.simplex.multipliers.iter().zip(&self.scales).enumerate();
        let counting = scaled.filter(|(_, (multiplier, _))| multiplier.abs() > NEGLIGIBLE);
        counting.map(|(row, (multiplier, scale))| (row, multiplier * scale / self.objective_scale))
    }

    pub fn row(&self, row: usize) -> &[(u32, Interval)] {
        self.rows.get(row)
    }

    /// After `minimise`: what the multipliers prove of the objective.
    pub fn minorant(&mut self) -> Minorant {
        let mut slopes = vec![Interval::ZERO; self.frames.len()];
        for &(column, entry) in &self.objective {
            slopes[column] = slopes[column] + entry;
        }
        self.combine(slopes)
    }

    /// After `minimise` found the program infeasible: whether the multipliers prove that, as they bound zero above itself.
    pub fn is_refuted(&mut self, ranges: &[Interval]) -> bool {
        self.combine(vec![Interval::ZERO; self.frames.len()]).least(ranges) > 0.0
    }

    /// For any multipliers `y`: `c x = (c - y A) x + y (A x)`, and `A x` is in the rows' ranges.
    fn combine(&mut self, mut slopes: Vec<Interval>) -> Minorant {
        let mut constant = Interval::ZERO;
        let mut steps = slopes.len();
        for (row, multiplier) in self.multipliers() {
            let multiplier = Interval::point(multiplier);
            let end = if multiplier.positive() { self.ranges[row].lo } else { self.ranges[row].hi };
            if !(end.is_finite() && multiplier.is_bounded()) {
                continue;
            }
            constant = constant + multiplier * Interval::point(end);
            for &(column, entry) in self.rows.get(row) {
                slopes[column as usize] = slopes[column as usize] - multiplier * entry;
            }
            steps += self.rows.get(row).len();
        }
        self.proving_work += steps as u64 / 2;
        Minorant { constant: constant.lo, slopes }
    }
}
