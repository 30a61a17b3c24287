//! Who gets which boxes. The rules are in this file; `pool` and `thread_queues` keep boxes sorted by them.
//! None can lose a solution: a box is always with exactly one thread, one device, or the stock between them,
//! unless `Goal::refresh` finds it empty on its way to a GPU.
//!
//! - A thread keeps the boxes that it makes, and gives half away when another worker is hungry.
//! - A GPU joins a search that lasts. It takes only boxes that suit it, and none during the CPU's head start.
//! - A software adapter runs on the threads' own cores, so they leave it every box that suits it.
//! - What a GPU returns for the CPU alone goes to the threads first, and the GPU waits if they fall far behind.
//!
//! How many boxes a GPU asks for is up to its `DeviceWorker`, and whether it may split them up to the goal's `Offload`.
//! Between the processes of an MPI job, `solve/ranks.rs` pairs idle ranks with busy ones.

mod pool;
mod thread_queues;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

pub use pool::Stock;
use pool::{Pool, Waiting};
pub use thread_queues::{Proofs, Purpose, ThreadQueues};

use super::note::{Note, Stage};
use super::queue::Order;
use crate::budget::machine;
use crate::gpu::{Engine, LARGEST_BOUND};
use crate::interval::Interval;

/// The most boxes that change hands at once between threads.
const LARGEST_GIFT: usize = 512;
/// A thread hands its boxes to a GPU this many at a time, unless it runs out of work first.
const FULL_OUTBOX: usize = 256;

/// Under `auto`, no adapter is looked for until the search has run this long and has this many boxes waiting.
const TIME_WORTH_A_GPU: Duration = Duration::from_millis(250);
const QUEUE_WORTH_A_GPU: usize = 32;
/// Nor where `ulimit -v` leaves less than this: loading the drivers could take what the search needs.
const DRIVER_ADDRESSES: u64 = 1 << 30;

/// At the top of the tree the CPU's dearer tools pay most, and a GPU would be nearly empty. So the CPU goes
/// first, for so many boxes for each variable beyond a few.
const HEAD_START_PER_VARIABLE: u64 = 4;
const VARIABLES_WITHOUT_HEAD_START: usize = 3;
/// A GPU takes no more boxes while so many of its batches' worth wait for the CPU.
const LONGEST_BACKLOG: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// No work is lost, and one thread goes on afterwards exactly as if it had not paused.
    AfterRound,
    /// The present rounds are cut short too.
    Now,
}

/// What a GPU asks for.
pub struct Demand<'d> {
    /// The size of its batches.
    pub lanes: usize,
    /// Whether it has a batch in flight.
    pub is_busy: bool,
    /// Whether it splits boxes, and so keeps a batch for many rounds.
    pub splits: bool,
    /// See `Goal::refresh`.
    pub refresh: &'d dyn Fn(&mut [Interval]) -> bool,
}

/// The boxes that a GPU has been given, end to end. The last is the top of its stack.
#[derive(Default)]
pub struct DeviceBatch {
    pub sides: Vec<Interval>,
    pub notes: Vec<Note>,
}

/// A box that waits for a proof or for the CPU's tools does not, nor one that f32 cannot resolve.
fn suits_a_gpu(note: &Note) -> bool {
    note.stage == Stage::Open && !note.beyond_f32
}

pub fn is_worth_a_gpu(elapsed: Duration, waiting: usize) -> bool {
    elapsed > TIME_WORTH_A_GPU
        && waiting > QUEUE_WORTH_A_GPU
        && machine::address_space_left().is_none_or(|left| left > DRIVER_ADDRESSES)
}

pub struct Scheduler {
    dimension: usize,
    pool: Pool,
    is_aborted: AtomicBool,
    /// Whether the threads leave the GPUs every box that suits them, once the head start is over.
    is_exclusive: AtomicBool,
    /// The GPUs take nothing until a thread has searched this many boxes. It is then set to zero.
    head_start: AtomicU64,
}

/// Beginning and ending.
impl Scheduler {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self {
            dimension,
            pool: Pool::new(Stock::new(dimension, order)),
            is_aborted: AtomicBool::new(false),
            is_exclusive: AtomicBool::new(false),
            head_start: AtomicU64::new(0),
        }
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
        self.pool.lock().stock.push(sides, note);
    }

    pub fn inspect<T>(&self, look: impl FnOnce(&Stock) -> T) -> T {
        look(&self.pool.lock().stock)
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
        }
        self.pool.update(|stock| {
            stock.open.halve(most, &mut receive);
            stock.reserved.halve(most, &mut receive);
        });
    }
}

/// The CPU's threads. Each calls these three in turn, with a round before the last.
impl Scheduler {
    pub fn collect_outbox(&self, thread: &mut ThreadQueues) {
        let enough = if thread.is_idle() { 1 } else { FULL_OUTBOX };
        if thread.outbox.len() >= enough {
            self.pool.update(|stock| thread.outbox.transfer(&mut stock.open, usize::MAX));
        }
    }

    /// Waits, if the thread has run out of boxes. It has `searched` so many so far. False if it is to return.
    pub fn feed_thread(&self, thread: &mut ThreadQueues, searched: u64) -> bool {
        if self.is_halted() {
            return false;
        }
        if thread.is_idle() && !self.pool.wait_for_boxes(Waiting::Hungrily, |stock| self.deal_to(thread, stock)) {
            return false;
        }
        let head_start = self.head_start.load(Relaxed);
        if head_start > 0 && searched >= head_start {
            self.pool.update(|_| self.head_start.store(0, Relaxed));
        }
        thread.set_exporting(self.leaves_boxes_to_gpus());
        true
    }

    /// Gives up to half of the thread's boxes away, if another worker is hungry and the stock has nothing for it.
    #[inline]
    pub fn share(&self, thread: &mut ThreadQueues) {
        if thread.own.len() > 1 && self.pool.hungry() > 0 {
            let stock = &mut self.pool.lock().stock;
            if stock.is_empty() {
                thread.own.halve(LARGEST_GIFT, |sides, note| stock.push(sides, note));
                self.pool.wake();
            }
        }
    }

    /// Gives the thread a fair part of the stock. False if there is nothing for it.
    fn deal_to(&self, thread: &mut ThreadQueues, stock: &mut Stock) -> bool {
        let takes_reserved = !stock.reserved.is_empty() || self.leaves_boxes_to_gpus();
        let source = if takes_reserved { &mut stock.reserved } else { &mut stock.open };
        let count = source.len().div_ceil(self.pool.hungry() + 1).min(LARGEST_GIFT);
        source.transfer(&mut thread.own, count);
        if count > 0 && takes_reserved {
            // A GPU may be waiting for the CPU to catch up.
            self.pool.wake();
        }
        count > 0
    }

    fn leaves_boxes_to_gpus(&self) -> bool {
        self.is_exclusive.load(Relaxed) && self.head_start.load(Relaxed) == 0
    }
}

/// The GPUs.
impl Scheduler {
    /// Between runs.
    pub fn add_gpu(&self, engine: &Engine) {
        let variables = engine.kernels.splittable.saturating_sub(VARIABLES_WITHOUT_HEAD_START);
        self.head_start.store(HEAD_START_PER_VARIABLE * variables as u64, Relaxed);
        self.is_exclusive.store(engine.context.identity.software, Relaxed);
    }

    /// For a GPU that has failed, and holds no boxes.
    pub fn drop_gpu(&self) {
        self.is_exclusive.store(false, Relaxed);
        self.pool.resign();
    }

    /// A GPU that is not busy waits for boxes, and gets `None` if none will come. A batch may be empty.
    pub fn feed_gpu(&self, demand: &Demand<'_>) -> Option<DeviceBatch> {
        let mut batch = DeviceBatch::default();
        if demand.is_busy {
            let stock = &mut self.pool.lock().stock;
            // Many rounds cost the host as much for a few boxes as for a full batch.
            if !demand.splits || stock.open.len() >= demand.lanes {
                self.load(&mut batch, demand, stock);
            }
        } else {
            let waiting = if self.is_exclusive.load(Relaxed) { Waiting::Quietly } else { Waiting::Hungrily };
            if !self.pool.wait_for_boxes(waiting, |stock| self.load(&mut batch, demand, stock)) {
                return None;
            }
        }
        self.pool.wake();
        Some(batch)
    }

    /// True if the stock has changed.
    fn load(&self, batch: &mut DeviceBatch, demand: &Demand<'_>, stock: &mut Stock) -> bool {
        if self.head_start.load(Relaxed) > 0 {
            return false;
        }
        let before = stock.open.len();
        while batch.notes.len() < demand.lanes
            && stock.reserved.len() < LONGEST_BACKLOG * demand.lanes
            && let Some((sides, note)) = stock.open.pop()
        {
            let start = batch.sides.len();
            batch.sides.extend_from_slice(sides);
            let sides = &mut batch.sides[start..];
            if !(demand.refresh)(sides) {
                batch.sides.truncate(start);
            } else if sides.iter().all(|side| side.magnitude() < LARGEST_BOUND) {
                batch.notes.push(note);
            } else {
                stock.reserved.push(sides, Note { stage: Stage::Host, ..note });
                batch.sides.truncate(start);
            }
        }
        // The box that was taken first belongs on top.
        batch.notes.reverse();
        batch.sides.reverse();
        for sides in batch.sides.chunks_exact_mut(self.dimension) {
            sides.reverse();
        }
        stock.open.len() < before
    }

    /// Takes all that a GPU has left of a batch.
    pub fn take_survivors(&self, survivors: &mut Stock) {
        self.pool.update(|stock| {
            survivors.open.transfer(&mut stock.open, usize::MAX);
            survivors.reserved.transfer(&mut stock.reserved, usize::MAX);
        });
    }

    /// Takes back a batch that a GPU has not accounted for.
    pub fn take_back(&self, batch: DeviceBatch) {
        self.pool.update(|stock| {
            for (sides, note) in batch.sides.chunks_exact(self.dimension).zip(batch.notes) {
                stock.push(sides, note);
            }
        });
    }
}
