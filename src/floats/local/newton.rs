//! The linear system of a Newton step on the optimality conditions:
//!
//! ```text
//! | H + D   J' | | step in the variables   |
//! | J      -E  | | step in the multipliers | = right side
//! ```
//!
//! `H` is the Lagrangian's Hessian, `J` the constraints' Jacobian, and `D` and `E` are diagonal. `H` is shifted until it
//! is positive along the constraints, so that the step leads downhill.

use super::derivatives::Derivatives;
use super::ldl::Ldl;
use crate::tape::Tape;

/// No system is factored that would take more work than this: some 50 ms.
const MOST_WORK: u64 = 2_000_000;
/// Every diagonal entry is at least this far from zero, so that any order of elimination will do.
const REGULARISATION: f64 = 1e-9;
/// The first shift of the Hessian, the largest, and by how much it rises after a failure and falls after a success.
const FIRST_SHIFT: f64 = 1e-4;
const LARGEST_SHIFT: f64 = 1e20;
const SHIFT_RISE: f64 = 10.0;
const SHIFT_FALL: f64 = 0.25;
const REFINEMENTS: usize = 2;

pub struct NewtonSystem {
    variables: usize,
    /// The diagonal comes first, then `H`, then `J`.
    shape: Vec<(u32, u32)>,
    entries: Vec<f64>,
    ldl: Ldl,
    /// The last one that was needed.
    shift: f64,
    pub work: u64,
}

impl NewtonSystem {
    /// For those `rows` of the tape as constraints. `None` if it is too dense.
    pub fn new(tape: &Tape, derivatives: &Derivatives, rows: &[usize]) -> Option<Self> {
        let size = tape.variables + rows.len();
        let mut shape: Vec<(u32, u32)> = (0..size as u32).map(|k| (k, k)).collect();
        shape.extend(&derivatives.hessian_shape);
        for (&row, place) in rows.iter().zip(tape.variables as u32..) {
            shape.extend(derivatives.row_shape(tape, row).iter().map(|&j| (place, j)));
        }
        let ldl = Ldl::new(size, &shape, MOST_WORK)?;
        Some(Self { variables: tape.variables, entries: Vec::new(), shape, ldl, shift: 0.0, work: 0 })
    }

    /// Forgets the shift that the last problem needed.
    pub fn begin(&mut self) {
        self.shift = 0.0;
    }

    /// `diagonal` has `D` and then `E`, and `others` the entries of `H` and then of `J`. False if no shift helps.
    pub fn factor(&mut self, diagonal: &[f64], others: impl Iterator<Item = f64>) -> bool {
        let n = self.variables;
        self.entries.clear();
        self.entries.extend_from_slice(&diagonal[..n]);
        self.entries.extend(diagonal[n..].iter().map(|entry| -entry.max(REGULARISATION)));
        self.entries.extend(others);
        let mut shift = 0.0;
        while shift < LARGEST_SHIFT {
            for (entry, own) in self.entries.iter_mut().zip(&diagonal[..n]) {
                *entry = own + shift + REGULARISATION;
            }
            self.work += self.ldl.work();
            if self.ldl.factor(&self.entries) == Some(n) {
                if shift > 0.0 {
                    self.shift = shift;
                }
                return true;
            }
            shift = if shift > 0.0 {
                shift * SHIFT_RISE
            } else if self.shift > 0.0 {
                (self.shift * SHIFT_FALL).max(REGULARISATION)
            } else {
                FIRST_SHIFT
            };
        }
        false
    }

    /// After `factor`. Small pivots cost digits, which refinement brings back.
    pub fn solve(&mut self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        self.ldl.solve(&mut solution);
        let size = |vector: &[f64]| vector.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
        for _ in 0..REFINEMENTS {
            let mut residual = right.to_vec();
            for (&(i, j), entry) in self.shape.iter().zip(&self.entries) {
                residual[i as usize] -= entry * solution[j as usize];
                if i != j {
                    residual[j as usize] -= entry * solution[i as usize];
                }
            }
            if size(&residual) <= 1e-10 * size(right) {
                break;
            }
            self.ldl.solve(&mut residual);
            for (entry, correction) in solution.iter_mut().zip(residual) {
                *entry += correction;
            }
        }
        solution
    }
}
