//! The boxes that one CPU thread holds.

use std::time::{Duration, Instant};

use crate::interval::Interval;
use crate::interval::simd::LANES;
use crate::search::batch::Batch;
use crate::search::note::{Note, Stage};
use crate::search::queue::{Order, Queue};

/// With a thread on each core, a GPU's host thread would wait milliseconds for one after each submission, which takes
/// about as long. So the threads offer theirs this often.
const LONGEST_HOLD: Duration = Duration::from_micros(100);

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
    Finish,
}

pub struct ThreadQueues {
    /// For this thread's next rounds, unless it gives them away.
    pub(super) own: Queue,
    /// The same, but no GPU is to get them.
    pub(super) kept: Queue,
    ripe: Queue,
    narrow: Queue,
    /// When the thread last offered its core to another.
    yielded: Instant,
}

impl ThreadQueues {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self {
            own: Queue::new(dimension, order),
            kept: Queue::new(dimension, order),
            ripe: Queue::new(dimension, Order::DepthFirst),
            narrow: Queue::new(dimension, order),
            yielded: Instant::now(),
        }
    }

    /// Adds a box, and returns its sides to be filled in.
    #[inline]
    pub fn reserve(&mut self, note: Note) -> &mut [Interval] {
        let queue = match note.stage {
            Stage::Ripe => &mut self.ripe,
            Stage::Narrow => &mut self.narrow,
            _ if note.host_splits > 0 => &mut self.kept,
            _ => &mut self.own,
        };
        queue.reserve(note)
    }

    /// Whether it has nothing for this thread to do.
    pub fn is_idle(&self) -> bool {
        self.queues().all(Queue::is_empty)
    }

    /// Whether it has less than a batch of what a GPU returns.
    pub(super) fn has_room_for_a_parcel(&self) -> bool {
        self.kept.len().max(self.ripe.len()).max(self.narrow.len()) < LANES
    }

    /// Lets a GPU's host thread have the core, if it is waiting for one.
    pub(super) fn offer_core(&mut self) {
        if self.yielded.elapsed() > LONGEST_HOLD {
            std::thread::yield_now();
            self.yielded = Instant::now();
        }
    }

    /// The boxes that wait for a round.
    pub fn open(&self) -> usize {
        self.own.len() + self.kept.len()
    }

    pub fn fill(&mut self, batch: &mut Batch, proofs: Proofs) -> Purpose {
        let enough = if proofs == Proofs::AtOnce || self.open() == 0 { 1 } else { LANES };
        let (queue, purpose) = if self.ripe.len() >= enough {
            (&mut self.ripe, Purpose::Prove)
        } else if self.narrow.len() >= enough {
            (&mut self.narrow, Purpose::Finish)
        } else if self.kept.len() >= self.own.len().clamp(1, LANES) {
            (&mut self.kept, Purpose::Judge)
        } else {
            (&mut self.own, Purpose::Judge)
        };
        batch.fill(queue);
        purpose
    }

    pub fn queues(&self) -> impl Iterator<Item = &Queue> {
        [&self.own, &self.kept, &self.ripe, &self.narrow].into_iter()
    }

    pub fn into_queues(self) -> impl Iterator<Item = Queue> {
        [self.own, self.kept, self.ripe, self.narrow].into_iter()
    }
}
