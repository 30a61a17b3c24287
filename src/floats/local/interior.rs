//! A primal-dual interior-point method with a filter line search, after Waechter and Biegler (2006).
//!
//! Each constraint `c(x)` equals a slack that has the constraint's range as its bounds. The variables and the slacks are
//! the `Unknown`s. A logarithmic barrier keeps them inside their bounds, and is lowered as the method converges.

use super::derivatives::Derivatives;
use super::newton::NewtonSystem;
use super::unknown::Unknown;
use super::values::Values;
use crate::budget::Stopped;
use crate::interval::Interval;
use crate::tape::Tape;

const MOST_STEPS: usize = 120;
/// The barrier's first weight and its last. The cost is scaled to have no slope above `STEEPEST`, as is each constraint.
const FIRST_BARRIER: f64 = 0.1;
const LAST_BARRIER: f64 = 1e-10;
const STEEPEST: f64 = 10.0;
/// The barrier is lowered once the conditions hold to within so many times its weight.
const SOLVED: f64 = 30.0;
/// A range that is narrower than this, for its size, is an equation or a fixed variable.
const THIN: f64 = 1e-7;
/// Inequalities are eased by this much, so that two which pinch a point leave some room.
const EASING: f64 = 1e-9;
/// The start keeps this share of its unit away from each bound.
const CLEARANCE: f64 = 0.01;
/// A point counts as feasible if no scaled constraint is broken by more.
const NEARLY_FEASIBLE: f64 = 1e-5;
const MOST_HALVINGS: usize = 14;
/// The method gives up after so many steps in a row that go less than this share of the way.
const MOST_SHORT_STEPS: usize = 8;
const SHORT_STEP: f64 = 0.01;
/// A step stalls if it changes the cost by less than this share of the barrier's weight, and the violation by less than
/// this share of itself. After so many in a row, the barrier is lowered all the same.
const STALLED: f64 = 0.01;
const MOST_STALLS: usize = 3;

/// Where the method has ended.
pub struct Arrival {
    pub point: Vec<f64>,
    pub cost: f64,
    /// Whether the constraints nearly hold there.
    pub is_feasible: bool,
}

/// What the line search judges a point by.
#[derive(Clone, Copy)]
struct Merit {
    violation: f64,
    /// With the barrier.
    cost: f64,
}

impl Merit {
    fn improves_on(self, other: Self) -> bool {
        let noise = 1e-14 * other.cost.abs();
        self.violation < (1.0 - 1e-5) * other.violation || self.cost <= other.cost - 1e-8 * other.violation + noise
    }
}

pub struct InteriorPoint<'t> {
    pub values: Values<'t>,
    derivatives: Derivatives,
    system: NewtonSystem,
    /// The rows of the tape that are constraints, and their ranges.
    rows: Vec<usize>,
    ranges: Vec<Interval>,
    /// For each variable: its value is its origin plus its unit times its unknown.
    origins: Vec<f64>,
    units: Vec<f64>,
    /// Of the cost, and of each constraint.
    cost_scale: f64,
    scales: Vec<f64>,
    /// The variables, then the slacks.
    unknowns: Vec<Unknown>,
    multipliers: Vec<f64>,
    barrier: f64,
    filter: Vec<Merit>,
}

impl<'t> InteriorPoint<'t> {
    /// Minimises the first row, with each of the `constraints`' rows in its range. `None` if the problem is too large.
    pub fn new(tape: &'t Tape, constraints: &[(usize, Interval)]) -> Option<Self> {
        let derivatives = Derivatives::new(tape)?;
        let (rows, ranges): (Vec<usize>, Vec<Interval>) = constraints.iter().copied().unzip();
        Some(Self {
            values: Values::new(tape),
            system: NewtonSystem::new(tape, &derivatives, &rows)?,
            derivatives,
            rows,
            ranges,
            origins: Vec::new(),
            units: Vec::new(),
            cost_scale: 1.0,
            scales: Vec::new(),
            unknowns: Vec::new(),
            multipliers: Vec::new(),
            barrier: FIRST_BARRIER,
            filter: Vec::new(),
        })
    }

    pub fn work(&self) -> u64 {
        self.values.work + self.system.work
    }

    /// Whether its steps have all the second derivatives.
    pub fn has_whole_hessian(&self) -> bool {
        self.derivatives.is_whole
    }

    /// Seeks a minimiser in the box. The `boldness`, from zero to one, says how far it may stray from the start at first.
    /// `None` if the functions are undefined there.
    pub fn minimise(
        &mut self,
        start: &[f64],
        sides: &[Interval],
        boldness: f64,
        stopped: Stopped<'_>,
    ) -> Option<Arrival> {
        self.begin(start, sides, boldness)?;
        let mut short_steps = 0;
        let mut stalls = 0;
        let is_free = self.units.iter().any(|&unit| unit > 0.0);
        for _ in 0..if is_free { MOST_STEPS } else { 0 } {
            let before = (self.values.row(0), self.violation(&self.unknowns));
            self.derivatives.differentiate(&mut self.values, &self.units);
            let gradient = self.lagrangian_gradient();
            if !self.lower_barrier(&gradient) || short_steps == MOST_SHORT_STEPS || stopped() {
                break;
            }
            let Some(step) = self.newton_step(&gradient) else { break };
            let Some(share) = self.advance(&step) else { break };
            short_steps = if share < SHORT_STEP { short_steps + 1 } else { 0 };
            let has_moved = self.cost_scale * (self.values.row(0) - before.0).abs() > STALLED * self.barrier
                || self.violation(&self.unknowns) < (1.0 - STALLED) * before.1;
            stalls = if has_moved { 0 } else { stalls + 1 };
            if stalls == MOST_STALLS {
                // The conditions may have no solution, as where constraints depend on each other.
                if self.barrier <= LAST_BARRIER || before.1 > NEARLY_FEASIBLE * self.rows.len() as f64 {
                    break;
                }
                self.barrier = (STALLED * self.barrier).max(LAST_BARRIER);
                self.filter.clear();
                stalls = 0;
            }
        }
        self.arrival(sides)
    }

    fn begin(&mut self, start: &[f64], sides: &[Interval], boldness: f64) -> Option<()> {
        self.system.begin();
        self.filter.clear();
        self.barrier = (FIRST_BARRIER * boldness).max(LAST_BARRIER);
        self.origins = start.iter().zip(sides).map(|(at, side)| at.max(side.lo).min(side.hi)).collect();
        self.units.clear();
        self.unknowns.clear();
        let clearance = CLEARANCE * boldness.sqrt();
        for (&origin, &side) in self.origins.iter().zip(sides) {
            let is_fixed = side.width() <= THIN * origin.abs().max(THIN);
            let unit = if is_fixed { 0.0 } else { side.width().min(origin.abs().max(side.width().min(100.0).sqrt())) };
            let bounds = Interval::new((side.lo - origin) / unit, (side.hi - origin) / unit);
            self.units.push(unit);
            self.unknowns.push(Unknown::near(
                0.0,
                if is_fixed { Interval::ZERO } else { bounds },
                clearance,
                self.barrier,
            ));
        }
        self.soften();
        if !self.values.run(&self.point(&self.unknowns)) {
            return None;
        }

        self.derivatives.differentiate(&mut self.values, &self.units);
        let tape = self.values.tape;
        let steepest = |row| self.derivatives.row(tape, row).fold(0.0, |most: f64, (_, slope)| most.max(slope.abs()));
        self.cost_scale = STEEPEST / steepest(0).clamp(1e-2, 1e12);
        let can_move = |row| self.derivatives.row_shape(tape, row).iter().any(|&j| self.units[j as usize] > 0.0);
        self.scales = self
            .rows
            .iter()
            .map(|&row| 1.0 / steepest(row).clamp(if can_move(row) { 1e-2 } else { 1e2 }, 1e12))
            .collect();
        self.multipliers = vec![0.0; self.rows.len()];
        for ((&row, range), scale) in self.rows.iter().zip(&self.ranges).zip(&self.scales) {
            let bounds = if range.width() <= THIN * range.mignitude().max(1.0) {
                Interval::point(scale * range.mid())
            } else {
                Interval::new(scale * range.lo - EASING, scale * range.hi + EASING)
            };
            self.unknowns.push(Unknown::near(scale * self.values.row(row), bounds, clearance, self.barrier));
        }
        Some(())
    }

    fn soften(&mut self) {
        self.values.softness = self.barrier;
    }

    fn point(&self, unknowns: &[Unknown]) -> Vec<f64> {
        let frames = self.origins.iter().zip(&self.units);
        frames.zip(unknowns).map(|((origin, unit), unknown)| origin + unit * unknown.at).collect()
    }

    /// `values` must be at the same unknowns.
    fn residuals(&self, unknowns: &[Unknown]) -> impl Iterator<Item = f64> {
        let slacks = &unknowns[self.units.len()..];
        self.rows
            .iter()
            .zip(&self.scales)
            .zip(slacks)
            .map(|((&row, scale), slack)| scale * self.values.row(row) - slack.at)
    }

    fn violation(&self, unknowns: &[Unknown]) -> f64 {
        self.residuals(unknowns).map(f64::abs).sum()
    }

    fn merit(&self, unknowns: &[Unknown]) -> Merit {
        let gaps = unknowns.iter().flat_map(Unknown::gaps).filter(|gap| gap.is_finite());
        Merit {
            violation: self.violation(unknowns),
            cost: self.cost_scale * self.values.row(0) - self.barrier * gaps.map(f64::ln).sum::<f64>(),
        }
    }

    /// In each unknown, without the bounds' part.
    fn lagrangian_gradient(&self) -> Vec<f64> {
        let tape = self.values.tape;
        let mut gradient = vec![0.0; self.units.len()];
        let weights = self.scales.iter().zip(&self.multipliers).map(|(scale, multiplier)| scale * multiplier);
        for (row, weight) in self.rows.iter().copied().zip(weights).chain([(0, self.cost_scale)]) {
            for (j, slope) in self.derivatives.row(tape, row) {
                gradient[j] += weight * slope;
            }
        }
        gradient.extend(self.multipliers.iter().map(|multiplier| -multiplier));
        gradient
    }

    /// As far as the conditions hold. False if they hold for the last one.
    fn lower_barrier(&mut self, gradient: &[f64]) -> bool {
        let largest = self.multipliers.iter().fold(0.0, |most: f64, multiplier| most.max(multiplier.abs()));
        let damping = (0.01 * largest).max(1.0);
        let mut error = self.residuals(&self.unknowns).fold(0.0, |worst: f64, residual| worst.max(residual.abs()));
        for (unknown, slope) in self.unknowns.iter().zip(gradient).filter(|(unknown, _)| !unknown.is_fixed()) {
            error = error.max((slope - unknown.multipliers[0] + unknown.multipliers[1]).abs() / damping);
        }
        let before = self.barrier;
        while error <= SOLVED * self.barrier
            && self.unknowns.iter().all(|unknown| unknown.imbalance(self.barrier) <= SOLVED * self.barrier * damping)
        {
            if self.barrier <= LAST_BARRIER {
                return false;
            }
            self.barrier = (0.1 * self.barrier).min(self.barrier.powf(1.5)).max(LAST_BARRIER);
        }
        if self.barrier < before {
            self.filter.clear();
        }
        true
    }

    /// The steps in the unknowns, then those in the constraints' multipliers.
    fn newton_step(&mut self, gradient: &[f64]) -> Option<Vec<f64>> {
        let tape = self.values.tape;
        let n = self.units.len();
        let mut weights = vec![0.0; tape.rows.len()];
        weights[0] = self.cost_scale;
        for ((&row, scale), multiplier) in self.rows.iter().zip(&self.scales).zip(&self.multipliers) {
            weights[row] = scale * multiplier;
        }
        self.derivatives.differentiate_again(&mut self.values, &weights);

        // A slack's step is its `force` plus its multiplier's step, times its `give`. That takes it out of the system.
        let force = |k: usize| -gradient[k] - self.unknowns[k].barrier_slope(self.barrier);
        let give =
            |k: usize| if self.unknowns[k].is_fixed() { 0.0 } else { 1.0 / self.unknowns[k].stiffness().max(1e-20) };
        let slacks = n..self.unknowns.len();
        let stiffness = |unknown: &Unknown| if unknown.is_fixed() { 1.0 } else { unknown.stiffness() };
        let diagonal: Vec<f64> = self.unknowns[..n].iter().map(stiffness).chain(slacks.clone().map(give)).collect();
        let of_slacks =
            slacks.clone().zip(self.residuals(&self.unknowns)).map(|(k, residual)| force(k) * give(k) - residual);
        let right: Vec<f64> = (0..n).map(force).chain(of_slacks).collect();

        let derivatives = &self.derivatives;
        let scaled = |(&row, &scale): (&usize, &f64)| derivatives.row(tape, row).map(move |(_, slope)| scale * slope);
        let jacobian = self.rows.iter().zip(&self.scales).flat_map(scaled);
        if !self.system.factor(&diagonal, derivatives.hessian.iter().copied().chain(jacobian)) {
            return None;
        }
        let solution = self.system.solve(&right);
        let slack_steps = slacks.map(|k| (force(k) + solution[k]) * give(k));
        let step: Vec<f64> =
            solution[..n].iter().copied().chain(slack_steps).chain(solution[n..].iter().copied()).collect();
        step.iter().all(|entry| entry.is_finite()).then_some(step)
    }

    /// Takes as much of the step as the bounds and the filter allow, and returns that share. `None` if none will do.
    fn advance(&mut self, step: &[f64]) -> Option<f64> {
        let (steps, multiplier_steps) = step.split_at(self.unknowns.len());
        let reach = (1.0 - self.barrier).clamp(0.99, 1.0 - 1e-6);
        let mut share: f64 = 1.0;
        let mut dual_share: f64 = 1.0;
        for (unknown, &step) in self.unknowns.iter().zip(steps) {
            share = share.min(reach * unknown.gaps()[usize::from(step > 0.0)] / step.abs());
            for (multiplier, change) in
                unknown.multipliers.into_iter().zip(unknown.multiplier_steps(step, self.barrier))
            {
                if change < 0.0 {
                    dual_share = dual_share.min(reach * multiplier / -change);
                }
            }
        }

        let (mut moved, share) = self.search_line(steps, share)?;
        for ((new, old), &step) in moved.iter_mut().zip(&self.unknowns).zip(steps) {
            let changes = old.multiplier_steps(step, self.barrier);
            for (end, gap) in new.gaps().into_iter().enumerate() {
                // A multiplier that is far from what its gap calls for would blind the next step to that bound.
                let balanced = self.barrier / gap;
                new.multipliers[end] =
                    (old.multipliers[end] + dual_share * changes[end]).max(1e-8 * balanced).min(1e8 * balanced);
            }
        }
        self.unknowns = moved;
        for (multiplier, change) in self.multipliers.iter_mut().zip(multiplier_steps) {
            *multiplier += share * change;
        }
        Some(share)
    }

    /// The unknowns after the longest acceptable part of the steps, and its share. `values` is left there.
    fn search_line(&mut self, steps: &[f64], mut share: f64) -> Option<(Vec<Unknown>, f64)> {
        if self.values.softness != self.barrier && self.values.tape.has_kinks() {
            self.soften();
            self.values.run(&self.point(&self.unknowns));
        }
        let present = self.merit(&self.unknowns);
        let mut moved = self.unknowns.clone();
        for _ in 0..MOST_HALVINGS {
            self.values.work += self.unknowns.len() as u64;
            for ((new, old), step) in moved.iter_mut().zip(&self.unknowns).zip(steps) {
                new.at = old.at + share * step;
            }
            if self.values.run(&self.point(&moved)) {
                let merit = self.merit(&moved);
                let is_sane = merit.cost.is_finite() && merit.violation <= 1e2 * present.violation.max(1.0);
                if is_sane
                    && merit.improves_on(present)
                    && self.filter.iter().all(|&earlier| merit.improves_on(earlier))
                {
                    if merit.cost > present.cost || present.violation > 1e-4 {
                        self.filter.push(present);
                    }
                    return Some((moved, share));
                }
            }
            share *= 0.5;
        }
        // Without a phase that restores feasibility, the way out of a dead end is to forget the filter.
        if self.filter.is_empty() {
            return None;
        }
        self.filter.clear();
        self.values.run(&self.point(&self.unknowns));
        Some((self.unknowns.clone(), 0.0))
    }

    /// A variable that presses on a bound goes on it, if the functions are defined there.
    fn arrival(&mut self, sides: &[Interval]) -> Option<Arrival> {
        self.values.softness = 0.0;
        let inside = self.point(&self.unknowns);
        let mut pressed = inside.clone();
        for ((at, unknown), side) in pressed.iter_mut().zip(&self.unknowns).zip(sides) {
            for ((gap, multiplier), end) in unknown.gaps().into_iter().zip(unknown.multipliers).zip([side.lo, side.hi])
            {
                if gap < (1e-4 * multiplier).clamp(1e-9, 1e-6) {
                    *at = end;
                }
            }
        }
        let point = [pressed, inside].into_iter().find(|point| self.values.run(point))?;
        let is_feasible = self.rows.iter().zip(&self.ranges).zip(&self.scales).all(|((&row, range), scale)| {
            let value = self.values.row(row);
            scale * (range.lo - value).max(value - range.hi) <= NEARLY_FEASIBLE
        });
        Some(Arrival { point, cost: self.values.row(0), is_feasible })
    }
}
