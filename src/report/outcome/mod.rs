//! What a search has found.

mod head;
mod reach;
mod recorded;
mod stats;
mod unknown_fields;

pub use head::{Head, Sense, Stop, UsedDevice, Verdict};
pub use reach::Reach;
pub use recorded::Recorded;
pub use stats::{Network, Stats};
pub use unknown_fields::UnknownFields;

use crate::error::Error;
use crate::goal::{Kind, Witness};
use crate::interval::Interval;
use crate::model::Model;
use crate::prove::{Claim, Status};
use crate::search::Paving;

/// Boxes that together hold every solution, each with what has been proved of it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) head: Head,
    /// Each box, like each witness, has a side for each variable then for each objective, and then for each output.
    pub(crate) paving: Paving,
    pub(crate) witnesses: Vec<Witness>,
    /// False if the boxes were only counted.
    pub(crate) listed: bool,
    pub(crate) warnings: Vec<String>,
}

/// One box of an outcome.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure<'o> {
    claim: &'o Claim,
    sides: &'o [Interval],
    objectives: &'o [Interval],
    outputs: &'o [Interval],
}

pub fn column_names(variables: &[String], objectives: usize, outputs: &[String]) -> Vec<String> {
    let objective = |k: usize| if objectives == 1 { "objective".to_owned() } else { format!("objective {k}") };
    variables.iter().cloned().chain((1..=objectives).map(objective)).chain(outputs.iter().cloned()).collect()
}

fn pairs(sides: &[Interval]) -> Vec<[f64; 2]> {
    sides.iter().map(|side| [side.lo, side.hi]).collect()
}

impl Outcome {
    /// False if the search was stopped. What it had not searched is then `Status::Pending`.
    pub fn is_complete(&self) -> bool {
        self.paving.count(Status::Pending) == 0
    }

    /// The variables' names, in the order of a box's sides.
    pub fn variables(&self) -> &[String] {
        &self.head.variables
    }

    /// How many boxes have this status.
    pub fn count(&self, status: Status) -> u64 {
        self.paving.count(status)
    }

    /// The boxes, ordered by status and then by their bounds.
    pub fn boxes(&self) -> impl ExactSizeIterator<Item = Enclosure<'_>> {
        self.paving.iter().map(|(claim, all)| {
            let [sides, objectives, outputs] = self.parts(all);
            Enclosure { claim, sides, objectives, outputs }
        })
    }

    /// The names of the model's outputs, in the order of [`Enclosure::outputs`].
    pub fn outputs(&self) -> &[String] {
        &self.head.outputs
    }

    /// The sides of a box's variables, of its objectives and of its outputs.
    pub(crate) fn parts<'s>(&self, sides: &'s [Interval]) -> [&'s [Interval]; 3] {
        let (variables, rest) = sides.split_at(self.head.variables.len());
        let (objectives, outputs) = rest.split_at(self.head.senses.len());
        [variables, objectives, outputs]
    }

    /// Leaves the sides that a search and its proofs have.
    pub(crate) fn remove_outputs(&mut self) {
        if std::mem::take(&mut self.head.outputs).is_empty() {
            return;
        }
        let mut paving = self.paving.emptied();
        paving.dimension = self.head.variables.len() + self.head.senses.len();
        for (claim, sides) in self.paving.iter() {
            paving.push(claim, sides.iter().copied());
        }
        for witness in &mut self.witnesses {
            witness.truncate(paving.dimension);
        }
        self.paving = paving;
    }

    /// For a global optimisation, bounds on the optimum. Both are infinite if nothing is feasible.
    pub fn objective(&self) -> Option<[f64; 2]> {
        self.head.objective.map(|optimum| [optimum.lo, optimum.hi])
    }

    /// For a global optimisation, a tiny box that is proved to hold a feasible point, the best found.
    pub fn best_point(&self) -> Option<Vec<[f64; 2]>> {
        self.best_witness().map(|witness| pairs(&witness[..self.head.variables.len()]))
    }

    pub(crate) fn best_witness(&self) -> Option<&Witness> {
        if self.head.kind == Kind::Optimum { self.witnesses.first() } else { None }
    }

    /// The names of all a box's sides: the variables, the objectives and the outputs.
    pub(crate) fn columns(&self) -> Vec<String> {
        column_names(&self.head.variables, self.head.senses.len(), &self.head.outputs)
    }

    pub(crate) fn belongs_to(&self, model: &Model) -> Result<(), Error> {
        let head = &self.head;
        let objectives = &model.problem.objectives;
        let agrees = head.fingerprint == model.fingerprint
            && head.variables == model.variables()
            && objectives.iter().map(Sense::of).eq(head.senses.iter().copied())
            && objectives.is_empty() == (head.kind == Kind::System);
        if !agrees {
            return Err(Error::input(
                "the result is for another model, or for other values of --set: their fingerprints or variables differ",
            ));
        }
        Ok(())
    }

    /// Faults of a GPU, whose work the CPU took over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl<'o> Enclosure<'o> {
    /// What has been proved of this box.
    pub fn status(&self) -> Status {
        self.claim.status()
    }

    /// The lower and the upper bound of each variable.
    pub fn bounds(&self) -> Vec<[f64; 2]> {
        pairs(self.sides)
    }

    /// Bounds on each objective at the solutions in the box.
    pub fn objectives(&self) -> Vec<[f64; 2]> {
        pairs(self.objectives)
    }

    /// Bounds on each output, wherever it is defined in the box.
    pub fn outputs(&self) -> Vec<[f64; 2]> {
        pairs(self.outputs)
    }

    /// For a segment, the variables, counted from zero, for each value of which it holds one solution.
    pub fn parameters(&self) -> &'o [usize] {
        self.claim.parameters()
    }

    /// Whether part of a segment may lie outside the domain or an inequality.
    pub fn at_edge(&self) -> bool {
        self.claim.at_edge()
    }
}
