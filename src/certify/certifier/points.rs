//! Shows that a box holds a feasible point.

use super::Certifier;
use crate::certify::allowance::FOR_CHECKING;
use crate::certify::exact;
use crate::certify::theorems::krawczyk::contains;
use crate::interval::{Arithmetic, Interval};

/// How often a point's box is widened so that the same proof keeps the point within it.
const WIDENINGS: usize = 4;

impl Certifier<'_> {
    /// Whether the box holds a point that satisfies the domain and the plain constraints.
    pub fn holds_a_feasible_point(&self, sides: &[Interval]) -> bool {
        let is_in_domain = |j: usize| self.is_whole_domain(sides, j) || sides[j].within(self.problem.ranges[j].inner);
        let is_in_domain = (0..sides.len()).all(is_in_domain);
        (is_in_domain && (self.is_feasible(sides) || self.is_solvable(sides)))
            || self.holds_a_point_exactly(sides)
            || (is_in_domain && self.is_feasible_throughout(sides, FOR_CHECKING))
    }

    /// The same, by the one proof that allows for constraints which bind or depend on each other.
    pub fn holds_a_point_exactly(&self, sides: &[Interval]) -> bool {
        exact::feasible_point(self.problem, sides).is_some_and(|point| contains(sides, &point))
    }

    /// A narrow box in or beside a small one, for which `holds_a_point_exactly` is true.
    pub fn point_near(&self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let mut tight = exact::feasible_point(self.problem, sides)?;
        for _ in 0..WIDENINGS {
            let again = exact::feasible_point(self.problem, &tight)?;
            if contains(&tight, &again) {
                return Some(tight);
            }
            for (side, other) in tight.iter_mut().zip(again).filter(|(side, other)| !other.within(**side)) {
                *side = side.hull(other).inflate(other.width());
            }
        }
        None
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
