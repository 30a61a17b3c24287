//! Newton's method on the second reading, to find the solutions that boxes are said to hold.

use std::cmp::Ordering;

use super::reading::{Assessment, Number, Reading, Truth};
use crate::interval::Interval;

/// For the Jacobian's difference quotients.
const STEPS: Interval = Interval::new(1e-30, 1e-12);
/// A step this small leaves an error far below a double's, if the root is regular.
const SETTLED: f64 = 1e-22;
/// A pivot this much smaller than its row was at first counts as zero.
const NEGLIGIBLE: f64 = 1e-14;
const LARGE_RESIDUAL: f64 = 1e-9;

pub struct Iterate {
    pub point: Vec<Number>,
    pub assessment: Assessment,
    /// Whether each free coordinate is determined by the equations, and has stopped moving.
    pub is_settled: bool,
    /// Whether the last step would have left the box.
    was_blocked: bool,
}

impl Iterate {
    pub fn at(reading: &Reading<'_>, point: Vec<Number>) -> Self {
        Self { assessment: reading.assess(&point), point, is_settled: false, was_blocked: false }
    }

    /// Whether Newton's method speaks against a root here, and has not merely been slow.
    pub fn is_dead_end(&self) -> bool {
        let is_large = |residual: &Number| residual.to_f64().abs() > LARGE_RESIDUAL;
        self.assessment.solves_equations() == Truth::False
            && (self.was_blocked || residuals(&self.assessment).is_none_or(|all| all.iter().any(is_large)))
    }
}

fn residuals(assessment: &Assessment) -> Option<Vec<Number>> {
    assessment.equations.iter().map(|(left, right)| Some(left - right).filter(Number::is_known)).collect()
}

/// One solution of the rows, each of which ends with its right side, and their rank. By Gauss-Jordan elimination
/// with complete pivoting, so that rows may be dependent.
fn solve(mut rows: Vec<Vec<f64>>, unknowns: usize) -> (Vec<f64>, usize) {
    for row in &mut rows {
        let largest = row[..unknowns].iter().fold(1e-60, |largest, entry| entry.abs().max(largest));
        row.iter_mut().for_each(|entry| *entry /= largest);
    }
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    loop {
        let open = (0..rows.len()).filter(|i| pivots.iter().all(|pivot| pivot.0 != *i));
        let places = open.flat_map(|i| (0..unknowns).map(move |j| (i, j)));
        let best = places.max_by(|a, b| rows[a.0][a.1].abs().total_cmp(&rows[b.0][b.1].abs()));
        let Some((i, j)) = best.filter(|&(i, j)| rows[i][j].abs() > NEGLIGIBLE) else { break };
        let pivot = std::mem::take(&mut rows[i]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[j] / pivot[j];
            row.iter_mut().zip(&pivot).for_each(|(entry, own)| *entry -= factor * own);
            row[j] = 0.0;
        }
        rows[i] = pivot;
        pivots.push((i, j));
    }
    let mut solution = vec![0.0; unknowns];
    for &(i, j) in &pivots {
        solution[j] = rows[i][unknowns] / rows[i][j];
    }
    (solution, pivots.len())
}

/// Newton's step in the `free` coordinates, and the Jacobian's rank.
fn step(reading: &Reading<'_>, from: &Iterate, free: &[usize]) -> Option<(Vec<f64>, usize)> {
    let values = residuals(&from.assessment)?;
    let mut rows = vec![Vec::new(); values.len()];
    for &j in free {
        // Coarser than the error of a `diff`, if there is one.
        let noise = values.iter().map(Number::error).fold(f64::NEG_INFINITY, f64::max);
        let size = (noise / 2.0).exp2().clamp(STEPS.lo, STEPS.hi);
        let moved = |size: f64| {
            let mut point = from.point.clone();
            point[j] = &point[j] + &size.into();
            Some((residuals(&reading.assess(&point))?, size))
        };
        let (moved, size) = moved(size).or_else(|| moved(-size))?;
        for (row, (moved, value)) in rows.iter_mut().zip(moved.iter().zip(&values)) {
            let change = moved - value;
            row.push(if change.sign().is_some() { change.to_f64() / size } else { 0.0 });
        }
    }
    for (row, value) in rows.iter_mut().zip(&values) {
        row.push(-value.to_f64());
    }
    Some(solve(rows, free.len())).filter(|(step, _)| step.iter().all(|entry| entry.is_finite()))
}

/// Whether the equations are dependent at the point, and it certainly misses one, however slightly. No point near it
/// need then solve them all.
pub fn is_overdetermined_miss(reading: &Reading<'_>, point: &[Number]) -> bool {
    let at = Iterate::at(reading, point.to_vec());
    let all: Vec<usize> = (0..point.len()).collect();
    let misses = residuals(&at.assessment)
        .is_some_and(|values| values.iter().any(|value| value.sign().is_some_and(Ordering::is_ne)));
    misses && step(reading, &at, &all).is_some_and(|(_, rank)| rank < at.assessment.equations.len())
}

/// Up to so many `steps` from `start`, in the `free` coordinates and within `sides`.
pub fn refine(reading: &Reading<'_>, start: Vec<Number>, free: &[usize], sides: &[Interval], steps: usize) -> Iterate {
    let mut iterate = Iterate::at(reading, start);
    for _ in 0..steps {
        if iterate.is_settled || iterate.assessment.solves_equations() == Truth::True {
            break;
        }
        let Some((step, rank)) = step(reading, &iterate, free) else { break };
        let mut point = iterate.point.clone();
        let mut was_blocked = false;
        for (&j, &change) in free.iter().zip(&step) {
            let moved = (&point[j] + &change.into()).sharpened();
            point[j] = moved.max(&sides[j].lo.into()).min(&sides[j].hi.into());
            was_blocked |= (&moved - &point[j]).size() > SETTLED.log2();
        }
        let is_stuck = point.iter().zip(&iterate.point).all(|(new, old)| (new - old).size() < SETTLED.log2());
        let is_settled = rank == free.len() && step.iter().all(|change| change.abs() < SETTLED);
        let next = Iterate { is_settled, was_blocked, ..Iterate::at(reading, point) };
        // From a root at the edge of a function's domain, the least step may lead outside.
        if iterate.assessment.solves_equations() == Truth::Close && residuals(&next.assessment).is_none() {
            break;
        }
        iterate = next;
        if is_stuck {
            break;
        }
    }
    iterate
}
