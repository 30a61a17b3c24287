//! A thread that works in a graphics driver, and may outlive its run but not its process.
//!
//! `exit` runs a driver's destructors, and a compilation that is still going then crashes. So a thread that
//! is abandoned is told to stop at its next kernel, and is waited for as late as is safe.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use super::allowance::Allowance;
use super::trouble::THREAD;
use crate::budget::Budget;
use crate::error::Error;

/// Drivers' compilers recurse deeply.
const STACK_BYTES: usize = 64 << 20;
/// After this, a thread that has been abandoned counts as hung.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(2);

static EXITS_ABRUPTLY: AtomicBool = AtomicBool::new(false);

thread_local! {
    static UNTIL_EXIT: RefCell<Vec<Awaited>> = const { RefCell::new(Vec::new()) };
}

/// The program will end without running any destructor, so no thread need be waited for.
pub fn promise_abrupt_exit() {
    EXITS_ABRUPTLY.store(true, Relaxed);
}

fn builder() -> Builder {
    Builder::new().name(THREAD.to_owned()).stack_size(STACK_BYTES)
}

/// Runs `work` on a thread that may call a driver, and waits for it.
pub fn on_driver_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = builder().spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
        thread.join().map_err(|_| Error::machine("a graphics driver failed"))
    })
}

/// Runs `work` on this thread and on others that may call a driver: one for each core, and `most` in all at most.
pub fn on_driver_threads(most: usize, work: impl Fn() + Sync) {
    let count = std::thread::available_parallelism().map_or(1, usize::from).min(most);
    let budget = Budget::current();
    let allowance = Allowance::current();
    std::thread::scope(|scope| {
        for _ in 1..count {
            // If none can be started, this thread does it all.
            _ = builder().spawn_scoped(scope, || {
                budget.iter().for_each(Budget::adopt);
                allowance.iter().for_each(Allowance::adopt);
                work();
            });
        }
        work();
    });
}

/// Dropping it waits for the thread, though not for a driver that hangs.
struct Awaited {
    handle: Option<JoinHandle<()>>,
    deadline: Instant,
}

impl Awaited {
    fn is_finished(&self) -> bool {
        self.handle.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Awaited {
    fn drop(&mut self) {
        if EXITS_ABRUPTLY.load(Relaxed) {
            return;
        }
        while !self.is_finished() && Instant::now() < self.deadline {
            std::thread::sleep(PAUSE);
        }
        if let Some(handle) = self.handle.take().filter(JoinHandle::is_finished) {
            _ = handle.join();
        }
    }
}

/// Dropping it abandons the thread.
pub struct DriverThread {
    awaited: Option<Awaited>,
    budget: Arc<Budget>,
}

impl DriverThread {
    /// `work` should ask `budget::is_cancelled` between its steps.
    pub fn spawn(deadline: Instant, work: impl FnOnce() + Send + 'static) -> std::io::Result<Self> {
        let budget = Budget::new(None);
        let own = Arc::clone(&budget);
        let handle = builder().spawn(move || {
            own.adopt();
            work();
        })?;
        Ok(Self { awaited: Some(Awaited { handle: Some(handle), deadline }), budget })
    }

    /// Tells it to stop at its next step.
    pub fn cancel(&self) {
        self.budget.set_cancelled(true);
    }
}

impl Drop for DriverThread {
    fn drop(&mut self) {
        self.cancel();
        if let Some(awaited) = &mut self.awaited {
            awaited.deadline = awaited.deadline.min(Instant::now() + LONGEST_WAIT);
        }
        // The GNU C library's `exit` begins with the thread-locals of the thread that calls it. Nothing so
        // early can be had on another thread or system, so there the wait is now.
        let is_main = std::thread::current().name() == Some("main");
        if is_main && cfg!(all(target_os = "linux", target_env = "gnu")) {
            _ = UNTIL_EXIT.try_with(|waiting| {
                let mut waiting = waiting.borrow_mut();
                waiting.retain(|awaited| !awaited.is_finished());
                waiting.extend(self.awaited.take());
            });
        }
    }
}
