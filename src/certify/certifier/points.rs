//! Shows that a box holds a feasible point.

use super::Certifier;
use crate::certify::allowance::FOR_CHECKING;
use crate::interval::{Arithmetic, Interval};

impl Certifier<'_> {
    /// Whether the box holds a point that satisfies the domain and the plain constraints.
    pub fn holds_a_feasible_point(&self, sides: &[Interval]) -> bool {
        let is_in_domain = |j: usize| self.is_whole_domain(sides, j) || sides[j].within(self.problem.ranges[j].inner);
        (0..sides.len()).all(is_in_domain)
            && (self.is_feasible(sides) || self.is_solvable(sides) || self.is_feasible_throughout(sides, FOR_CHECKING))
    }

    /// Whether the inequalities hold at every point of the box, and the equations at some point.
    fn is_solvable(&self, sides: &[Interval]) -> bool {
        let Some(dependents) = self.solved_sides(sides) else { return false };
        (self.satisfies_inequalities(sides) || self.try_inequalities(sides, FOR_CHECKING).holds)
            && (self.solution_in(&dependents, sides).is_some() || self.holds_one_root_each(&dependents, sides))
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
        self.satisfies_inequalities(sides) && self.solution_in(dependents, sides).is_some()
    }
}
