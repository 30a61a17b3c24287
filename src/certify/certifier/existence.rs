//! Shows that a box holds a solution. The theorems need no derivative, and so also work at singular roots.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Certifier;
use crate::budget::Stopped;
use crate::certify::allowance::FOR_CHECKING;
use crate::certify::evaluation::Functions;
use crate::certify::exact;
use crate::certify::theorems::degree::degree;
use crate::certify::theorems::{borsuk, miranda};
use crate::interval::{Arithmetic, Interval};

/// An existence test counts its operations unweighed. It gets at least these: more than the search spends.
const LEAST_EFFORT: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theorem {
    ExactPoint,
    Miranda,
    Borsuk,
    Degree,
}

impl Theorem {
    pub const ALL: [Self; 4] = [Self::ExactPoint, Self::Miranda, Self::Borsuk, Self::Degree];
}

impl Certifier<'_> {
    /// By any of the theorems, or else as a regular root.
    pub fn holds_a_solution(&self, sides: &[Interval]) -> bool {
        let evaluations = FOR_CHECKING / self.equations.work();
        let effort = (evaluations * self.equations.cost()).max(LEAST_EFFORT);
        Theorem::ALL.into_iter().any(|theorem| self.exists(theorem, sides, effort, &|| false))
            || self.holds_a_regular_root(sides)
    }

    /// Whether the theorem shows that the box holds a solution, within about `effort` operations.
    pub fn exists(&self, theorem: Theorem, sides: &[Interval], effort: usize, stopped: Stopped<'_>) -> bool {
        if !sides.iter().all(|side| side.is_bounded()) {
            return false;
        }
        if theorem == Theorem::ExactPoint {
            return self.holds_an_exact_point(sides);
        }
        let count = self.equations.count;
        if !(1..=sides.len()).contains(&count) || !self.is_interior(sides) || !self.equations.is_continuous(sides) {
            return false;
        }
        // Each test asks once for each evaluation whether it is to stop.
        let spent = AtomicUsize::new(0);
        let stopped: Stopped<'_> = &|| spent.fetch_add(self.equations.cost(), Relaxed) > effort || stopped();
        if count == sides.len() {
            return shows_a_zero(theorem, &self.equations, sides, stopped);
        }
        self.sections(sides).any(|section| shows_a_zero(theorem, &section.equations, &section.sides, stopped))
    }

    fn holds_an_exact_point(&self, sides: &[Interval]) -> bool {
        let point: Vec<Interval> = sides.iter().map(|&side| Interval::point(simplest(side))).collect();
        (self.is_interior(&point) && self.is_feasible(&point)) || exact::holds_a_solution(self.problem, sides)
    }

    fn holds_a_regular_root(&self, sides: &[Interval]) -> bool {
        self.equations.count == sides.len()
            && self.solution_in(&self.variables, sides).is_some_and(|root| self.is_interior(&root))
    }
}

/// Of a square system that is continuous on the box.
fn shows_a_zero(theorem: Theorem, equations: &Functions, sides: &[Interval], stopped: Stopped<'_>) -> bool {
    let has_no_flat_side = sides.iter().all(|side| side.lo < side.hi);
    has_no_flat_side
        && match theorem {
            Theorem::ExactPoint => false,
            Theorem::Miranda => miranda::shows_a_zero(equations, sides, stopped),
            Theorem::Borsuk => borsuk::shows_a_zero(equations, sides, stopped),
            Theorem::Degree => degree(equations, sides, stopped).is_some_and(|degree| degree != 0),
        }
}

/// The number in the side with the fewest binary digits.
fn simplest(side: Interval) -> f64 {
    let sizes = side.abs();
    let cut = |bits: u32| f64::from_bits(sizes.hi.to_bits() >> bits << bits);
    (0..=63).rev().map(cut).find(|&size| size >= sizes.lo).unwrap_or(sizes.lo).copysign(side.hi)
}
