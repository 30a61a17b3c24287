//! Turns proofs about a system's equations into claims about the whole problem.

use super::claim::{Claim, Status};
use super::inflation::Inflation;
use crate::budget::Stopped;
use crate::contract::{Evaluator, System};
use crate::interval::{Arithmetic, LaneSet, Pack, lane_of};
use crate::model::{Problem, Range};

/// What a solution must satisfy beyond the plain constraints of a `System`.
pub trait CompoundConstraints {
    /// Those of `lanes` in which they hold at every point.
    fn holds(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet;
}

#[derive(Clone, Copy)]
pub struct Attempt {
    /// The box holds no solution.
    pub empty: LaneSet,
    /// Every solution in the box is in its enclosure, for which `Prover::claim` speaks.
    pub proved: LaneSet,
    /// Proved, and all of the enclosure is in the domain and satisfies the other constraints.
    pub interior: LaneSet,
}

pub struct Prover<'s> {
    domain: &'s [Range],
    inflation: Inflation<'s>,
    values: Evaluator<'s>,
}

impl<'s> Prover<'s> {
    /// `system` has the problem's plain constraints. `None` where `Inflation::new` is.
    pub fn new(problem: &'s Problem, system: &'s System) -> Option<Self> {
        let domain = &problem.ranges[..problem.dimension()];
        Some(Self {
            domain,
            inflation: Inflation::new(system)?.scaled_to(domain),
            values: Evaluator::new(&system.tape),
        })
    }

    /// Tries to prove the solutions of the equations in the given boxes, and holds what it proves
    /// against the domain and the other constraints.
    pub fn attempt(
        &mut self,
        compounds: &mut impl CompoundConstraints,
        sides: &[Pack],
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) -> Attempt {
        let equations = self.inflation.solve(sides, lanes, stopped);
        let enclosures = self.inflation.enclosures();
        let tape = self.values.tape;
        let has_inequalities = tape.rows.len() > tape.equations;
        let (holding, failing) = if equations.proved.any() && has_inequalities {
            self.values.verdict(tape.equations, enclosures)
        } else {
            (LaneSet::ALL, LaneSet::NONE)
        };
        let proved = equations.proved - failing;
        let in_domain = (proved & holding)
            .filter(|lane| lane_of(enclosures, lane).zip(self.domain).all(|(side, range)| side.within(range.inner)));
        Attempt {
            empty: equations.empty | (equations.proved & failing),
            proved,
            interior: compounds.holds(enclosures, in_domain, stopped),
        }
    }

    /// After `attempt`: where the solutions of its proved lanes lie.
    pub fn enclosures(&self) -> &[Pack] {
        self.inflation.enclosures()
    }

    /// What `attempt` proved of the enclosure in that lane.
    pub fn claim(&self, attempt: &Attempt, lane: usize) -> Claim {
        let is_interior = attempt.interior.contains(lane);
        if !attempt.proved.contains(lane) {
            Claim::POSSIBLE
        } else if self.inflation.is_square() {
            Claim::proved(if is_interior { Status::Unique } else { Status::Boundary })
        } else {
            let parameters = (0..self.domain.len()).filter(|&j| self.inflation.is_parameter(j, lane));
            Claim::segment(!is_interior, parameters.collect())
        }
    }

    /// Boxes over which the Jacobian was computed and preconditioned.
    pub fn steps(&self) -> u64 {
        self.inflation.steps
    }
}

/// The lanes in which every constraint is defined and holds at every point, and the claim for
/// the part of such a box that is in the domain.
pub fn inner(constraints: &mut Evaluator<'_>, sides: &[Pack]) -> (LaneSet, Claim) {
    let (holding, _) = constraints.verdict(0, sides);
    (holding, Claim::proved(Status::Inner))
}
