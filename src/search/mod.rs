//! The one branch-and-prune loop. A goal says how a box is judged; the rest is here.

mod audit;
mod device;
mod paving;
mod pool;
mod queue;
mod worker;

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use device::DeviceWorker;
pub use paving::Paving;
pub use pool::Pool;
pub use queue::{Batch, Note, Order, Queue, Stage};
pub use worker::Sink;
use worker::Worker;

use crate::budget::Stopped;
use crate::contract::Counters;
use crate::gpu::{self, Engine, Offload};
use crate::interval::Interval;
use crate::prove::Claim;

/// How often the caller of `Search::run` is consulted at first.
pub const TICK: Duration = Duration::from_millis(10);
/// Each tick wakes a thread, so a search that lasts slows down to this, unless it has peers to answer.
pub const SLOW_TICK: Duration = Duration::from_millis(80);

/// For a thread that runs contractors. Without optimisation, as in the debug build of a program that uses
/// the library, their inlined rules take megabytes.
pub const STACK_BYTES: usize = 32 << 20;

/// What a search is for. It is shared by all threads.
pub trait Goal: Sync {
    /// The sides of a box: the model's variables, and perhaps the goal's own after them.
    fn dimension(&self) -> usize;
    fn order(&self) -> Order {
        Order::DepthFirst
    }
    fn judge(&self) -> Box<dyn Judge + '_>;
    fn offload(&self) -> Offload<'_>;
    /// Narrows a waiting box by what has been learnt since it was made. False if nothing is left.
    fn refresh(&self, _sides: &mut [Interval]) -> bool {
        true
    }
}

/// One thread's tools for a goal.
pub trait Judge: Send {
    /// Narrows the boxes, and puts every part that may hold a solution into the sink.
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>);
    /// The same for boxes that it has marked `Stage::Ripe`.
    fn prove(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        self.judge(batch, sink, stopped);
    }
    fn counters(&self) -> Counters;
}

/// The state of a running search, a few rounds old.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub boxes: u64,
    pub proved: u64,
    pub undecided: u64,
    pub waiting: usize,
    /// Of the whole search, what is still to do.
    pub share: f64,
    pub bytes: usize,
    pub least_key: f64,
}

impl Pulse {
    fn of(pool: &Pool) -> Self {
        let (stock, boxes) = (pool.lock(), pool.device_boxes.load(Relaxed));
        let (share, bytes) = (stock.open.share() + stock.reserved.share(), stock.open.bytes() + stock.reserved.bytes());
        Self {
            boxes,
            proved: 0,
            undecided: 0,
            waiting: stock.len(),
            share,
            bytes,
            least_key: stock.open.least_key().min(stock.reserved.least_key()),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            boxes: self.boxes + other.boxes,
            proved: self.proved + other.proved,
            undecided: self.undecided + other.undecided,
            waiting: self.waiting + other.waiting,
            share: self.share + other.share,
            bytes: self.bytes + other.bytes,
            least_key: self.least_key.min(other.least_key),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Halt {
    /// No work is lost, and one thread goes on afterwards exactly as if it had not paused.
    AfterRound,
    Now,
}

/// Halts the others if a thread unwinds, so that nobody waits for it.
struct HaltOnPanic<'p>(&'p Pool);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.abort();
        }
    }
}

pub struct Search<'g> {
    goal: &'g dyn Goal,
    pub pool: Pool,
    workers: Vec<Worker<'g>>,
    pub devices: Vec<DeviceWorker>,
    /// Stop at the first proved solution.
    first: bool,
}

impl<'g> Search<'g> {
    pub fn new(goal: &'g dyn Goal, threads: usize, first: bool) -> Self {
        let empty = Queue::new(goal.dimension(), goal.order());
        let workers = (0..threads).map(|_| Worker { judge: None, sink: Sink::new(&empty, goal.dimension()) }).collect();
        Self { goal, pool: Pool::new(&empty), workers, devices: Vec::new(), first }
    }

    /// Adds boxes to search, as equal shares of the whole.
    pub fn seed<'b>(&mut self, boxes: impl Iterator<Item = &'b [Interval]> + Clone) {
        let note = Note { share: 1.0 / boxes.clone().count() as f32, key: f64::NEG_INFINITY, ..Note::default() };
        self.pool.update(|stock| boxes.for_each(|sides| stock.push(sides, note)));
    }

    /// A software adapter runs on the cores that the workers would use, so they leave it the open boxes.
    ///
    /// At the top of the tree the CPU's dearer tools pay most, and a GPU would be nearly empty. So with
    /// more than three variables the CPU goes first, for a few boxes for each.
    pub fn attach(&mut self, engine: Engine) {
        self.pool.head_start.store(4 * engine.kernels.splittable.saturating_sub(3) as u64, Relaxed);
        self.pool.exclusive.store(engine.context.identity.software, Relaxed);
        self.devices.push(DeviceWorker::new(engine));
    }

    /// Searches until no box is left, or `tick` breaks off. It can then be run again. While the
    /// workers are pausing, `tick` is still called, but with no pulse.
    pub fn run(
        &mut self,
        threads: &rayon::ThreadPool,
        slowest: Duration,
        mut tick: impl FnMut(Option<Pulse>) -> ControlFlow<Halt>,
    ) {
        let (goal, pool, first) = (self.goal, &self.pool, self.first);
        let pulses: Vec<Mutex<Pulse>> = self.workers.iter().map(|worker| Mutex::new(worker.sink.pulse())).collect();
        let devices: Vec<_> = self.devices.iter_mut().filter(|device| device.trouble.is_none()).collect();
        pool.start(self.workers.len() + devices.len());
        std::thread::scope(|drivers| {
            threads.in_place_scope(|scope| {
                // Nothing is sent: the channel closes when the last worker has returned.
                let (_guard, (working, returned)) = (HaltOnPanic(pool), mpsc::channel::<()>());
                for device in devices {
                    let working = working.clone();
                    let thread = std::thread::Builder::new().name(gpu::THREAD.to_owned()).stack_size(STACK_BYTES);
                    if thread.spawn_scoped(drivers, move || (device.run(goal, pool), drop(working))).is_err() {
                        pool.exclusive.store(false, Relaxed);
                        pool.resign();
                    }
                }
                for (worker, pulse) in self.workers.iter_mut().zip(&pulses) {
                    let working = working.clone();
                    scope.spawn(move |_| {
                        let _guards = (HaltOnPanic(pool), working);
                        worker.run(goal, pool, pulse, first);
                    });
                }
                drop(working);
                let mut pause = TICK;
                while returned.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                    pause = pause.mul_f64(1.3).min(slowest);
                    let pulses = pulses.iter().map(|pulse| *pulse.lock().unwrap_or_else(PoisonError::into_inner));
                    match tick((!pool.is_halted()).then(|| pulses.fold(Pulse::of(pool), Pulse::plus))) {
                        ControlFlow::Break(Halt::AfterRound) => pool.halt(),
                        ControlFlow::Break(Halt::Now) => pool.abort(),
                        ControlFlow::Continue(()) => {}
                    }
                }
            })
        });
    }

    /// Between runs, it is exact.
    pub fn pulse(&self) -> Pulse {
        self.workers.iter().map(|worker| worker.sink.pulse()).fold(Pulse::of(&self.pool), Pulse::plus)
    }

    /// Between runs: gives up half the boxes of each queue, `most` at most of each.
    pub fn give(&mut self, most: usize, mut receive: impl FnMut(&[Interval], Note)) {
        let stock = &mut *self.pool.lock();
        let queues =
            self.workers.iter_mut().map(|worker| &mut worker.sink.queue).chain([&mut stock.open, &mut stock.reserved]);
        queues.for_each(|queue| queue.halve(most, &mut receive));
    }

    pub fn is_solved(&self) -> bool {
        self.workers.iter().any(|worker| worker.sink.found.solved())
    }

    /// Adds what has been found to `paving`, and what is still to search, as pending.
    pub fn collect(&self, paving: &mut Paving) {
        let stock = self.pool.lock();
        self.workers.iter().for_each(|worker| paving.append(&worker.sink.found));
        let queues = self.workers.iter().flat_map(|worker| worker.sink.queues()).chain([&stock.open, &stock.reserved]);
        queues.flat_map(Queue::iter).for_each(|(sides, _)| paving.push(&Claim::PENDING, sides.iter().copied()));
    }

    pub fn counters(&self) -> Counters {
        let mut sum = Counters::default();
        self.devices.iter().for_each(|device| sum.add(&device.counters));
        for worker in &self.workers {
            sum.add(&worker.sink.counters);
            worker.judge.iter().for_each(|judge| sum.add(&judge.counters()));
        }
        sum
    }
}
