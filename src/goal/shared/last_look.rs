//! Whether the narrow boxes that a GPU leaves undecided are worth a round of the CPU's tools before they are listed.
//!
//! Some batches always get one. While that decides a good part of their boxes, all do.

use crate::budget::Stopped;
use crate::prove::Status;
use crate::search::{Batch, Judge, Sink};

/// One batch in so many is tried, and the first.
const TRIAL_PERIOD: u32 = 32;
/// The share of decided boxes from which on all are judged, and the weight of the past in its running mean.
const WORTHWHILE: f64 = 0.2;
const MEMORY: f64 = 0.9;

#[derive(Clone, Copy, Default)]
pub struct LastLook {
    batches: u32,
    decided: f64,
}

impl LastLook {
    pub fn is_due(&mut self) -> bool {
        self.batches = self.batches.wrapping_add(1);
        self.batches % TRIAL_PERIOD == 1 || self.decided > WORTHWHILE
    }

    /// Has the judge decide about the batch, and returns what is known afterwards.
    pub fn after_judging(
        self,
        judge: &mut dyn Judge,
        batch: &mut Batch,
        sink: &mut Sink,
        stopped: Stopped<'_>,
    ) -> Self {
        let count = batch.lanes.len() as f64;
        let before = sink.found.count(Status::Possible);
        judge.judge(batch, sink, stopped);
        let undecided = (sink.found.count(Status::Possible) - before) as f64;
        Self { decided: MEMORY * self.decided + (1.0 - MEMORY) * (1.0 - undecided / count), ..self }
    }
}
