//! Holds long work to the run's limits on time and memory.
//!
//! Reading, simplifying and compiling a model are deep recursions with no pause in which to look at a
//! limit, and so is one round of the search on a very large model. Nothing is lost if one is abandoned.
//! So they call `step`, `reserve` and `glance` as they go, and where a limit is passed those unwind to the
//! enclosing `attempt`. Outside an attempt, and in a build that cannot unwind, they do nothing.

pub mod crew;
mod heap;
pub mod machine;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use heap::{Metered, grow_in_large_steps};

/// Work of fewer steps than this is never abandoned. A step takes about 100 ns and 100 bytes.
const STEPS_PER_CHECK: u32 = 1 << 13;
/// A smaller block is not worth a check of its own.
const SMALL_BYTES: usize = 1 << 16;
/// Whatever the limit, the program may take this much for itself and a model of ordinary size.
const LEAST_BYTES: u64 = 32 << 20;

/// Asked during long steps that must not be abandoned. Once it answers true, such a step returns early, and
/// leaves its boxes valid.
pub type Stopped<'a> = &'a (dyn Fn() -> bool + Sync);

/// What all the threads of a run share.
pub struct Budget {
    /// The user's limit.
    max_memory: Option<u64>,
    /// The memory that was in use before the run, and is not its own.
    baseline: u64,
    cancelled: AtomicBool,
    exhausted: AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    Time,
    Memory,
}

thread_local! {
    static BUDGET: RefCell<Option<Arc<Budget>>> = const { RefCell::new(None) };
    /// During an attempt, the memory in use at which it is abandoned.
    static CEILING: Cell<Option<u64>> = const { Cell::new(None) };
    static STEPS: Cell<u32> = const { Cell::new(0) };
}

impl Budget {
    pub fn new(max_memory: Option<u64>) -> Arc<Self> {
        let max_memory = max_memory.map(|bytes| bytes.max(LEAST_BYTES));
        let baseline = if heap::is_metered() { 0 } else { heap::in_use() };
        Arc::new(Self { max_memory, baseline, cancelled: AtomicBool::new(false), exhausted: AtomicBool::new(false) })
    }

    /// Attempts on this thread are from now on held to it.
    pub fn adopt(self: &Arc<Self>) {
        BUDGET.set(Some(Arc::clone(self)));
    }

    /// The one that this thread has adopted.
    pub fn current() -> Option<Arc<Self>> {
        BUDGET.with_borrow(Clone::clone)
    }

    pub fn set_cancelled(&self, cancelled: bool) {
        self.cancelled.store(cancelled, Relaxed);
    }

    /// Whether something that the run cannot do without did not fit.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted.load(Relaxed)
    }

    /// What is left of the user's limit, if there is one.
    pub fn room(&self) -> Option<u64> {
        self.max_memory.map(|_| self.ceiling().saturating_sub(heap::in_use()))
    }

    fn ceiling(&self) -> u64 {
        self.baseline.saturating_add(self.max_memory.unwrap_or_else(machine::half_of_memory))
    }
}

fn attempt_below<T>(ceiling: impl FnOnce(&Budget) -> u64, work: impl FnOnce() -> T) -> Result<T, Exceeded> {
    let Some(ceiling) = BUDGET.with_borrow(|budget| budget.as_deref().map(ceiling)) else { return Ok(work()) };
    let outer = CEILING.get();
    CEILING.set(Some(ceiling.min(outer.unwrap_or(u64::MAX))));
    STEPS.set(0);
    // What `work` has half built is dropped on the way out, and its caller drops what it has half changed.
    let result = catch_unwind(AssertUnwindSafe(work));
    CEILING.set(outer);
    result.map_err(|payload| match payload.downcast::<Exceeded>() {
        Ok(exceeded) => *exceeded,
        Err(panic) => resume_unwind(panic),
    })
}

/// For what a run can do without. `None` if a limit was passed.
pub fn attempt<T>(work: impl FnOnce() -> T) -> Option<T> {
    attempt_below(Budget::ceiling, work).ok()
}

/// For what a run cannot do without. After an error, the run must stop.
pub fn require<T>(work: impl FnOnce() -> T) -> Result<T, Exceeded> {
    let result = attempt_below(Budget::ceiling, work);
    if let (Err(Exceeded::Memory), Some(budget)) = (&result, Budget::current()) {
        budget.exhausted.store(true, Relaxed);
    }
    result
}

/// For what may speed a search up. It must leave the boxes most of their room, even under the default limit.
pub fn if_affordable<T>(work: impl FnOnce() -> T) -> Option<T> {
    let share = |budget: &Budget| heap::in_use() + budget.room().unwrap_or_else(machine::default_for_boxes) / 4;
    attempt_below(|budget| share(budget).min(budget.ceiling()), work).ok()
}

/// Whether this thread's work is no longer wanted.
#[inline]
pub fn is_cancelled() -> bool {
    BUDGET.with_borrow(|budget| budget.as_ref().is_some_and(|budget| budget.cancelled.load(Relaxed)))
}

/// Marks a small piece of work, of which there may be very many.
#[inline]
pub fn step() {
    let steps = STEPS.get().wrapping_add(1);
    STEPS.set(steps);
    if steps.is_multiple_of(STEPS_PER_CHECK) {
        check(0);
    }
}

/// Comes before a pass over a compiled model, which takes time but no memory.
#[inline]
pub fn glance() {
    if CEILING.get().is_some() && is_cancelled() {
        check(0);
    }
}

/// The innermost attempt has had an effect, so from here on it must run to its end.
#[inline]
pub fn commit() {
    CEILING.set(None);
}

/// Comes before a block of so many values is allocated.
pub fn reserve<T>(count: usize) {
    let bytes = count.saturating_mul(size_of::<T>());
    if bytes > SMALL_BYTES {
        check(bytes as u64);
    }
}

/// Comes before an insertion. A table that is full moves to one of twice its size.
#[inline]
pub fn reserve_growth<K, V, S>(table: &HashMap<K, V, S>) {
    if table.len() == table.capacity() {
        reserve::<(K, V)>(2 * table.len());
    }
}

/// `vec![value; count]`, if there is room for it.
pub fn filled<T: Clone>(value: T, count: usize) -> Vec<T> {
    reserve::<T>(count);
    vec![value; count]
}

#[cold]
fn check(wanted: u64) {
    let Some(ceiling) = CEILING.get().filter(|_| cfg!(panic = "unwind")) else { return };
    if is_cancelled() {
        resume_unwind(Box::new(Exceeded::Time));
    }
    if heap::in_use().saturating_add(wanted) > ceiling {
        resume_unwind(Box::new(Exceeded::Memory));
    }
}
