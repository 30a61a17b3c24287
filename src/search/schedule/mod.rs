//! Who gets which boxes. The rules are here and in `gpus`; the `stock` of the `pool`, and `thread_queues`, keep boxes
//! sorted by them. None can lose a solution: a box is always with exactly one thread, one device, or the stock between
//! them, unless `Goal::refresh` finds it empty on its way to a GPU.
//!
//! - A thread keeps the boxes that it makes, and gives half away when another worker is hungry.
//! - A GPU joins a search that lasts. After the CPU's head start it gets half of a thread's boxes, as a trial.
//! - Once its work has been found useful it is kept full first: the threads give it all that it lacks for a round.
//!   In a best-first search they also give it every box that is cheaper than those which it is working on.
//! - But if the threads can keep up with it, it goes on getting halves, and idle threads get their share of its stack.
//! - What it returns goes to the threads before their own boxes, and it waits if they fall far behind.
//!
//! The rules are the same for every adapter. What a GPU gives back, and when, is up to `search::device`.
//! Between the processes of an MPI job, `solve/ranks.rs` pairs idle ranks with busy ones.

mod gpus;
mod pool;
mod stock;
mod thread_queues;

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

pub use gpus::{Delivery, is_worth_a_gpu};
use pool::Pool;
use stock::Threshold;
pub use stock::{Demand, Stock};
pub use thread_queues::{Proofs, Purpose, ThreadQueues};

use super::note::{Note, Stage};
use super::queue::{Order, Queue};
use crate::interval::Interval;

/// The most boxes that change hands at once between threads.
const LARGEST_GIFT: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// No work is lost, and one thread goes on afterwards exactly as if it had not paused.
    AfterRound,
    /// The present rounds are cut short too.
    Now,
}

/// A box that waits for a proof does not, nor one that a GPU has lately given up.
fn suits_a_gpu(note: &Note) -> bool {
    note.host_splits == 0 && note.stage != Stage::Ripe
}

pub struct Scheduler {
    threads: usize,
    /// Of the search's dimension and order.
    empty: Queue,
    pool: Pool,
    is_aborted: AtomicBool,
    /// The GPUs get nothing until a thread has searched this many boxes. It is then set to zero.
    head_start: AtomicU64,
    /// Of the stock, to be read without its lock: whether any GPU takes boxes, whether one lacks some, the bits of
    /// the threshold (no number if there is none), and the boxes that are reserved.
    is_a_gpu_at_work: AtomicBool,
    is_a_gpu_hungry: AtomicBool,
    threshold: AtomicU64,
    backlog: AtomicUsize,
}

/// Beginning and ending.
impl Scheduler {
    pub fn new(dimension: usize, order: Order, threads: usize) -> Self {
        Self {
            threads,
            empty: Queue::new(dimension, order),
            pool: Pool::new(Stock::new(dimension, order)),
            is_aborted: AtomicBool::new(false),
            head_start: AtomicU64::new(0),
            is_a_gpu_at_work: AtomicBool::new(false),
            is_a_gpu_hungry: AtomicBool::new(false),
            backlog: AtomicUsize::new(0),
            threshold: AtomicU64::new(f64::NAN.to_bits()),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Begins a run with so many threads and GPUs in all.
    pub fn start(&self, workers: usize) {
        self.pool.start(workers);
        self.is_aborted.store(false, Relaxed);
    }

    pub fn halt(&self, halt: Halt) {
        if halt == Halt::Now {
            self.is_aborted.store(true, Relaxed);
        }
        self.pool.halt();
    }

    pub fn is_halted(&self) -> bool {
        self.pool.is_halted()
    }

    /// Whether the halt was `Now`.
    pub fn is_aborted(&self) -> bool {
        self.is_aborted.load(Relaxed)
    }

    /// Between runs.
    pub fn push(&mut self, sides: &[Interval], note: Note) {
        self.pool.lock().stock.open.push(sides, note);
    }

    pub fn inspect<T>(&self, look: impl FnOnce(&Stock) -> T) -> T {
        look(&self.pool.lock().stock)
    }

    pub fn into_stock(self) -> Stock {
        self.pool.into_stock()
    }

    /// Between runs: gives another process half of each thread's boxes and of the stock's, `most` at most of each.
    pub fn give_away<'t>(
        &self,
        threads: impl Iterator<Item = &'t mut ThreadQueues>,
        most: usize,
        mut receive: impl FnMut(&[Interval], Note),
    ) {
        for thread in threads {
            thread.own.halve(most, &mut receive);
            thread.kept.halve(most, &mut receive);
        }
        self.pool.update(|stock| {
            stock.open.halve(most, &mut receive);
            let mut given = 0;
            while given < most.min(self.backlog.load(Relaxed))
                && stock.reserved.len() > 1
                && let Some(parcel) = self.take_parcel(stock)
            {
                given += parcel.len();
                parcel.iter().for_each(|(sides, note)| receive(sides, note));
            }
        });
    }

    /// Adds a parcel for the threads, unless it is empty.
    fn reserve(&self, parcel: Queue, stock: &mut Stock) {
        if !parcel.is_empty() {
            self.backlog.fetch_add(parcel.len(), Relaxed);
            stock.reserved.push(parcel);
        }
    }

    fn take_parcel(&self, stock: &mut Stock) -> Option<Queue> {
        let parcel = stock.reserved.pop()?;
        self.backlog.fetch_sub(parcel.len(), Relaxed);
        // A GPU may be waiting for the threads to catch up.
        self.pool.wake_those_held_up();
        Some(parcel)
    }
}

/// The CPU's threads. Each calls these two in turn, with a round between them.
impl Scheduler {
    /// Waits, if the thread has run out of boxes. False if it is to return.
    pub fn feed_thread(&self, thread: &mut ThreadQueues) -> bool {
        if self.is_halted() {
            return false;
        }
        let mut parcel = None;
        if thread.is_idle() {
            let take = |stock: &mut Stock| {
                parcel = self.take_parcel(stock);
                parcel.is_some() || self.deal_to(thread, stock)
            };
            if !self.pool.wait_for_boxes(None, take) {
                return false;
            }
        } else if self.backlog.load(Relaxed) > 0 && thread.has_room_for_a_parcel() {
            parcel = self.take_parcel(&mut self.pool.lock().stock);
        }
        for (sides, note) in parcel.iter().flat_map(Queue::iter) {
            thread.reserve(note).copy_from_slice(sides);
        }
        true
    }

    /// A busy thread's share of the cores whose threads have no box.
    pub fn idle_cores(&self) -> usize {
        let idle = self.pool.hungry().min(self.threads - 1);
        idle / (self.threads - idle)
    }

    /// Gives the thread a fair part of the open boxes. False if there are none.
    fn deal_to(&self, thread: &mut ThreadQueues, stock: &mut Stock) -> bool {
        let count = stock.open.len().div_ceil(self.pool.hungry() + 1).min(LARGEST_GIFT);
        stock.open.transfer(&mut thread.own, count);
        count > 0
    }

    /// Gives some of the thread's boxes to a GPU that lacks them, or else to a worker that has none. The thread has
    /// `searched` so many so far.
    #[inline]
    pub fn share(&self, thread: &mut ThreadQueues, searched: u64) {
        if self.is_a_gpu_hungry.load(Relaxed) && !thread.own.is_empty() && searched >= self.head_start.load(Relaxed) {
            self.pool.update(|stock| self.offer(thread, stock));
        }
        if self.is_a_gpu_at_work.load(Relaxed) {
            self.offer_cheap_boxes(thread);
            thread.offer_core();
        }
        if thread.own.len().max(thread.kept.len()) > 1 && self.pool.hungry() > 0 {
            let stock = &mut self.pool.lock().stock;
            if stock.open.is_empty() && stock.reserved.is_empty() {
                thread.own.halve(LARGEST_GIFT, |sides, note| stock.open.push(sides, note));
                let mut parcel = self.empty.emptied();
                thread.kept.halve(LARGEST_GIFT, |sides, note| parcel.push(sides, note));
                self.reserve(parcel, stock);
                self.pool.wake();
            }
        }
    }

    /// A GPU gets the boxes that are cheaper than its own.
    fn offer_cheap_boxes(&self, thread: &mut ThreadQueues) {
        if thread.own.least_priority() <= f64::from_bits(self.threshold.load(Relaxed)) {
            let stock = &mut self.pool.lock().stock;
            if let Some(Threshold { cost, room }) = stock.threshold() {
                thread.own.transfer_cheap(&mut stock.offered, cost, room);
            }
        }
    }

    /// Every second box is a fair sample of the thread's work. So the thread is not left idle by a GPU on trial, unless
    /// that is the slower.
    fn offer(&self, thread: &mut ThreadQueues, stock: &mut Stock) {
        self.head_start.store(0, Relaxed);
        let wanted = stock.unmet_demand();
        if stock.demands.iter().any(|demand| demand.goes_first && demand.boxes > 0) {
            thread.own.transfer(&mut stock.offered, wanted);
        } else if stock.offered.is_empty() {
            thread.own.halve(wanted, |sides, note| stock.offered.push(sides, note));
        }
        self.is_a_gpu_hungry.store(stock.unmet_demand() > 0, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn costs(queue: &Queue) -> Vec<f64> {
        let mut costs: Vec<f64> = queue.iter().map(|(_, note)| note.priority).collect();
        costs.sort_by(f64::total_cmp);
        costs
    }

    #[test]
    fn a_full_gpu_gets_the_boxes_below_its_threshold_as_far_as_it_has_room() {
        let scheduler = Scheduler::new(1, Order::BestFirst, 1);
        let gpu = scheduler.add_gpu(1);
        let mut thread = ThreadQueues::new(1, Order::BestFirst);
        for priority in [5.0, 1.0, 4.0, 2.0, 3.0] {
            thread.reserve(Note { priority, ..Note::default() });
        }
        let demand = |room, threshold| Demand { gpu, boxes: 0, room, goes_first: true, threshold };
        let mut supply = |demand: Demand| {
            assert!(scheduler.top_up(demand).is_empty());
            scheduler.share(&mut thread, 0);
            costs(&scheduler.top_up(demand))
        };
        assert!(supply(demand(9, None)).is_empty());
        assert_eq!(supply(demand(1, Some(3.0))), [1.0]);
        assert_eq!(supply(demand(9, Some(3.0))), [2.0, 3.0]);

        // What it leaves on offer goes back to the threads.
        scheduler.top_up(demand(9, Some(4.0)));
        scheduler.share(&mut thread, 0);
        scheduler.withdraw_demand(gpu);
        assert_eq!(scheduler.inspect(|stock| costs(&stock.open)), [4.0]);
        assert_eq!(costs(&thread.own), [5.0]);
    }
}
