//! What the search asks of a kind of problem. The answers are in `src/goal/`.

use super::batch::Batch;
use super::paving::Paving;
use super::queue::Order;
use super::sink::Sink;
use crate::budget::Stopped;
use crate::contract::Counters;
use crate::gpu::{Cutoffs, Offload};
use crate::interval::Interval;

/// A box that is proved to hold a feasible point, followed by enclosures of its costs.
pub type Witness = Vec<Interval>;

/// What a search is for. All threads share it.
pub trait Goal: Send + Sync {
    /// The sides of a box: the model's variables, and perhaps the goal's own after them.
    fn dimension(&self) -> usize;

    /// The accuracy that the result records.
    fn eps(&self) -> f64;

    fn order(&self) -> Order {
        Order::DepthFirst
    }

    /// Boxes that hold every solution, to begin with.
    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>>;

    /// A judge for one thread.
    fn new_judge(&self) -> Box<dyn Judge + '_>;

    /// One for copies of boxes, whose decisions are thrown away. Other judges may learn of its witnesses, and of
    /// nothing else.
    fn new_trial_judge(&self) -> Box<dyn Judge + '_> {
        self.new_judge()
    }

    /// What a GPU is told once, and what it is told again for each submission.
    fn offload(&self) -> Offload<'_>;
    fn cutoffs(&self) -> Cutoffs {
        Cutoffs::default()
    }

    /// Whether its judges prove solutions, so that a search of a GPU's discard could show that to be wrong.
    fn proves_solutions(&self) -> bool {
        false
    }

    /// Whether one of the witnesses lies in the box, with its costs. That too would show it.
    fn has_witness_in(&self, _sides: &[Interval]) -> bool {
        false
    }

    /// Narrows a waiting box by what has been learnt since it was made. False if nothing is left.
    fn refresh(&self, _sides: &mut [Interval]) -> bool {
        true
    }

    /// Tells it that all that its judges have reported is thrown away.
    fn begin_again(&self) {}

    /// Makes a result of what the search found. Once `hurried` answers true, it must soon return.
    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving;

    /// Of the work done in `start` and `conclude`.
    fn counters(&self) -> Counters {
        Counters::default()
    }

    /// The feasible points by which the search prunes. Checkpoints carry these, and no other state.
    fn witnesses(&self) -> Vec<Witness> {
        Vec::new()
    }

    /// Those found since the last call, for other processes.
    fn new_witnesses(&self) -> Vec<Witness> {
        Vec::new()
    }

    /// Takes witnesses from elsewhere, each only if it can be proved again.
    fn learn(&self, _witnesses: &[Witness]) {}

    /// Encloses the least cost, given the least over the boxes that are left. A goal that answers must give
    /// each box the lower bound of its cost as its priority, which is what a progress report passes here.
    fn optimum(&self, _least: f64) -> Option<Interval> {
        None
    }
}

/// One thread's tools for a goal.
pub trait Judge: Send {
    /// Narrows the boxes, and puts every part that may hold a solution into the sink. A box that goes nowhere
    /// is discarded. Once `stopped` answers true, it should requeue what it has not decided.
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>);

    /// The same for boxes on which it has decided `Prove`.
    fn prove(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        self.judge(batch, sink, stopped);
    }

    /// The same for boxes that a GPU has left undecided, and no wider than the accuracy.
    fn finish(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        self.judge(batch, sink, stopped);
    }

    /// Looks for witnesses from the middles of the boxes.
    fn try_points(&mut self, _batch: &Batch, _stopped: Stopped<'_>) {}

    fn counters(&self) -> Counters;
}
