//! Keeps the clock and the caller's wishes in view, through every phase of a run.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::progress::Progress;
use crate::budget::{Budget, Stopped};
use crate::error::Error;
use crate::model::reading_thread;
use crate::options::Options;
use crate::report::Stop;
use crate::search::TICK;

/// After a stop, a model is read and compiled for this long at most,
const GRACE_TO_PREPARE: Duration = Duration::from_millis(200);
/// and roots are tightened for this long.
const GRACE_TO_CONCLUDE: Duration = Duration::from_millis(400);

pub type Caller<'c> = &'c mut dyn FnMut(&Progress) -> ControlFlow<()>;

pub struct Watch<'c> {
    caller: Caller<'c>,
    pub start: Instant,
    timeout: Option<Duration>,
    pub budget: Arc<Budget>,
    pub progress: Progress,
    stop: Option<(Stop, Instant)>,
}

impl<'c> Watch<'c> {
    /// Starts the clock.
    pub fn new(options: &Options, caller: Caller<'c>) -> Self {
        Self {
            caller,
            start: Instant::now(),
            timeout: options.timeout,
            budget: Budget::new(options.max_memory),
            progress: Progress::default(),
            stop: None,
        }
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop.map(|(reason, _)| reason)
    }

    /// The first reason stands.
    pub fn halt(&mut self, reason: Stop) {
        self.stop.get_or_insert((reason, Instant::now()));
    }

    /// Takes back a stop for that reason.
    pub fn retract(&mut self, reason: Stop) {
        self.stop.take_if(|(given, _)| *given == reason);
        self.check();
    }

    fn has_stopped_for(&self, time: Duration) -> bool {
        self.stop.is_some_and(|(_, since)| since.elapsed() > time)
    }

    /// Consults the caller, the clock and the budget.
    pub fn check(&mut self) {
        self.progress.elapsed = self.start.elapsed();
        if (self.caller)(&self.progress).is_break() {
            self.halt(Stop::Interrupted);
        }
        if self.timeout.is_some_and(|limit| self.progress.elapsed >= limit) {
            self.halt(Stop::Timeout);
        }
        if self.budget.is_exhausted() {
            self.halt(Stop::Memory);
        }
        self.budget.set_cancelled(self.has_stopped_for(GRACE_TO_PREPARE));
    }

    /// `None` if the sender has panicked, which its scope then passes on.
    fn wait_for<T>(&mut self, receiver: &Receiver<T>, hurried: &AtomicBool) -> Option<T> {
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => return None,
                Err(RecvTimeoutError::Timeout) => self.check(),
            }
            hurried.store(self.has_stopped_for(GRACE_TO_CONCLUDE), Relaxed);
        }
    }

    /// Runs `work` on the search's threads, while this one keeps watch and tells it when to hurry.
    pub fn over<T: Send>(&mut self, threads: &rayon::ThreadPool, work: impl FnOnce(Stopped<'_>) -> T + Send) -> T {
        let (sender, receiver) = mpsc::channel();
        let hurried = &AtomicBool::new(false);
        let result = threads.in_place_scope(|scope| {
            scope.spawn(move |_| {
                sender.send(work(&|| hurried.load(Relaxed))).ok();
            });
            self.wait_for(&receiver, hurried)
        });
        result.expect("the scope has passed a panic on")
    }

    /// The same for reading a model, before there are such threads.
    pub fn over_reading<T: Send>(&mut self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        let (sender, receiver) = mpsc::channel();
        let budget = Arc::clone(&self.budget);
        let result = std::thread::scope(|scope| {
            let thread = reading_thread().spawn_scoped(scope, move || {
                budget.adopt();
                sender.send(work()).ok();
            });
            thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
            Ok(self.wait_for(&receiver, &AtomicBool::new(false)))
        });
        Ok(result?.expect("the scope has passed a panic on"))
    }
}
