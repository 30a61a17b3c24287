//! Limited-memory BFGS (Nocedal 1980), with each step projected on the box. It needs no Hessian, and so suits a cost of
//! very many variables.

use std::collections::VecDeque;

use super::values::Values;
use crate::budget::Stopped;
use crate::interval::Interval;

/// The steps from which the curvature is estimated.
const MEMORY: usize = 8;
const MOST_HALVINGS: usize = 40;
/// A step must gain this share of what its slope promises.
const SUFFICIENT: f64 = 1e-4;
/// The descent ends when a step gains less than this share of the cost.
const LEAST_GAIN: f64 = 1e-13;

/// A step, and how it changed the gradient.
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    product: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

/// Multiplies the `vector` by the estimate of the Hessian's inverse.
fn precondition(vector: &mut [f64], pairs: &VecDeque<Pair>) {
    let mut factors = Vec::with_capacity(pairs.len());
    for pair in pairs.iter().rev() {
        let factor = dot(&pair.step, vector) / pair.product;
        add_multiple(vector, -factor, &pair.change);
        factors.push(factor);
    }
    let scale = match pairs.back() {
        Some(last) => last.product / dot(&last.change, &last.change),
        None => 0.1 / vector.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most)),
    };
    for entry in vector.iter_mut() {
        *entry *= scale;
    }
    for (pair, factor) in pairs.iter().zip(factors.into_iter().rev()) {
        add_multiple(vector, factor - dot(&pair.change, vector) / pair.product, &pair.step);
    }
}

/// Moves the point downhill within the box, by so many steps at most. Returns its cost.
pub fn descend(
    values: &mut Values<'_>,
    point: &mut [f64],
    sides: &[Interval],
    steps: usize,
    stopped: Stopped<'_>,
) -> f64 {
    let mut cost = values.cost_at(point);
    if !cost.is_finite() {
        return cost;
    }
    let mut gradient = values.cost_gradient().to_vec();
    let mut pairs = VecDeque::<Pair>::new();
    for _ in (0..steps).take_while(|_| !stopped()) {
        values.work += (point.len() * (pairs.len() + 2) / 6) as u64 + 10;
        let is_pressed = |j: usize| if gradient[j] > 0.0 { point[j] <= sides[j].lo } else { point[j] >= sides[j].hi };
        let free = |vector: &[f64]| (0..point.len()).map(|j| if is_pressed(j) { 0.0 } else { vector[j] }).collect();
        let mut uphill: Vec<f64> = free(&gradient);
        precondition(&mut uphill, &pairs);
        let uphill: Vec<f64> = free(&uphill);

        let Some((step, reached)) = search_line(values, point, sides, cost, &gradient, &uphill) else {
            if pairs.is_empty() {
                break;
            }
            pairs.clear();
            continue;
        };
        let has_stalled = cost - reached <= LEAST_GAIN * reached.abs();
        cost = reached;
        if has_stalled {
            break;
        }
        let mut change = values.cost_gradient().to_vec();
        add_multiple(&mut change, -1.0, &gradient);
        gradient.copy_from_slice(&values.adjoints[..point.len()]);
        for (change, _) in change.iter_mut().zip(&step).filter(|(_, step)| **step == 0.0) {
            *change = 0.0;
        }
        let product = dot(&step, &change);
        if product > 1e-10 * (dot(&step, &step) * dot(&change, &change)).sqrt() {
            if pairs.len() == MEMORY {
                pairs.pop_front();
            }
            pairs.push_back(Pair { step, change, product });
        } else {
            pairs.clear();
        }
    }
    cost
}

/// Moves the point against `uphill`, and returns the step and the new cost. `values` is left there.
fn search_line(
    values: &mut Values<'_>,
    point: &mut [f64],
    sides: &[Interval],
    cost: f64,
    gradient: &[f64],
    uphill: &[f64],
) -> Option<(Vec<f64>, f64)> {
    let mut share = 1.0;
    for _ in 0..MOST_HALVINGS {
        let moved = |j: usize| (point[j] - share * uphill[j]).max(sides[j].lo).min(sides[j].hi);
        let moved: Vec<f64> = (0..point.len()).map(moved).collect();
        let step: Vec<f64> = moved.iter().zip(&*point).map(|(new, old)| new - old).collect();
        let promise = dot(gradient, &step);
        if promise == 0.0 {
            return None;
        }
        let reached = values.cost_at(&moved);
        if reached < cost && reached <= cost + SUFFICIENT * promise {
            point.copy_from_slice(&moved);
            return Some((step, reached));
        }
        share *= 0.4;
    }
    None
}
