//! Lets a long step on one box use the cores of the threads that have no box.
//!
//! Those threads are waiting for boxes, so the work goes to short-lived threads of its own. These have no budget, and
//! so are never unwound: their work must ask whether it is stopped.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use cpu_time::ThreadTime;

/// For a thread that runs contractors. Without optimisation, as in the debug build of a program that uses
/// the library, their inlined rules take megabytes.
pub const STACK_BYTES: usize = 32 << 20;
/// In multiplications of lanes: about half a millisecond, or five times what a thread takes to start.
const WORK_PER_MEMBER: u64 = 20_000;

thread_local! {
    static IDLE_CORES: Cell<usize> = const { Cell::new(0) };
    static TIME_OF_HELPERS: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// The cores that this thread may use beside its own, until the next call.
pub fn set_idle_cores(count: usize) {
    IDLE_CORES.set(count);
}

/// The processor time of all that have helped this thread.
pub fn time_of_helpers() -> Duration {
    TIME_OF_HELPERS.get()
}

/// Into how many parts so much work is best divided.
pub fn size_for(work: u64) -> usize {
    ((work / WORK_PER_MEMBER) as usize).clamp(1, 1 + IDLE_CORES.get())
}

/// Does the `work` on each part, side by side as far as threads can be had.
pub fn share<T: Send>(parts: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let helpers = parts.len().saturating_sub(1);
    let parts = Mutex::new(parts);
    let take = || parts.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_on_all = || {
        while let Some(part) = take() {
            work(part);
        }
    };
    let help = || {
        work_on_all();
        ThreadTime::now().as_duration()
    };
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (0..helpers).filter_map(spawn).collect();
        work_on_all();
        for helper in helpers {
            let time = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            TIME_OF_HELPERS.set(TIME_OF_HELPERS.get() + time);
        }
    });
}
