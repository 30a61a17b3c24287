//! How workers wait for boxes, and the rule by which a search ends.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::stock::Stock;

pub struct Shared {
    pub stock: Stock,
    /// Workers that hold boxes. When none does and the stock is empty, the search is over.
    busy: usize,
}

pub struct Pool {
    shared: Mutex<Shared>,
    changed: Condvar,
    /// For those that hold boxes, and wait for others to get on.
    unblocked: Condvar,
    /// Workers that wait for boxes, and are not resting.
    hungry: AtomicUsize,
    is_halted: AtomicBool,
}

impl Pool {
    pub fn new(stock: Stock) -> Self {
        Self {
            shared: Mutex::new(Shared { stock, busy: 0 }),
            changed: Condvar::new(),
            unblocked: Condvar::new(),
            hungry: AtomicUsize::new(0),
            is_halted: AtomicBool::new(false),
        }
    }

    /// Whoever changes the stock under this lock must `wake` the others.
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_stock(self) -> Stock {
        self.shared.into_inner().unwrap_or_else(PoisonError::into_inner).stock
    }

    pub fn wake(&self) {
        self.changed.notify_all();
    }

    pub fn wake_those_held_up(&self) {
        self.unblocked.notify_all();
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
        self.wake_those_held_up();
    }

    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Relaxed)
    }

    pub fn hungry(&self) -> usize {
        self.hungry.load(Relaxed)
    }

    /// For a busy worker that has run out: waits until `take` gets boxes, which it does not try while it is resting.
    /// False if none will come.
    pub fn wait_for_boxes(&self, rests_until: Option<Instant>, mut take: impl FnMut(&mut Stock) -> bool) -> bool {
        let mut shared = self.lock();
        shared.busy -= 1;
        loop {
            let is_over = shared.busy == 0 && shared.stock.is_empty();
            if is_over || self.is_halted() {
                self.wake();
                return false;
            }
            if let Some(rest) = rests_until.and_then(|end| end.checked_duration_since(Instant::now())) {
                shared = self.changed.wait_timeout(shared, rest).unwrap_or_else(PoisonError::into_inner).0;
                continue;
            }
            if take(&mut shared.stock) {
                shared.busy += 1;
                return true;
            }
            self.hungry.fetch_add(1, Relaxed);
            shared = self.changed.wait(shared).unwrap_or_else(PoisonError::into_inner);
            self.hungry.fetch_sub(1, Relaxed);
        }
    }

    /// For a busy worker: waits until it `may_go_on`, or the search is halted.
    pub fn wait_until(&self, may_go_on: impl Fn() -> bool) {
        drop(self.unblocked.wait_while(self.lock(), |_| !may_go_on() && !self.is_halted()));
    }

    /// For a busy worker that holds no boxes, and will take no more.
    pub fn resign(&self) {
        self.lock().busy -= 1;
        self.wake();
    }
}
