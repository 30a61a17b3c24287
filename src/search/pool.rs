//! The boxes that no worker holds, and the rule by which a search ends.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::queue::{Note, Queue, Stage};
use crate::interval::Interval;

/// The most boxes that change hands at once between threads.
const LARGEST_GIFT: usize = 512;

pub struct Stock {
    pub open: Queue,
    /// For the CPU only.
    pub reserved: Queue,
    /// Workers that hold boxes. When none does and both queues are empty, the search is over.
    pub busy: usize,
}

impl Stock {
    pub fn new(empty: &Queue) -> Self {
        Self { open: empty.emptied(), reserved: empty.emptied(), busy: 0 }
    }

    pub fn push(&mut self, sides: &[Interval], note: Note) {
        if note.stage == Stage::Open && !note.beyond_f32 { &mut self.open } else { &mut self.reserved }
            .push(sides, note);
    }

    pub fn len(&self) -> usize {
        self.open.len() + self.reserved.len()
    }

    fn is_over(&self) -> bool {
        self.busy == 0 && self.len() == 0
    }
}

pub struct Pool {
    stock: Mutex<Stock>,
    changed: Condvar,
    /// Workers that wait for boxes.
    hungry: AtomicUsize,
    halted: AtomicBool,
    aborted: AtomicBool,
    /// Open boxes are left to the devices.
    pub exclusive: AtomicBool,
    /// The devices take nothing until a worker has searched this many boxes.
    pub head_start: AtomicU64,
    pub device_boxes: AtomicU64,
}

impl Pool {
    pub fn new(empty: &Queue) -> Self {
        Self {
            stock: Mutex::new(Stock::new(empty)),
            changed: Condvar::new(),
            hungry: AtomicUsize::new(0),
            halted: AtomicBool::new(false),
            aborted: AtomicBool::new(false),
            exclusive: AtomicBool::new(false),
            head_start: AtomicU64::new(0),
            device_boxes: AtomicU64::new(0),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Stock> {
        self.stock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the stock, and wakes whoever waits for that.
    pub fn update<T>(&self, change: impl FnOnce(&mut Stock) -> T) -> T {
        let result = change(&mut self.lock());
        self.changed.notify_all();
        result
    }

    pub fn start(&self, workers: usize) {
        self.lock().busy = workers;
        self.halted.store(false, Relaxed);
        self.aborted.store(false, Relaxed);
    }

    /// Makes every worker return after its present round, keeping its boxes.
    pub fn halt(&self) {
        self.update(|_| self.halted.store(true, Relaxed));
    }

    /// Halts, and cuts the present rounds short too.
    pub fn abort(&self) {
        self.aborted.store(true, Relaxed);
        self.halt();
    }

    pub fn is_aborted(&self) -> bool {
        self.aborted.load(Relaxed)
    }

    pub fn is_exclusive(&self) -> bool {
        self.exclusive.load(Relaxed) && self.head_start.load(Relaxed) == 0
    }

    pub fn is_halted(&self) -> bool {
        self.halted.load(Relaxed)
    }

    /// For a busy worker that has run out: waits until `take` gets boxes. False if none will come.
    /// Other workers give up some of theirs for one that is `hungry`.
    pub fn refill(&self, hungry: bool, mut take: impl FnMut(&mut Stock) -> bool) -> bool {
        let mut stock = self.lock();
        stock.busy -= 1;
        while !self.is_halted() && !stock.is_over() {
            if take(&mut stock) {
                stock.busy += 1;
                return true;
            }
            self.hungry.fetch_add(hungry.into(), Relaxed);
            stock = self.changed.wait(stock).unwrap_or_else(PoisonError::into_inner);
            self.hungry.fetch_sub(hungry.into(), Relaxed);
        }
        self.changed.notify_all();

        false
    }

    /// For a busy worker that holds no boxes, and will take no more.
    pub fn resign(&self) {
        self.update(|stock| stock.busy -= 1);
    }

    /// A CPU worker's part of the stock.
    pub fn take_for_host(&self, stock: &mut Stock, queue: &mut Queue) -> bool {
        let open = stock.reserved.is_empty() && !self.is_exclusive();
        let source = if open { &mut stock.open } else { &mut stock.reserved };
        let count = source.len().div_ceil(self.hungry.load(Relaxed) + 1).min(LARGEST_GIFT);
        source.transfer(queue, count);
        if count > 0 && !open {
            // A device may be waiting for the CPU to catch up.
            self.changed.notify_all();
        }
        count > 0
    }

    /// Gives up to half of `queue` away, if someone is waiting.
    #[inline]
    pub fn share(&self, queue: &mut Queue) {
        if queue.len() > 1 && self.hungry.load(Relaxed) > 0 {
            let mut stock = self.lock();
            if stock.len() == 0 {
                queue.halve(LARGEST_GIFT, |sides, note| stock.push(sides, note));
                self.changed.notify_all();
            }
        }
    }
}
