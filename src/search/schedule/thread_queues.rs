//! The boxes that one CPU thread holds.

use super::suits_a_gpu;
use crate::interval::Interval;
use crate::interval::simd::LANES;
use crate::search::batch::Batch;
use crate::search::note::{Note, Stage};
use crate::search::queue::{Order, Queue};

/// When ripe boxes get their proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proofs {
    /// Or when no other box is left.
    InFullBatches,
    AtOnce,
}

/// What a batch was taken for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Judge,
    Prove,
}

pub struct ThreadQueues {
    /// For this thread's next rounds.
    pub(super) own: Queue,
    ripe: Queue,
    /// On their way to a GPU.
    pub(super) outbox: Queue,
    /// Whether every box that suits a GPU goes to the outbox.
    is_exporting: bool,
}

impl ThreadQueues {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self {
            own: Queue::new(dimension, order),
            ripe: Queue::new(dimension, Order::DepthFirst),
            outbox: Queue::new(dimension, order),
            is_exporting: false,
        }
    }

    /// Adds a box, and returns its sides to be filled in.
    #[inline]
    pub fn reserve(&mut self, note: Note) -> &mut [Interval] {
        if note.stage == Stage::Ripe {
            self.ripe.reserve(note)
        } else if self.is_exporting && suits_a_gpu(&note) {
            self.outbox.reserve(note)
        } else {
            self.own.reserve(note)
        }
    }

    /// Whether it has nothing for this thread to do.
    pub fn is_idle(&self) -> bool {
        self.own.is_empty() && self.ripe.is_empty()
    }

    pub fn fill(&mut self, batch: &mut Batch, proofs: Proofs) -> Purpose {
        let enough = if proofs == Proofs::AtOnce || self.own.is_empty() { 1 } else { LANES };
        if self.ripe.len() >= enough {
            batch.fill(&mut self.ripe);
            Purpose::Prove
        } else {
            batch.fill(&mut self.own);
            Purpose::Judge
        }
    }

    pub fn queues(&self) -> impl Iterator<Item = &Queue> {
        [&self.own, &self.ripe, &self.outbox].into_iter()
    }

    /// When it begins to export, the boxes that it has are sorted again.
    pub(super) fn set_exporting(&mut self, is_exporting: bool) {
        let begins = is_exporting && !self.is_exporting;
        self.is_exporting = is_exporting;
        if begins {
            let mut held = std::mem::replace(&mut self.own, self.outbox.emptied());
            while let Some((sides, note)) = held.pop() {
                self.reserve(note).copy_from_slice(sides);
            }
        }
    }
}
