//! Proves one claimed box again, within an allowance of work.

use super::Certifier;
use super::existence::Theorem;
use crate::certify::allowance::{Allowance, FOR_CHECKING, FOR_SOLVING};
use crate::certify::evaluation::Functions;
use crate::certify::theorems::constraint::Limit;
use crate::certify::theorems::krawczyk::Krawczyk;
use crate::certify::theorems::uniqueness::Uniqueness;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};

/// An existence test counts its operations unweighed. It gets at least these: more than the search spends.
const LEAST_EXISTENCE_EFFORT: usize = 400_000;
/// Operations for the inequalities on one enclosure of a solution, before the parameters are cut instead.
const ENCLOSURE_EFFORT: usize = 100_000;
/// A first try, on the equations as they are written, gets one part in so many of the work.
const FIRST_TRY: usize = 4;

impl Certifier<'_> {
    /// Whether the `wanted` constraints hold at every point of the box. Returns that, and the work it took.
    fn limits_hold(&self, wanted: impl Fn(&Limit) -> bool, sides: &[Interval], effort: usize) -> (bool, usize) {
        let Some(lifted) = self.lifted() else { return (false, 0) };
        let sides = lifted.extended(sides, self.variables.len());
        let allowance = Allowance::new(effort, lifted.limits.iter().map(|limit| limit.work() + sides.len()).sum());
        let before = allowance.left();
        let holds = lifted.limits.iter().filter(|limit| wanted(limit)).all(|limit| limit.holds(&sides, &allowance));
        (holds, before - allowance.left())
    }

    fn is_feasible_throughout(&self, sides: &[Interval], effort: usize) -> bool {
        self.is_feasible(sides) || self.limits_hold(|_| true, sides, effort).0
    }

    /// Whether the box is in the domain and satisfies the inequalities. It may have sides for the interval constants.
    fn is_allowed(&self, sides: &[Interval], allowance: &Allowance) -> bool {
        let own = &sides[..self.variables.len()];
        let thoroughly = || {
            let (holds, work) = self.limits_hold(|limit| !limit.atom.is_equation(), sides, ENCLOSURE_EFFORT);
            allowance.spend(work) && holds
        };
        self.problem.holds(own) && allowance.spend(self.inequalities.work()) && (self.satisfies(own) || thoroughly())
    }

    fn allowance(&self, equations: &Functions, sides: &[Interval], effort: usize) -> Allowance {
        Allowance::new(effort, Krawczyk::work(equations, sides.len()) + self.inequalities.work())
    }

    fn one_each(&self, dependents: &[usize], sides: &[Interval], interior: bool, effort: usize) -> bool {
        let attempt = |equations: &Functions, sides: &[Interval], effort: usize| {
            let allowance = &self.allowance(equations, sides, effort);
            Uniqueness { equations, dependents, allowance }
                .holds(sides, |enclosure| !interior || self.is_allowed(enclosure, allowance))
        };
        attempt(&self.equations, sides, effort / FIRST_TRY)
            || self
                .lifted()
                .is_some_and(|lifted| attempt(&lifted.equations, &lifted.extended(sides, sides.len()), effort))
    }

    /// An enclosure, within the box, of a solution for each value of the other sides than `dependents`.
    fn solution_in(&self, dependents: &[usize], sides: &[Interval]) -> Option<Vec<Interval>> {
        let allowance = &self.allowance(&self.equations, sides, FOR_CHECKING);
        let uniqueness = Uniqueness { equations: &self.equations, dependents, allowance };
        uniqueness.solution_near(sides, sides).map(|(_, enclosure)| enclosure)
    }

    pub fn is_inner(&self, sides: &[Interval]) -> bool {
        self.problem.holds(sides) && self.is_feasible_throughout(sides, FOR_CHECKING)
    }

    pub fn holds_a_solution(&self, sides: &[Interval]) -> bool {
        let regular = || {
            self.equations.count == sides.len()
                && self.solution_in(&self.variables, sides).is_some_and(|root| self.is_interior(&root))
        };
        let evaluations = FOR_CHECKING / self.equations.work();
        let effort = (evaluations * self.equations.cost()).max(LEAST_EXISTENCE_EFFORT);
        Theorem::ALL.into_iter().any(|theorem| self.exists(theorem, sides, effort, &|| false)) || regular()
    }

    /// Whether the equations have exactly one solution in the box for each value of the other sides
    /// than `dependents`; and if `interior`, whether those satisfy the domain and the inequalities.
    pub fn holds_one_each(&self, dependents: &[usize], sides: &[Interval], interior: bool) -> bool {
        self.one_each(dependents, sides, interior, FOR_CHECKING)
    }

    /// Whether `check` confirms the box as that kind of root, with little work.
    pub fn confirms_root(&self, status: Status, sides: &[Interval]) -> bool {
        self.one_each(&self.variables, sides, status == Status::Unique, FOR_SOLVING)
    }

    /// Whether `check` confirms an inner box or a segment, with little work.
    pub fn confirms_piece(&self, claim: &Claim, sides: &[Interval]) -> bool {
        if claim.status() == Status::Inner {
            return self.problem.holds(sides) && self.is_feasible_throughout(sides, FOR_SOLVING);
        }
        let dependents: Vec<usize> = (0..sides.len()).filter(|j| !claim.parameters().contains(j)).collect();
        dependents.len() == self.equations.count && self.one_each(&dependents, sides, !claim.at_edge(), FOR_SOLVING)
    }

    /// Whether that side is all of a domain that holds no double.
    fn is_whole_domain(&self, sides: &[Interval], j: usize) -> bool {
        let range = &self.problem.ranges[j];
        range.inner.is_empty() && sides[j] == range.outer
    }

    /// The sides of a feasible point's box that the equations were solved for, if there is one for each equation.
    pub fn solved_sides(&self, sides: &[Interval]) -> Option<Vec<usize>> {
        let is_solved = |&j: &usize| sides[j].width() > 0.0 && !self.is_whole_domain(sides, j);
        let dependents: Vec<usize> = (0..sides.len()).filter(is_solved).collect();
        (dependents.len() == self.equations.count && !dependents.is_empty()).then_some(dependents)
    }

    /// Whether `check` confirms a feasible point in the box at its first try, given its `solved_sides`.
    pub fn confirms_point(&self, dependents: &[usize], sides: &[Interval]) -> bool {
        self.satisfies(sides) && self.solution_in(dependents, sides).is_some()
    }

    /// Whether the box holds a point that satisfies the domain and the plain constraints.
    pub fn holds_a_feasible_point(&self, sides: &[Interval]) -> bool {
        let is_solvable = || {
            let Some(dependents) = self.solved_sides(sides) else { return false };
            let is_inequality = |limit: &Limit| !limit.atom.is_equation();
            (self.satisfies(sides) || self.limits_hold(is_inequality, sides, FOR_CHECKING).0)
                && (self.solution_in(&dependents, sides).is_some() || self.holds_one_each(&dependents, sides, false))
        };
        (0..sides.len()).all(|j| self.is_whole_domain(sides, j) || sides[j].within(self.problem.ranges[j].inner))
            && (self.is_feasible(sides) || is_solvable() || self.is_feasible_throughout(sides, FOR_CHECKING))
    }
}
