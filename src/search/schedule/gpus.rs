//! The scheduler as the GPUs see it.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::stock::{Demand, Stock};
use super::{Scheduler, suits_a_gpu};
use crate::budget::machine;
use crate::interval::Interval;
use crate::search::note::Note;
use crate::search::queue::Queue;
use crate::search::snapshot::Snapshot;

/// Under `auto`, no adapter is looked for until the search has run this long and has this many boxes waiting.
const TIME_WORTH_A_GPU: Duration = Duration::from_millis(250);
const QUEUE_WORTH_A_GPU: usize = 32;

/// At the top of the tree the CPU's dearer tools pay most, and a GPU would be nearly empty. So the CPU goes
/// first, for so many boxes for each variable beyond a few.
const HEAD_START_PER_VARIABLE: u64 = 4;
const VARIABLES_WITHOUT_HEAD_START: usize = 3;

/// The boxes in a parcel: at first, so that every thread soon has some, and at most.
const FIRST_PARCEL: usize = 8;
const LARGEST_PARCEL: usize = 512;
/// However small a GPU's buffers are, the threads may fall so far behind it.
const SHORTEST_BACKLOG: usize = 1 << 14;

pub fn is_worth_a_gpu(elapsed: Duration, snapshot: &Snapshot) -> bool {
    elapsed > TIME_WORTH_A_GPU && snapshot.waiting > QUEUE_WORTH_A_GPU && machine::has_addresses_to_spare()
}

/// Boxes on their way from a GPU to the stock. They have all arrived when it is dropped.
pub struct Delivery<'s> {
    scheduler: &'s Scheduler,
    open: Queue,
    parcel: Queue,
    parcel_size: usize,
}

impl Delivery<'_> {
    pub fn push(&mut self, sides: &[Interval], note: Note) {
        let queue = if suits_a_gpu(&note) { &mut self.open } else { &mut self.parcel };
        queue.push(sides, note);
        if self.parcel.len() == self.parcel_size || self.open.len() == LARGEST_PARCEL {
            self.flush();
            self.parcel_size = (self.parcel_size + FIRST_PARCEL).min(LARGEST_PARCEL);
        }
    }

    fn flush(&mut self) {
        if self.open.is_empty() && self.parcel.is_empty() {
            return;
        }
        let empty = self.parcel.emptied();
        let parcel = std::mem::replace(&mut self.parcel, empty);
        self.scheduler.pool.update(|stock| {
            self.open.transfer(&mut stock.open, usize::MAX);
            self.scheduler.reserve(parcel, stock);
        });
    }
}

impl Drop for Delivery<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}

impl Scheduler {
    /// Between runs. Returns its number.
    pub fn add_gpu(&self, variables: usize) -> usize {
        let beyond_a_few = variables.saturating_sub(VARIABLES_WITHOUT_HEAD_START);
        self.head_start.store(HEAD_START_PER_VARIABLE * beyond_a_few as u64, Relaxed);
        let demands = &mut self.pool.lock().stock.demands;
        demands.push(Demand::default());
        demands.len() - 1
    }

    /// For a GPU that has failed, and holds no boxes.
    pub fn drop_gpu(&self) {
        self.pool.resign();
    }

    /// For a GPU that holds no boxes. It gets none before `rests_until`, and `None` if none will come.
    pub fn await_boxes(&self, demand: Demand, rests_until: Instant) -> Option<Queue> {
        let mut boxes = self.empty.emptied();
        let is_fed = self.pool.wait_for_boxes(Some(rests_until), |stock| {
            self.load(&mut boxes, demand, stock);
            !boxes.is_empty()
        });
        is_fed.then_some(boxes)
    }

    /// For one that holds some: what there is for it now. The threads hear what it still lacks.
    pub fn top_up(&self, demand: Demand) -> Queue {
        let mut boxes = self.empty.emptied();
        self.load(&mut boxes, demand, &mut self.pool.lock().stock);
        boxes
    }

    fn load(&self, boxes: &mut Queue, demand: Demand, stock: &mut Stock) {
        stock.offered.transfer(boxes, demand.room);
        if self.head_start.load(Relaxed) == 0 {
            let spare = if demand.goes_first { stock.open.len() } else { stock.open.len() / 2 };
            stock.open.transfer(boxes, spare.min(demand.boxes.saturating_sub(boxes.len())));
        }
        let lacking = if demand.goes_first || boxes.is_empty() { demand.boxes.saturating_sub(boxes.len()) } else { 0 };
        self.post(Demand { boxes: lacking, ..demand }, stock);
    }

    /// For a GPU that will take no boxes for a while.
    pub fn withdraw_demand(&self, gpu: usize) {
        self.pool.update(|stock| self.post(Demand { gpu, ..Demand::default() }, stock));
    }

    /// What is on offer to nobody goes back to the threads.
    fn post(&self, demand: Demand, stock: &mut Stock) {
        stock.demands[demand.gpu] = demand;
        if !stock.offered.is_empty()
            && stock.demands.iter().all(|demand| demand.boxes == 0)
            && stock.threshold().is_none()
        {
            stock.offered.transfer(&mut stock.open, usize::MAX);
            self.pool.wake();
        }
        self.is_a_gpu_hungry.store(stock.unmet_demand() > 0, Relaxed);
        self.is_a_gpu_at_work.store(stock.demands.iter().any(|demand| demand.room > 0 || demand.goes_first), Relaxed);
        self.threshold.store(stock.threshold().map_or(f64::NAN, |threshold| threshold.cost).to_bits(), Relaxed);
    }

    pub fn delivery(&self) -> Delivery<'_> {
        Delivery {
            scheduler: self,
            open: self.empty.emptied(),
            parcel: self.empty.emptied(),
            parcel_size: FIRST_PARCEL,
        }
    }

    /// The boxes that wait for the threads alone.
    pub fn backlog(&self) -> usize {
        self.backlog.load(Relaxed)
    }

    /// Whether more than so many do.
    pub fn are_threads_behind(&self, backlog: usize) -> bool {
        self.backlog() > backlog.max(SHORTEST_BACKLOG)
    }

    /// Waits until they are not, or the search is halted.
    pub fn await_threads(&self, backlog: usize) {
        self.pool.wait_until(|| !self.are_threads_behind(backlog));
    }

    /// Workers that wait for boxes.
    pub fn hungry(&self) -> usize {
        self.pool.hungry()
    }
}
