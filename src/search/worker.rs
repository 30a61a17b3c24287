//! One thread's part of the search.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use super::paving::Paving;
use super::pool::Pool;
use super::queue::{Batch, Note, Order, Queue, Stage};
use super::{Goal, Judge, Pulse};
use crate::budget::{self, Exceeded, Stopped};
use crate::contract::{Counters, Cut};
use crate::interval::simd::LANES;
use crate::interval::{Interval, Pack, lane_of};
use crate::prove::{Claim, Status};

/// Boxes for a device are handed over this many at a time, unless the worker runs out first.
const OUTBOX: usize = 256;

/// Where a judge puts what is left of a batch. A box that goes nowhere is discarded.
pub struct Sink {
    pub queue: Queue,
    ripe: Queue,
    outbox: Queue,
    exporting: bool,
    /// Whether the round in hand may be abandoned. It may not once it has put a box here.
    is_tentative: bool,
    pub found: Paving,
    pub counters: Counters,
}

impl Sink {
    pub fn new(empty: &Queue, dimension: usize) -> Self {
        let (ripe, found) = (Queue::new(dimension, Order::DepthFirst), Paving::new(dimension));
        Self {
            queue: empty.emptied(),
            ripe,
            outbox: empty.emptied(),
            exporting: false,
            is_tentative: false,
            found,
            counters: Counters::default(),
        }
    }

    #[inline]
    fn commit(&mut self) {
        if std::mem::take(&mut self.is_tentative) {
            budget::commit();
        }
    }

    #[inline]
    pub fn requeue(&mut self, sides: &[Pack], lane: usize, note: Note) -> &mut [Interval] {
        self.commit();
        let queue = match note.stage {
            Stage::Ripe => &mut self.ripe,
            Stage::Open if self.exporting && !note.beyond_f32 => &mut self.outbox,
            _ => &mut self.queue,
        };
        let copy = queue.reserve(note);
        copy.iter_mut().zip(lane_of(sides, lane)).for_each(|(own, side)| *own = side);
        copy
    }

    /// Puts a ripe box, still marked so, back among those to be judged.
    pub fn retry(&mut self, sides: &[Pack], lane: usize, note: Note) {
        self.commit();
        self.queue.reserve(note).iter_mut().zip(lane_of(sides, lane)).for_each(|(own, side)| *own = side);
    }

    #[inline]
    pub fn split(&mut self, sides: &[Pack], lane: usize, note: Note, Cut { variable, gap }: Cut) {
        let note = Note { share: note.share / 2.0, ..note };
        self.counters.bisections += 1;
        self.requeue(sides, lane, note)[variable].lo = gap.hi;
        self.requeue(sides, lane, note)[variable].hi = gap.lo;
    }

    /// Records a box; or, unless it is to be `listed`, only counts it.
    pub fn report(&mut self, claim: &Claim, sides: impl IntoIterator<Item = Interval>, listed: bool) {
        self.commit();
        if listed { self.found.push(claim, sides) } else { self.found.tally(claim) }
    }

    pub fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.ripe.is_empty()
    }

    /// Has one batch judged. Ripe boxes wait until they fill one, unless proofs are wanted `early`.
    pub fn round(&mut self, judge: &mut dyn Judge, batch: &mut Batch, early: bool, stopped: Stopped<'_>) {
        let are_ripe = self.take(batch, early);
        self.judge(judge, batch, are_ripe, stopped);
    }

    /// Fills the batch, and says whether its boxes are ripe.
    fn take(&mut self, batch: &mut Batch, early: bool) -> bool {
        let are_ripe = self.ripe.len() >= if early || self.queue.is_empty() { 1 } else { LANES };
        batch.fill(if are_ripe { &mut self.ripe } else { &mut self.queue });
        are_ripe
    }

    fn judge(&mut self, judge: &mut dyn Judge, batch: &mut Batch, are_ripe: bool, stopped: Stopped<'_>) {
        if are_ripe {
            judge.prove(batch, self, stopped);
        } else {
            self.counters.boxes += batch.lanes.len() as u64;
            judge.judge(batch, self, stopped);
        }
    }

    pub fn queues(&self) -> [&Queue; 3] {
        [&self.queue, &self.ripe, &self.outbox]
    }

    pub fn pulse(&self) -> Pulse {
        let queues = self.queues();
        Pulse {
            boxes: self.counters.boxes,
            proved: self.found.proved(),
            undecided: self.found.count(Status::Possible),
            waiting: queues.iter().map(|queue| queue.len()).sum(),
            share: queues.iter().map(|queue| queue.share()).sum(),
            bytes: self.found.bytes() + queues.iter().map(|queue| queue.bytes()).sum::<usize>(),
            least_key: self.queue.least_key(),
        }
    }
}

pub struct Worker<'g> {
    /// Made when the first boxes arrive: most threads of a small search never need one.
    pub judge: Option<Box<dyn Judge + 'g>>,
    pub sink: Sink,
}

impl<'g> Worker<'g> {
    /// Searches until the search is over or halted.
    pub fn run(&mut self, goal: &'g dyn Goal, pool: &Pool, pulse: &Mutex<Pulse>, first: bool) {
        let mut batches = None;
        let publish = |sink: &Sink| *pulse.lock().unwrap_or_else(PoisonError::into_inner) = sink.pulse();
        for round in 0u64.. {
            let sink = &mut self.sink;
            let idle = sink.is_idle();
            if sink.outbox.len() >= if idle { 1 } else { OUTBOX } {
                pool.update(|stock| sink.outbox.transfer(&mut stock.open, usize::MAX));
            }
            if idle || round % 16 == 0 || goal.dimension() > 50 {
                publish(sink);
            }
            if pool.is_halted() || (idle && !pool.refill(true, |stock| pool.take_for_host(stock, &mut sink.queue))) {
                break;
            }
            if (1..=sink.counters.boxes).contains(&pool.head_start.load(Relaxed)) {
                pool.update(|_| pool.head_start.store(0, Relaxed));
            }
            if !sink.exporting && pool.is_exclusive() {
                let mut kept = std::mem::replace(&mut sink.queue, sink.outbox.emptied());
                while let Some((sides, note)) = kept.pop() {
                    if note.stage == Stage::Open && !note.beyond_f32 { &mut sink.outbox } else { &mut sink.queue }
                        .push(sides, note);
                }
            }
            sink.exporting = pool.is_exclusive();
            if !sink.is_idle() && self.round(goal, &mut batches, first, &|| pool.is_aborted()).is_err() {
                pool.abort();
            }
            let sink = &mut self.sink;
            if first && sink.found.solved() {
                pool.abort();
            }
            pool.share(&mut sink.queue);
        }
        publish(&self.sink);
    }

    /// `batches` are the one that is judged, and its boxes as they were. If a limit cuts the round short, those go
    /// back into the queue, and the judge, which may be in any state, is given up.
    fn round(
        &mut self,
        goal: &'g dyn Goal,
        batches: &mut Option<[Batch; 2]>,
        early: bool,
        stopped: Stopped<'_>,
    ) -> Result<(), Exceeded> {
        let judge = match &mut self.judge {
            Some(judge) => judge,
            none => none.insert(budget::require(|| goal.judge())?),
        };
        let [batch, original] = batches.get_or_insert_with(|| [(); 2].map(|()| Batch::new(goal.dimension())));
        let sink = &mut self.sink;
        let are_ripe = sink.take(batch, early);
        original.sides.copy_from_slice(&batch.sides);
        (original.notes, original.lanes) = (batch.notes, batch.lanes);
        sink.is_tentative = true;
        let judged = budget::require(|| sink.judge(&mut **judge, batch, are_ripe, stopped));
        sink.is_tentative = false;
        if judged.is_err() {
            original.lanes.iter().for_each(|lane| sink.retry(&original.sides, lane, original.notes[lane]));
            sink.counters.add(&judge.counters());
            self.judge = None;
        }
        judged
    }
}
