//! The CPU time that compiling may take from a search that is running.
//!
//! Nothing tells how long a search will last: after a quarter of a second, the share that is done is often wrong by a
//! factor of twenty, either way. So compiling gets the cores that the search leaves free, and a small share of the
//! others. A search that ends before the GPU is ready has lost only that share, and has left some kernels in the cache.
//!
//! A step cannot be interrupted. So it begins only when what it is expected to take, its *deposit*, is in hand.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use crate::budget;

/// Of the time of the search's threads.
const SHARE: f64 = 0.2;
/// The deposit for loading the drivers, with some to spare for opening a device, which is not booked.
pub const OPENING: Duration = Duration::from_millis(250);
const PAUSE: Duration = Duration::from_millis(10);

thread_local! {
    static CURRENT: RefCell<Option<Arc<Allowance>>> = const { RefCell::new(None) };
}

pub struct Allowance {
    start: Instant,
    /// It grows by so many seconds in each.
    cores: f64,
    /// With the deposits of the steps that are under way.
    spent: Mutex<Duration>,
}

impl Allowance {
    /// Beside a search that began at `start`, on so many threads.
    pub fn new(start: Instant, threads: usize) -> Self {
        Self::on_a_machine(std::thread::available_parallelism().map_or(1, usize::from), start, threads)
    }

    fn on_a_machine(cores: usize, start: Instant, threads: usize) -> Self {
        let busy = threads.min(cores);
        Self { start, cores: (cores - busy) as f64 + SHARE * busy as f64, spent: Mutex::default() }
    }

    pub fn allows_opening(&self) -> bool {
        OPENING <= self.granted(Instant::now())
    }

    pub(super) fn spent(&self) -> Duration {
        *self.account()
    }

    /// How long it takes to grant so much.
    pub(super) fn time_for(&self, work: Duration) -> Duration {
        work.div_f64(self.cores.min(1.0))
    }

    fn account(&self) -> MutexGuard<'_, Duration> {
        self.spent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn granted(&self, now: Instant) -> Duration {
        now.saturating_duration_since(self.start).mul_f64(self.cores)
    }

    /// False if a step must wait.
    fn begin_step(&self, deposit: Duration, now: Instant) -> bool {
        let mut spent = self.account();
        let is_allowed = *spent + deposit <= self.granted(now);
        if is_allowed {
            *spent += deposit;
        }
        is_allowed
    }

    fn end_step(&self, deposit: Duration, taken: Duration) {
        let mut spent = self.account();
        *spent = *spent - deposit + taken;
    }

    /// The one that this thread has adopted.
    pub(super) fn current() -> Option<Arc<Self>> {
        CURRENT.with_borrow(Clone::clone)
    }

    pub(super) fn adopt(self: &Arc<Self>) {
        CURRENT.set(Some(Arc::clone(self)));
    }
}

/// Does a step as soon as this thread's allowance, if it has one, permits. `None` if the run ends first.
pub fn when_allowed<T>(deposit: impl FnOnce() -> Duration, step: impl FnOnce() -> T) -> Option<T> {
    let Some(allowance) = Allowance::current() else {
        return if budget::is_cancelled() { None } else { Some(step()) };
    };
    let deposit = deposit();
    while !budget::is_cancelled() {
        if allowance.begin_step(deposit, Instant::now()) {
            let start = ThreadTime::now();
            let result = step();
            allowance.end_step(deposit, start.elapsed());
            return Some(result);
        }
        std::thread::sleep(PAUSE);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const KERNEL: Duration = Duration::from_millis(200);

    /// The seconds after which ten kernels have been compiled one after the other, if each takes `taken`.
    fn seconds_until_ready(cores: usize, threads: usize, taken: Duration) -> f64 {
        let start = Instant::now();
        let allowance = Allowance::on_a_machine(cores, start, threads);
        let mut now = start;
        for _ in 0..10 {
            while !allowance.begin_step(KERNEL, now) {
                now += Duration::from_millis(1);
            }
            allowance.end_step(KERNEL, taken);
            now += taken;
        }
        assert_eq!(allowance.spent(), 10 * taken);
        (now - start).as_secs_f64()
    }

    #[test]
    fn compiling_takes_a_fifth_of_the_busy_cores_and_all_of_a_free_one() {
        // The last kernel begins when nine and a deposit have been granted; or, with cores enough, only the first waits.
        for (cores, threads, taken, expected) in [
            (2, 2, KERNEL, 2.0 * 2.5 + 0.2),
            (2, 64, KERNEL, 2.0 * 2.5 + 0.2),
            (2, 2, KERNEL / 20, 0.29 * 2.5 + 0.01),
            (10, 10, KERNEL, 0.1 + 2.0),
            (2, 1, KERNEL, 0.2 / 1.2 + 2.0),
        ] {
            let seconds = seconds_until_ready(cores, threads, taken);
            assert!((seconds - expected).abs() < 0.01, "{threads} threads on {cores} cores: {seconds}");
        }
    }

    #[test]
    fn steps_that_are_under_way_count() {
        let start = Instant::now();
        let allowance = Allowance::on_a_machine(12, start, 12);
        let now = start + KERNEL;
        assert_eq!([(); 3].map(|()| allowance.begin_step(KERNEL, now)), [true, true, false]);
        allowance.end_step(KERNEL, Duration::ZERO);
        assert!(allowance.begin_step(KERNEL, now));
    }
}
