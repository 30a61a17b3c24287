//! One turn of the loop: a batch is taken from a thread's queues, and judged.

use super::batch::Batch;
use super::goal::Judge;
use super::note::Note;
use super::paving::Paving;
use super::queue::{Order, Queue};
use super::schedule::{Proofs, Purpose};
use super::sink::Sink;
use crate::budget::{self, Exceeded, Stopped};
use crate::interval::Interval;

fn judge_batch(judge: &mut dyn Judge, purpose: Purpose, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
    match purpose {
        Purpose::Prove => judge.prove(batch, sink, stopped),
        Purpose::Finish => judge.finish(batch, sink, stopped),
        Purpose::Judge => {
            sink.counters.boxes += batch.lanes.len() as u64;
            judge.judge(batch, sink, stopped);
        }
    }
}

/// Rounds that a limit on time or memory may cut short.
pub(super) struct Rounds {
    proofs: Proofs,
    batch: Batch,
    /// The batch as it was before the round.
    original: Batch,
}

impl Rounds {
    pub fn new(dimension: usize, proofs: Proofs) -> Self {
        Self { proofs, batch: Batch::new(dimension), original: Batch::new(dimension) }
    }

    /// After an error the boxes are back in the queues as they were, but the judge may be in any state.
    pub fn run(&mut self, judge: &mut dyn Judge, sink: &mut Sink, stopped: Stopped<'_>) -> Result<(), Exceeded> {
        let purpose = sink.waiting.fill(&mut self.batch, self.proofs);
        self.original.copy_from(&self.batch);
        sink.is_tentative = true;
        let judged = budget::require(|| judge_batch(judge, purpose, &mut self.batch, sink, stopped));
        sink.is_tentative = false;
        if judged.is_err() {
            for lane in self.original.lanes {
                sink.requeue(&self.original, lane, self.original.notes[lane]);
            }
        }
        judged
    }
}

/// A small search within another, on the calling thread, whose boxes go into no result.
pub struct Subsearch {
    sink: Sink,
    batch: Batch,
}

impl Subsearch {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self { sink: Sink::new(dimension, order), batch: Batch::new(dimension) }
    }

    pub fn push(&mut self, sides: &[Interval], note: Note) {
        self.sink.waiting.reserve(note).copy_from_slice(sides);
    }

    pub fn round(&mut self, judge: &mut dyn Judge, stopped: Stopped<'_>) {
        let purpose = self.sink.waiting.fill(&mut self.batch, Proofs::AtOnce);
        judge_batch(judge, purpose, &mut self.batch, &mut self.sink, stopped);
    }

    pub fn is_over(&self) -> bool {
        self.sink.waiting.is_idle()
    }

    /// After its first round, on no more than a batch: the boxes that were split, or wait for another.
    pub(super) fn unfinished_in_one_round(&self) -> usize {
        self.sink.waiting.open() - self.sink.counters.bisections as usize
    }

    /// Those that have been reported, and those that still wait.
    pub fn boxes(&self) -> impl Iterator<Item = &[Interval]> {
        let waiting = self.sink.waiting.queues().flat_map(Queue::iter).map(|(sides, _)| sides);
        self.sink.found.iter().map(|(_, sides)| sides).chain(waiting)
    }

    pub fn found(&self) -> &Paving {
        &self.sink.found
    }
}
