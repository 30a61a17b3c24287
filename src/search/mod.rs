//! The one branch-and-prune loop. A goal says how a box is judged; the rest is here.
//!
//! A `worker` on each CPU thread repeats a `round`: it takes a `batch` from its `queue`s, has the `goal`'s judge
//! decide about each box, and lets the `sink` put it back, split it, or add it to the `paving` of results.
//! Each GPU has a `device` worker. `schedule` says who gets which boxes.

mod batch;
mod device;
mod goal;
mod note;
mod paving;
mod queue;
mod round;
mod schedule;
mod sink;
mod snapshot;
mod worker;

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

pub use batch::Batch;
use device::DeviceWorker;
pub use goal::{Goal, Judge, Witness};
pub use note::{Note, Stage};
pub use paving::Paving;
pub use queue::{Order, Queue};
pub use round::Subsearch;
use schedule::Scheduler;
pub use schedule::{Halt, is_worth_a_gpu};
pub use sink::{Decision, Listing, Sink};
pub use snapshot::Snapshot;
pub use worker::Until;
use worker::Worker;

use crate::budget::crew::STACK_BYTES;
use crate::contract::Counters;
use crate::gpu::{self, Engine};
use crate::interval::Interval;
use crate::prove::Claim;

/// How often the caller of `Search::run` is consulted at first.
pub const TICK: Duration = Duration::from_millis(10);
/// Each tick wakes a thread, so a search that lasts slows down to this, unless it has peers to answer.
pub const SLOW_TICK: Duration = Duration::from_millis(80);
const TICK_GROWTH: f64 = 1.3;

/// Halts the others if a thread unwinds, so that nobody waits for it.
struct HaltOnPanic<'s>(&'s Scheduler);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.halt(Halt::Now);
        }
    }
}

pub struct Search<'g> {
    goal: &'g dyn Goal,
    scheduler: Scheduler,
    workers: Vec<Worker<'g>>,
    pub devices: Vec<DeviceWorker>,
}

fn snapshot_of_stock(scheduler: &Scheduler) -> Snapshot {
    scheduler.inspect(|stock| stock.queues().map(Snapshot::of_queue).fold(Snapshot::EMPTY, Snapshot::plus))
}

impl<'g> Search<'g> {
    pub fn new(goal: &'g dyn Goal, threads: usize, until: Until) -> Self {
        Self {
            goal,
            scheduler: Scheduler::new(goal.dimension(), goal.order(), threads),
            workers: (0..threads).map(|_| Worker::new(goal, until)).collect(),
            devices: Vec::new(),
        }
    }

    /// Adds boxes to search, as equal shares of the whole.
    pub fn seed<'b>(&mut self, boxes: impl Iterator<Item = &'b [Interval]> + Clone) {
        let note = Note { share: 1.0 / boxes.clone().count() as f32, priority: f64::NEG_INFINITY, ..Note::default() };
        for sides in boxes {
            self.push(sides, note);
        }
    }

    pub fn push(&mut self, sides: &[Interval], note: Note) {
        self.scheduler.push(sides, note);
    }

    /// A GPU that `is_requested` by the user goes on even if it is slow.
    pub fn attach(&mut self, engine: Engine, is_requested: bool) {
        let number = self.scheduler.add_gpu(engine.kernels.variables);
        self.devices.push(DeviceWorker::new(engine, number, self.scheduler.threads(), is_requested));
    }

    /// Searches until no box is left, or `tick` breaks off. It can then be run again. `tick` gets a snapshot that is
    /// a few rounds old; or none, while the workers are pausing.
    pub fn run(
        &mut self,
        threads: &rayon::ThreadPool,
        slowest_tick: Duration,
        mut tick: impl FnMut(Option<Snapshot>) -> ControlFlow<Halt>,
    ) {
        let Self { goal, ref scheduler, ref mut workers, ref mut devices } = *self;
        let parts = workers.iter().map(Worker::snapshot).chain(devices.iter().map(DeviceWorker::snapshot));
        let published: Vec<Mutex<Snapshot>> = parts.map(Mutex::new).collect();
        let snapshot = || {
            let parts = published.iter().map(|part| *part.lock().unwrap_or_else(PoisonError::into_inner));
            parts.fold(snapshot_of_stock(scheduler), Snapshot::plus)
        };
        let devices = devices.iter_mut().zip(&published[workers.len()..]);
        let devices: Vec<_> = devices.filter(|(device, _)| device.trouble.is_none()).collect();
        scheduler.start(workers.len() + devices.len());

        std::thread::scope(|drivers| {
            threads.in_place_scope(|scope| {
                let _guard = HaltOnPanic(scheduler);
                // Nothing is sent: the channel closes when the last worker has returned.
                let (working, returned) = mpsc::channel::<()>();
                for (device, published) in devices {
                    let working = working.clone();
                    let work = move || {
                        let _working = working;
                        device.run(goal, scheduler, published);
                    };
                    let thread = std::thread::Builder::new().name(gpu::THREAD.to_owned()).stack_size(STACK_BYTES);
                    if thread.spawn_scoped(drivers, work).is_err() {
                        scheduler.drop_gpu();
                    }
                }
                for (worker, published) in workers.iter_mut().zip(&published) {
                    let working = working.clone();
                    scope.spawn(move |_| {
                        let _working = working;
                        let _guard = HaltOnPanic(scheduler);
                        worker.run(scheduler, published);
                    });
                }
                drop(working);

                let mut pause = TICK;
                while returned.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                    pause = pause.mul_f64(TICK_GROWTH).min(slowest_tick);
                    if let ControlFlow::Break(halt) = tick((!scheduler.is_halted()).then(snapshot)) {
                        scheduler.halt(halt);
                    }
                }
            })
        });
    }

    /// Between runs, it is exact.
    pub fn snapshot(&self) -> Snapshot {
        let parts = self.workers.iter().map(Worker::snapshot).chain(self.devices.iter().map(DeviceWorker::snapshot));
        parts.fold(snapshot_of_stock(&self.scheduler), Snapshot::plus)
    }

    /// Between runs: gives up half the boxes of each queue, `most` at most of each.
    pub fn give(&mut self, most: usize, receive: impl FnMut(&[Interval], Note)) {
        self.scheduler.give_away(self.workers.iter_mut().map(|worker| &mut worker.sink.waiting), most, receive);
    }

    /// Whether a GPU has been caught discarding a solution.
    pub fn is_void(&self) -> bool {
        self.devices.iter().any(|device| device.caught)
    }

    pub fn is_solved(&self) -> bool {
        self.workers.iter().any(|worker| worker.sink.found.solved())
    }

    /// Between runs: a copy of what has been found, and of what is still to search, as pending.
    pub fn to_paving(&self) -> Paving {
        let mut paving = Paving::new(self.goal.dimension());
        for worker in &self.workers {
            paving.append(&worker.sink.found);
        }
        self.scheduler.inspect(|stock| {
            let held = self.workers.iter().flat_map(|worker| worker.sink.waiting.queues());
            for (sides, _) in held.chain(stock.queues()).flat_map(Queue::iter) {
                paving.push(&Claim::PENDING, sides.iter().copied());
            }
        });
        paving
    }

    /// The same, with less copying.
    pub fn into_paving(self) -> Paving {
        let mut parts = Vec::from_iter(self.scheduler.into_stock().into_queues().map(Queue::into_paving));
        for Worker { sink, .. } in self.workers {
            parts.push(sink.found);
            parts.extend(sink.waiting.into_queues().map(Queue::into_paving));
        }
        parts.sort_by_key(|part| Reverse(part.len()));
        parts.into_iter().fold(Paving::new(self.goal.dimension()), Paving::joined)
    }

    pub fn counters(&self) -> Counters {
        let mut sum = Counters::default();
        for device in &self.devices {
            sum.add(&device.counters);
        }
        for worker in &self.workers {
            sum.add(&worker.counters());
        }
        sum
    }
}
