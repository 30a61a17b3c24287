//! Shows that a box holds exactly one solution: a root, or a segment's one for each value of its parameters.

use super::Certifier;
use crate::budget::Stopped;
use crate::certify::allowance::{Allowance, FOR_CHECKING, FOR_SOLVING};
use crate::certify::evaluation::Functions;
use crate::certify::theorems::krawczyk::Krawczyk;
use crate::certify::theorems::tightening::{TightRoot, tight_root};
use crate::certify::theorems::uniqueness::Uniqueness;
use crate::interval::Interval;
use crate::prove::{Claim, Status};

/// Operations for the inequalities on one enclosure of a solution, before the parameters are cut instead.
const ENCLOSURE_EFFORT: usize = 100_000;
/// A first try, on the equations as they are written, gets one part in so many of the work.
const FIRST_TRY: usize = 4;

impl Certifier<'_> {
    /// Whether the equations have exactly one solution in the box for each value of the other sides
    /// than `dependents`; and if `interior`, whether those satisfy the domain and the inequalities.
    pub fn holds_one_each(&self, dependents: &[usize], sides: &[Interval], interior: bool) -> bool {
        self.one_each(dependents, sides, interior, FOR_CHECKING)
    }

    /// The same, of the equations alone.
    pub fn holds_one_root_each(&self, dependents: &[usize], sides: &[Interval]) -> bool {
        let interior = false;
        self.holds_one_each(dependents, sides, interior)
    }

    /// Whether `check` confirms the box as that kind of root, with little work.
    pub fn confirms_root(&self, status: Status, sides: &[Interval]) -> bool {
        let interior = status == Status::Unique;
        self.one_each(&self.variables, sides, interior, FOR_SOLVING) || (interior && self.holds_one_exactly(sides))
    }

    /// Whether `check` confirms an inner box or a segment, with little work.
    pub fn confirms_piece(&self, claim: &Claim, sides: &[Interval]) -> bool {
        if claim.status() == Status::Inner {
            return self.problem.holds(sides) && self.is_feasible_throughout(sides, FOR_SOLVING);
        }
        let dependents: Vec<usize> = (0..sides.len()).filter(|j| !claim.parameters().contains(j)).collect();
        let interior = !claim.at_edge();
        dependents.len() == self.equations.count && self.one_each(&dependents, sides, interior, FOR_SOLVING)
    }

    /// For a box that holds one root of the equations: a box around that root which `check` can confirm, and its status.
    pub fn tighten(&self, sides: &[Interval], stopped: Stopped<'_>) -> Option<(Status, TightRoot)> {
        if self.equations.count != sides.len() {
            return None;
        }
        let tight = tight_root(&self.equations, &self.variables, sides, stopped)?;
        Some((if self.is_interior(&tight.enclosure) { Status::Unique } else { Status::Boundary }, tight))
    }

    /// An enclosure, within the box, of a solution for each value of the other sides than `dependents`.
    pub(super) fn solution_in(&self, dependents: &[usize], sides: &[Interval]) -> Option<Vec<Interval>> {
        let allowance = &self.allowance(&self.equations, sides, FOR_CHECKING);
        let uniqueness = Uniqueness { equations: &self.equations, dependents, allowance };
        uniqueness.solution_near(sides, sides).map(|solution| solution.enclosure)
    }

    /// `holds_one_each`, within that effort: first on the equations as they are written, then on the lifted ones.
    fn one_each(&self, dependents: &[usize], sides: &[Interval], interior: bool, effort: usize) -> bool {
        let attempt = |equations: &Functions, sides: &[Interval], effort: usize| {
            let allowance = &self.allowance(equations, sides, effort);
            let uniqueness = Uniqueness { equations, dependents, allowance };
            uniqueness.holds(sides, |enclosure| !interior || self.is_allowed(enclosure, allowance))
        };
        if attempt(&self.equations, sides, effort / FIRST_TRY) {
            return true;
        }
        let Some(lifted) = self.lifted() else { return false };
        attempt(&lifted.equations, &lifted.extended(sides, sides.len()), effort)
    }

    /// Whether the box is in the domain and satisfies the inequalities. It may have sides for the interval constants.
    fn is_allowed(&self, sides: &[Interval], allowance: &Allowance) -> bool {
        let own = &sides[..self.variables.len()];
        if !self.problem.holds(own) || !allowance.spend(self.inequalities.work()) {
            return false;
        }
        if self.satisfies_inequalities(own) {
            return true;
        }
        let attempt = self.try_inequalities(sides, ENCLOSURE_EFFORT);
        allowance.spend(attempt.work) && attempt.holds
    }

    fn allowance(&self, equations: &Functions, sides: &[Interval], effort: usize) -> Allowance {
        Allowance::new(effort, Krawczyk::work(equations, sides.len()) + self.inequalities.work())
    }
}
