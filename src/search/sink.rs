//! What can be decided about a box, and where each decision sends it.

use super::batch::Batch;
use super::note::{Note, Stage};
use super::paving::Paving;
use super::queue::Order;
use super::schedule::ThreadQueues;
use crate::budget;
use crate::contract::{Counters, Cut};
use crate::interval::Interval;
use crate::prove::Claim;

/// What becomes of a box after a round. Only the first two need a proof: the others keep all of the box, but
/// for a cut's gap, so any choice among them is sound.
pub enum Decision {
    /// It holds nothing that the result must cover.
    Discard,
    /// All that it holds is in these sides, which go into the result with the claim.
    Enclose { claim: Claim, sides: Vec<Interval> },
    /// It goes into the result as `possible`.
    Report(Listing),
    /// Both parts wait for a round of their own.
    Split(Cut),
    /// Both parts wait for `Judge::prove`.
    SplitForProofs(Cut),
    /// It waits for another round on the CPU.
    Requeue,
    /// It waits for `Judge::prove`.
    Prove,
}

/// Whether a reported box is kept, or only adds to the count of its status.
#[derive(Clone, Copy)]
pub enum Listing {
    Listed,
    Counted,
}

impl Listing {
    pub fn listed_if(is_listed: bool) -> Self {
        if is_listed { Self::Listed } else { Self::Counted }
    }
}

/// Where a judge puts what is left of a batch: one thread's waiting boxes, and its part of the result.
pub struct Sink {
    pub(super) waiting: ThreadQueues,
    pub found: Paving,
    pub(super) counters: Counters,
    /// Whether the round in hand may be abandoned. It may not once it has put a box here.
    pub(super) is_tentative: bool,
}

impl Sink {
    pub(super) fn new(dimension: usize, order: Order) -> Self {
        Self {
            waiting: ThreadQueues::new(dimension, order),
            found: Paving::new(dimension),
            counters: Counters::default(),
            is_tentative: false,
        }
    }

    /// Does what was decided about the box in that lane.
    #[inline]
    pub fn carry_out(&mut self, decision: Decision, batch: &Batch, lane: usize) {
        let note = batch.notes[lane];
        match decision {
            Decision::Discard => {}
            Decision::Enclose { claim, sides } => self.report(&claim, sides, Listing::Listed),
            Decision::Report(listing) => self.report(&Claim::POSSIBLE, batch.lane(lane), listing),
            Decision::Split(cut) => self.split(batch, lane, cut, Stage::Open),
            Decision::SplitForProofs(cut) => self.split(batch, lane, cut, Stage::Ripe),
            Decision::Requeue => self.requeue(batch, lane, Note { stage: Stage::Host, ..note }),
            Decision::Prove => self.requeue(batch, lane, Note { stage: Stage::Ripe, ..note }),
        }
    }

    /// Has the box in that lane wait for what its new note says.
    #[inline]
    pub fn requeue(&mut self, batch: &Batch, lane: usize, note: Note) {
        self.copy(batch, lane, note);
    }

    /// Adds a box to the result.
    pub fn report(&mut self, claim: &Claim, sides: impl IntoIterator<Item = Interval>, listing: Listing) {
        self.commit();
        match listing {
            Listing::Listed => self.found.push(claim, sides),
            Listing::Counted => self.found.tally(claim),
        }
    }

    #[inline]
    fn split(&mut self, batch: &Batch, lane: usize, Cut { variable, gap }: Cut, stage: Stage) {
        let note = batch.notes[lane];
        let host_splits = note.host_splits.saturating_sub(1);
        let half = Note { stage, share: note.share / 2.0, host_splits, ..note };
        self.counters.bisections += 1;
        self.copy(batch, lane, half)[variable].lo = gap.hi;
        self.copy(batch, lane, half)[variable].hi = gap.lo;
    }

    /// Queues a copy of the box, and returns its sides.
    #[inline]
    fn copy(&mut self, batch: &Batch, lane: usize, note: Note) -> &mut [Interval] {
        self.commit();
        let copy = self.waiting.reserve(note);
        for (own, side) in copy.iter_mut().zip(batch.lane(lane)) {
            *own = side;
        }
        copy
    }

    #[inline]
    fn commit(&mut self) {
        if std::mem::take(&mut self.is_tentative) {
            budget::commit();
        }
    }
}
