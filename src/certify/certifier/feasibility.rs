//! Shows that every point of a box satisfies the constraints.

use super::Certifier;
use crate::certify::allowance::{Allowance, FOR_CHECKING};
use crate::certify::exact::vanish_throughout;
use crate::certify::theorems::constraint::Constraint;
use crate::interval::{Arithmetic, Interval, Precise, Tight};

/// What came of trying constraints on the lifted model.
pub(super) struct Attempt {
    pub holds: bool,
    /// In operations.
    pub work: usize,
}

impl Certifier<'_> {
    /// Whether every point of the box is in the domain and satisfies the plain constraints.
    pub fn is_inner(&self, sides: &[Interval]) -> bool {
        self.problem.holds(sides) && self.is_feasible_throughout(sides, FOR_CHECKING)
    }

    /// Whether every point of the box is in the domain and satisfies the inequalities. Compound
    /// constraints are beyond the certifier, so with those it never is.
    pub(super) fn is_interior(&self, sides: &[Interval]) -> bool {
        self.problem.holds(sides) && self.problem.compounds().next().is_none() && self.satisfies_inequalities(sides)
    }

    /// Whether every plain constraint holds at every point of the box, by its range on the whole box.
    pub fn is_feasible(&self, sides: &[Interval]) -> bool {
        self.equations.residuals(sides).iter().all(|value| *value == Interval::ZERO)
            && self.satisfies_inequalities(sides)
    }

    /// The same, with a second try on the lifted model.
    pub(super) fn is_feasible_throughout(&self, sides: &[Interval], effort: usize) -> bool {
        self.is_feasible(sides) || self.is_plateau(sides, effort) || self.try_constraints(|_| true, sides, effort).holds
    }

    /// Whether there are equations, and every plain constraint holds throughout as those cancel exactly.
    fn is_plateau(&self, sides: &[Interval], effort: usize) -> bool {
        self.equations.count > 0
            && self.are_equations_flat(sides)
            && (self.satisfies_inequalities(sides) || self.try_inequalities(sides, effort).holds)
    }

    /// Whether the equations hold at every point of the box, as they cancel exactly there.
    pub fn are_equations_flat(&self, sides: &[Interval]) -> bool {
        vanish_throughout(&self.problem.graph, &self.equation_nodes, sides)
    }

    /// The plain inequalities alone, by their ranges on the whole box.
    pub(super) fn satisfies_inequalities(&self, sides: &[Interval]) -> bool {
        let are_allowed = |ranges: Vec<Precise>| {
            ranges.iter().zip(&self.inequality_atoms).all(|(value, atom)| value.bounds().within(atom.range.inner))
        };
        self.inequalities.values.run(sides).is_some_and(|natural| are_allowed(natural.ranges))
            || self.inequalities.ranges(sides).is_some_and(are_allowed)
    }

    /// The second try for the plain inequalities alone.
    pub(super) fn try_inequalities(&self, sides: &[Interval], effort: usize) -> Attempt {
        self.try_constraints(|constraint| !constraint.atom.is_equation(), sides, effort)
    }

    /// Tries to show that the `wanted` constraints hold at every point of the box.
    fn try_constraints(&self, wanted: impl Fn(&Constraint) -> bool, sides: &[Interval], effort: usize) -> Attempt {
        let Some(lifted) = self.lifted() else { return Attempt { holds: false, work: 0 } };
        let sides = lifted.extended(sides, self.variables.len());
        let step = lifted.constraints.iter().map(|constraint| constraint.work() + sides.len()).sum();
        let allowance = Allowance::new(effort, step);
        let before = allowance.left();
        let mut constraints = lifted.constraints.iter().filter(|constraint| wanted(constraint));
        let holds = constraints.all(|constraint| constraint.holds(&sides, &allowance));
        Attempt { holds, work: before - allowance.left() }
    }
}
