//! Proves roots again from the model as it was written, and tightens them.

mod claims;
mod collect;
mod existence;
mod lifted;

use std::sync::OnceLock;

pub use existence::Theorem;

use super::evaluation::Functions;
use super::theorems::krawczyk::{Krawczyk, contains};
use crate::budget::{self, Stopped};
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::{Atom, Problem};
use crate::prove::Status;
use lifted::Lifted;

/// The inverse is dense, so beyond this size a root is left as the search proved it.
const LARGEST_SYSTEM: usize = 2000;

pub struct Certifier<'p> {
    pub(super) problem: &'p Problem,
    pub equations: Functions,
    pub(super) inequalities: Functions,
    pub(super) limits: Vec<Atom>,
    pub(super) variables: Vec<usize>,
    lifted: OnceLock<Option<Lifted>>,
}

impl<'p> Certifier<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (equations, limits): (Vec<Atom>, Vec<Atom>) = problem.atoms().into_iter().partition(Atom::is_equation);
        let mut graph = problem.graph.clone();
        let mut compile =
            |atoms: &[Atom]| Functions::new(&mut graph, &atoms.iter().map(|atom| atom.node).collect::<Vec<_>>());
        let (equations, inequalities) = (compile(&equations), compile(&limits));
        let variables = (0..problem.dimension()).collect();
        Self { problem, equations, inequalities, limits, variables, lifted: OnceLock::new() }
    }

    /// Most boxes are confirmed without it. `None` if the limits of a run leave no room for it.
    pub(super) fn lifted(&self) -> Option<&Lifted> {
        self.lifted.get_or_init(|| budget::attempt(|| Lifted::new(self.problem))).as_ref()
    }

    /// Whether every point of the box is in the domain and satisfies the inequalities. Compound
    /// constraints are beyond the certifier, so with those it never is.
    pub(super) fn is_interior(&self, sides: &[Interval]) -> bool {
        self.problem.holds(sides) && self.problem.compounds().next().is_none() && self.satisfies(sides)
    }

    /// Whether every plain constraint holds at every point of the box.
    pub fn is_feasible(&self, sides: &[Interval]) -> bool {
        self.residuals(sides).iter().all(|value| *value == Interval::ZERO) && self.satisfies(sides)
    }

    /// The plain inequalities alone.
    pub(super) fn satisfies(&self, sides: &[Interval]) -> bool {
        let holds = |ranges: Vec<crate::interval::Precise>| {
            ranges.iter().zip(&self.limits).all(|(value, atom)| value.bounds().within(atom.range.inner))
        };
        let natural = || self.inequalities.values.run(sides).is_some_and(|(ranges, _)| holds(ranges));
        natural() || self.inequalities.ranges(sides).is_some_and(holds)
    }

    /// For a box that holds one root of the equations: a box around that root which the operator
    /// maps into itself, so that `check` can confirm it however narrow it is, and its status.
    pub fn tighten(&self, sides: &[Interval], stopped: Stopped<'_>) -> Option<(Status, Vec<Interval>)> {
        (self.equations.count == sides.len() && sides.len() <= LARGEST_SYSTEM).then_some(())?;
        let mut start = sides.to_vec();
        // A region that is barely wider than its image leaves no room to settle in, so it is grown again.
        for _ in 0..4 {
            let (operator, region, image) = Krawczyk::inflate(&self.equations, &self.variables, &start, stopped)?;
            if let Some(tight) = settle(&operator, &region, image) {
                return Some((if self.is_interior(&tight) { Status::Unique } else { Status::Boundary }, tight));
            }
            start = region.iter().map(|side| side.inflate(side.width())).collect();
        }
        None
    }
}

/// With room for the image under a slightly different operator. At zero no unit in the last place gives that room.
fn padded(side: Interval) -> Interval {
    let share = if side.contains(0.0) && side.width() < 1e-14 { 1.0 } else { 1.0 / 64.0 };
    if side.width() > 0.0 { side.inflate(share * side.width()) } else { side }
}

/// From `tight`, the image of the `region`: a narrow box in it that the operator maps into itself.
fn settle(operator: &Krawczyk<'_>, region: &[Interval], mut tight: Vec<Interval>) -> Option<Vec<Interval>> {
    for step in 0..12 {
        let image = operator.image(&tight)?;

        let padded: Vec<Interval> = image.iter().copied().map(padded).collect();
        let shrinking =
            padded.iter().zip(&tight).any(|(new, old)| new.width() < 0.25 * old.width() && old.width() > 1e-200);
        if contains(&tight, &padded) && (!shrinking || step > 3) {
            return Some(tight);
        }
        // Once it has stopped shrinking, grow it about its middle, so that the image stays put.
        let grown =
            |(old, new): (&Interval, &Interval)| old.middle().inflate((old.hull(*new) - old.middle()).magnitude());
        tight = if shrinking && step <= 3 { padded } else { tight.iter().zip(&padded).map(grown).collect() };
        contains(region, &tight).then_some(())?;
    }
    None
}
