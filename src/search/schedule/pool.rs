//! The boxes that no worker holds, how workers wait for them, and the rule by which a search ends.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::suits_a_gpu;
use crate::interval::Interval;
use crate::search::note::Note;
use crate::search::queue::{Order, Queue};

/// Boxes, sorted by who may take them.
pub struct Stock {
    pub(super) open: Queue,
    /// For the CPU only.
    pub(super) reserved: Queue,
}

impl Stock {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self { open: Queue::new(dimension, order), reserved: Queue::new(dimension, order) }
    }

    pub fn push(&mut self, sides: &[Interval], note: Note) {
        let queue = if suits_a_gpu(&note) { &mut self.open } else { &mut self.reserved };
        queue.push(sides, note);
    }

    pub fn queues(&self) -> impl Iterator<Item = &Queue> {
        [&self.open, &self.reserved].into_iter()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty() && self.reserved.is_empty()
    }
}

/// How a worker without boxes waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Waiting {
    /// Busy workers give up some of their boxes for it.
    Hungrily,
    Quietly,
}

pub struct Shared {
    pub stock: Stock,
    /// Workers that hold boxes. When none does and the stock is empty, the search is over.
    busy: usize,
}

pub struct Pool {
    shared: Mutex<Shared>,
    changed: Condvar,
    /// Workers that wait hungrily.
    hungry: AtomicUsize,
    is_halted: AtomicBool,
}

impl Pool {
    pub fn new(stock: Stock) -> Self {
        Self {
            shared: Mutex::new(Shared { stock, busy: 0 }),
            changed: Condvar::new(),
            hungry: AtomicUsize::new(0),
            is_halted: AtomicBool::new(false),
        }
    }

    /// Whoever changes the stock under this lock must `wake` the others.
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wake(&self) {
        self.changed.notify_all();
    }

    /// Changes the stock, or anything else that a worker may be waiting for.
    pub fn update(&self, change: impl FnOnce(&mut Stock)) {
        change(&mut self.lock().stock);
        self.wake();
    }

    /// All count as busy until they first ask for boxes.
    pub fn start(&self, workers: usize) {
        self.lock().busy = workers;
        self.is_halted.store(false, Relaxed);
    }

    /// Makes every worker return after its present round, keeping its boxes.
    pub fn halt(&self) {
        self.update(|_| self.is_halted.store(true, Relaxed));
    }

    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Relaxed)
    }

    pub fn hungry(&self) -> usize {
        self.hungry.load(Relaxed)
    }

    /// For a busy worker that has run out: waits until `take` gets boxes. False if none will come.
    pub fn wait_for_boxes(&self, waiting: Waiting, mut take: impl FnMut(&mut Stock) -> bool) -> bool {
        let hunger = usize::from(waiting == Waiting::Hungrily);
        let mut shared = self.lock();
        shared.busy -= 1;
        loop {
            let is_over = shared.busy == 0 && shared.stock.is_empty();
            if is_over || self.is_halted() {
                self.wake();
                return false;
            }
            if take(&mut shared.stock) {
                shared.busy += 1;
                return true;
            }
            self.hungry.fetch_add(hunger, Relaxed);
            shared = self.changed.wait(shared).unwrap_or_else(PoisonError::into_inner);
            self.hungry.fetch_sub(hunger, Relaxed);
        }
    }

    /// For a busy worker that holds no boxes, and will take no more.
    pub fn resign(&self) {
        self.lock().busy -= 1;
        self.wake();
    }
}
