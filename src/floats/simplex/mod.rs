//! A sparse dual simplex method, with bound flipping and Devex pricing.
//!
//! Its variables are the columns, and after them the value of each row. All have two bounds, so any basis is dual
//! feasible once each other variable is at the bound that its reduced cost favours. A program can therefore start from
//! the basis of any other, and go on after its rows, bounds or costs have changed.

mod factors;
mod lists;
#[cfg(test)]
mod tests;

use factors::Factors;
pub use lists::Lists;

use crate::interval::Interval;

/// A variable may be this far out of its bounds, and a reduced cost this far on the wrong side of zero.
pub const FEASIBLE: f64 = 1e-8;
const OPTIMAL: f64 = 1e-10;
const SMALLEST_PIVOT: f64 = 1e-9;
/// The basis is factored anew after so many pivots.
const MOST_UPDATES: usize = 40;
/// The cost is held against the cutoff once in so many pivots.
const PIVOTS_PER_LOOK: usize = 4;
/// The ratio test seldom passes more candidates than this.
const SORTED_AT_FIRST: usize = 6;
/// So many entries are passed in the time of a multiplication of lanes.
const ENTRIES_PER_WORK: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Optimal,
    /// The multipliers combine the rows into one that no point satisfies.
    Infeasible,
    /// The multipliers bound the cost, though not as well as they could.
    Unfinished,
}

/// A variable that could enter the basis.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    /// The size of its entry in the pivot row.
    size: f64,
    /// The step in the multipliers at which its reduced cost changes sign.
    ratio: f64,
}

/// Brings so many with the least ratios to the front, in order. Returns how many there are.
fn sort_the_cheapest(candidates: &mut [Candidate], count: usize) -> usize {
    let by_ratio = |a: &Candidate, b: &Candidate| a.ratio.total_cmp(&b.ratio);
    let count = count.min(candidates.len());
    candidates.select_nth_unstable_by(count - 1, by_ratio);
    candidates[..count].sort_unstable_by(by_ratio);
    count
}

#[derive(Default)]
pub struct Simplex {
    columns: usize,
    by_row: Lists<f64>,
    by_column: Lists<f64>,
    costs: Vec<f64>,
    /// These four have an entry for each variable.
    bounds: Vec<Interval>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    is_basic: Vec<bool>,
    factors: Factors,
    /// Whether the factors are those of the present rows and basis.
    is_factored: bool,
    /// For each place in the basis, an estimate of the squared length of its row of the inverse.
    weights: Vec<f64>,
    /// After `minimise`, one for each row. It is above zero where the lower bound binds.
    pub multipliers: Vec<f64>,
    pivot_row: Vec<f64>,
    pivot_column: Vec<f64>,
    candidates: Vec<Candidate>,
    flipped: Vec<usize>,
    pub work: u64,
}

impl Simplex {
    /// Starts again with those columns, no rows and no costs. The bounds must be finite.
    pub fn reset(&mut self, bounds: impl Iterator<Item = Interval>) {
        self.bounds.clear();
        self.bounds.extend(bounds);
        self.columns = self.bounds.len();
        self.by_row.clear();
        for vector in [&mut self.costs, &mut self.values] {
            vector.clear();
            vector.resize(self.columns, 0.0);
        }
        self.is_basic.clear();
        self.is_basic.resize(self.columns, false);
        self.is_factored = false;
    }

    /// The entries, each with its column, should be at most one in size.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, range: Interval) {
        let (mut least, mut most) = (-1.0, 1.0);
        for (column, entry) in entries {
            self.by_row.push(column, entry);
            let ends = [entry * self.bounds[column].lo, entry * self.bounds[column].hi];
            least += ends[0].min(ends[1]);
            most += ends[0].max(ends[1]);
        }
        self.by_row.close();
        // Where the range has no end, one that the row cannot reach stands in.
        self.bounds.push(Interval::new(range.lo.max(least).min(range.hi), range.hi.min(most).max(range.lo)));
        self.values.push(0.0);
        self.is_basic.push(true);
        self.is_factored = false;
    }

    pub fn rows(&self) -> usize {
        self.by_row.len()
    }

    /// The variable that is a row's value.
    pub fn variable_of_row(&self, row: usize) -> usize {
        self.columns + row
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.is_basic[variable]
    }

    /// Suggests a basis. Whatever is suggested, it is mended into one.
    pub fn set_basic(&mut self, variable: usize, is_basic: bool) {
        self.is_basic[variable] = is_basic;
        self.is_factored = false;
    }

    /// They must be finite. A column's must lie within those that it had when the rows were added.
    pub fn set_bounds(&mut self, variable: usize, bounds: Interval) {
        self.bounds[variable] = bounds;
    }

    /// Each with its column, and at most about one in size.
    pub fn set_costs(&mut self, costs: impl Iterator<Item = (usize, f64)>) {
        self.costs.fill(0.0);
        for (column, cost) in costs {
            self.costs[column] += cost;
        }
    }

    /// After `minimise`.
    pub fn value(&self, variable: usize) -> f64 {
        self.values[variable]
    }

    /// After `minimise`: about the bound that the multipliers give.
    pub fn cost(&self) -> f64 {
        self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    /// Ends early once the cost is above the `cutoff`, or after so many pivots.
    pub fn minimise(&mut self, cutoff: f64, pivots: usize) -> End {
        self.refresh();
        self.weights.clear();
        self.weights.resize(self.rows(), 1.0);
        let mut end = End::Unfinished;
        for pivot in 0..pivots {
            let Some(place) = self.leaving() else {
                end = End::Optimal;
                break;
            };
            if pivot % PIVOTS_PER_LOOK == 0 && self.cost() > cutoff {
                break;
            }
            if !self.pivot(place) {
                return End::Infeasible;
            }
        }
        self.solve_for_multipliers();
        end
    }

    /// Computes all that follows from the basis.
    fn refresh(&mut self) {
        if !self.is_factored {
            self.by_column.transpose(&self.by_row, self.columns);
            self.factors.factor(&self.by_row, &self.by_column, &mut self.is_basic);
            self.is_factored = true;
            self.charge(4);
        }
        self.charge(1);
        self.solve_for_multipliers();
        self.price();
        self.reduced_costs.clear();
        self.reduced_costs.extend(self.pivot_row.iter().map(|entry| -entry));
        for (reduced, cost) in self.reduced_costs.iter_mut().zip(&self.costs) {
            *reduced += cost;
        }

        self.clear_pivot_column();
        for variable in 0..self.bounds.len() {
            if self.is_basic[variable] {
                continue;
            }
            let Interval { lo, hi } = self.bounds[variable];
            let (reduced, before) = (self.reduced_costs[variable], self.values[variable]);
            let goes_low = if reduced.abs() > OPTIMAL { reduced > 0.0 } else { before - lo <= hi - before };
            self.values[variable] = if goes_low { lo } else { hi };
            self.add_to_pivot_column(variable, -self.values[variable]);
        }
        self.factors.solve(&mut self.pivot_column);
        for (&variable, &value) in self.factors.basis.iter().zip(&self.pivot_column) {
            self.values[variable] = value;
        }
    }

    fn solve_for_multipliers(&mut self) {
        self.multipliers.clear();
        self.multipliers.extend(self.factors.basis.iter().map(|&variable| self.costs.get(variable).unwrap_or(&0.0)));
        self.factors.solve_transposed(&mut self.multipliers);
    }

    /// Sets the pivot row to the rows combined with the multipliers.
    fn price(&mut self) {
        self.pivot_row.clear();
        self.pivot_row.resize(self.columns, 0.0);
        for (row, &multiplier) in self.multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0) {
            for &(column, entry) in self.by_row.get(row) {
                self.pivot_row[column as usize] += multiplier * entry;
            }
        }
        self.pivot_row.extend(self.multipliers.iter().map(|multiplier| -multiplier));
    }

    fn clear_pivot_column(&mut self) {
        self.pivot_column.clear();
        self.pivot_column.resize(self.rows(), 0.0);
    }

    fn add_to_pivot_column(&mut self, variable: usize, factor: f64) {
        if variable >= self.columns {
            self.pivot_column[variable - self.columns] -= factor;
        } else if factor != 0.0 {
            for &(row, entry) in self.by_column.get(variable) {
                self.pivot_column[row as usize] += factor * entry;
            }
        }
    }

    /// By how much it is above its upper bound, or below its lower one.
    fn excess(&self, variable: usize) -> f64 {
        let (value, bounds) = (self.values[variable], self.bounds[variable]);
        value - value.max(bounds.lo).min(bounds.hi)
    }

    /// The place in the basis whose variable is furthest out of bounds, for its weight.
    fn leaving(&self) -> Option<usize> {
        let mut best = None;
        let mut worst = 0.0;
        for (place, (&variable, weight)) in self.factors.basis.iter().zip(&self.weights).enumerate() {
            let excess = self.excess(variable).abs();
            if excess > FEASIBLE && excess * excess > worst * weight {
                best = Some(place);
                worst = excess * excess / weight;
            }
        }
        best
    }

    /// Takes the variable at that place out of the basis. False if nothing can bring it within its bounds.
    fn pivot(&mut self, place: usize) -> bool {
        self.charge(1);
        let leaving = self.factors.basis[place];
        let sign = self.excess(leaving).signum();
        self.multipliers.fill(0.0);
        self.multipliers[place] = sign;
        self.factors.solve_transposed(&mut self.multipliers);
        self.price();
        let Some(entering) = self.entering(self.excess(leaving).abs()) else { return false };
        self.flip();

        self.clear_pivot_column();
        self.add_to_pivot_column(entering.variable, 1.0);
        self.factors.solve(&mut self.pivot_column);
        let pivot = self.pivot_column[place];
        let is_accurate = (sign * pivot - self.pivot_row[entering.variable]).abs() <= 1e-6 * pivot.abs();

        let dual_step = entering.ratio;
        for (reduced, entry) in self.reduced_costs.iter_mut().zip(&self.pivot_row) {
            *reduced -= dual_step * entry;
        }
        self.reduced_costs[leaving] = -sign * dual_step;

        let target = if sign > 0.0 { self.bounds[leaving].hi } else { self.bounds[leaving].lo };
        let step = (self.values[leaving] - target) / pivot;
        let weight = self.weights[place] / (pivot * pivot);
        for ((&variable, own), entry) in self.factors.basis.iter().zip(&mut self.weights).zip(&self.pivot_column) {
            self.values[variable] -= step * entry;
            *own = own.max(entry * entry * weight);
        }
        self.weights[place] = weight.max(1.0);
        self.values[leaving] = target;
        self.values[entering.variable] += step;
        self.is_basic[leaving] = false;
        self.is_basic[entering.variable] = true;

        if is_accurate && self.factors.updates() < MOST_UPDATES {
            self.factors.replace(place, entering.variable, &self.pivot_column);
        } else {
            self.is_factored = false;
            self.refresh();
            self.weights.fill(1.0);
        }
        true
    }

    /// The ratio test with long steps: the cheapest variables flip to their other bound until one has room to take up
    /// the rest of the `excess`. Among those that nearly tie, the largest pivot enters (Harris 1973).
    fn entering(&mut self, mut excess: f64) -> Option<Candidate> {
        self.candidates.clear();
        self.flipped.clear();
        for (variable, &entry) in self.pivot_row.iter().enumerate() {
            if entry.abs() <= SMALLEST_PIVOT || self.is_basic[variable] {
                continue;
            }
            let Interval { lo, hi } = self.bounds[variable];
            let can_help = if entry > 0.0 { self.values[variable] < hi } else { self.values[variable] > lo };
            if can_help {
                let spare = (self.reduced_costs[variable] * entry.signum()).max(0.0);
                self.candidates.push(Candidate { variable, size: entry.abs(), ratio: spare / entry.abs() });
            }
        }
        let mut rest = &mut self.candidates[..];
        let mut sorted = 0;
        let mut entering: Option<Candidate> = None;
        let mut reach = f64::INFINITY;
        let mut settled = 0;
        while !rest.is_empty() {
            if sorted == 0 {
                sorted = sort_the_cheapest(rest, self.flipped.len() + SORTED_AT_FIRST);
            }
            let candidate = rest[0];
            if candidate.ratio > reach {
                if excess <= FEASIBLE {
                    break;
                }
                (entering, reach, settled) = (None, f64::INFINITY, self.flipped.len());
            }
            reach = reach.min(candidate.ratio + OPTIMAL / candidate.size);
            excess -= candidate.size * self.bounds[candidate.variable].width();
            entering = entering.filter(|best| best.size >= candidate.size).or(Some(candidate));
            self.flipped.push(candidate.variable);
            rest = &mut rest[1..];
            sorted -= 1;
        }
        self.flipped.truncate(settled);
        entering.filter(|_| excess <= FEASIBLE)
    }

    fn flip(&mut self) {
        if self.flipped.is_empty() {
            return;
        }
        self.clear_pivot_column();
        while let Some(variable) = self.flipped.pop() {
            let bounds = self.bounds[variable];
            let other = if self.pivot_row[variable] > 0.0 { bounds.hi } else { bounds.lo };
            self.add_to_pivot_column(variable, other - self.values[variable]);
            self.values[variable] = other;
        }
        self.factors.solve(&mut self.pivot_column);
        for (&variable, change) in self.factors.basis.iter().zip(&self.pivot_column) {
            self.values[variable] -= change;
        }
    }

    fn charge(&mut self, passes: usize) {
        let entries = self.by_row.entries() / 2 + self.factors.entries() + 3 * self.bounds.len();
        self.work += (passes * entries / ENTRIES_PER_WORK) as u64 + 4;
    }
}
