//! One search, with its limits.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use cpu_time::ThreadTime;

use super::Progress;
use super::gpus::{Gpus, used_device};
use crate::contract::{Stopped, Tool, name_of};
use crate::goal::{self, Task};

use crate::report::{Head, Recorded, Stats, Stop};
use crate::search::{Paving, Pulse, Search, TICK};
use crate::{Device, Error, Model, Options, Outcome, Status};

/// Making a result of boxes takes up to this many times their own size.
const MEMORY_FACTOR: u64 = 5;
/// After a stop, roots are tightened for this long at most.
const GRACE: Duration = Duration::from_millis(400);

/// How a caller follows a run.
pub struct Hooks<'h> {
    pub watch: &'h mut dyn FnMut(&Progress) -> ControlFlow<()>,
}

impl<'h> Hooks<'h> {
    pub fn new(watch: &'h mut dyn FnMut(&Progress) -> ControlFlow<()>) -> Self {
        Self { watch }
    }
}

struct Run<'r, 'h> {
    model: &'r Model,
    options: &'r Options,
    task: &'r dyn Task,
    threads: &'r rayon::ThreadPool,
    hooks: Hooks<'h>,
    start: (Instant, ThreadTime),
    progress: Progress,
    gpus: Gpus,
    stop: Option<(Stop, Instant)>,
}

pub fn run(model: &Model, options: &Options, hooks: Hooks<'_>) -> Result<Outcome, Error> {
    options.validate()?;
    let start = (Instant::now(), ThreadTime::now());
    let count = options.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let threads = rayon::ThreadPoolBuilder::new().num_threads(count).build();
    let threads = &threads.map_err(|error| Error::machine(format!("cannot start {count} threads: {error}")))?;
    let task = &*goal::task(&model.problem, options)?;
    let (progress, gpus) = (Progress::default(), Gpus::default());
    let mut run = Run { model, options, task, threads, hooks, start, progress, gpus, stop: None };
    run.await_gpus()?;
    let mut search = run.begin();
    while run.stop.is_none() && !search.is_over() {
        run.gpus.arrived.drain(..).for_each(|engine| search.attach(engine));
        run.progress.gpu = search.devices.iter().any(|device| device.trouble.is_none());
        search.run(threads, |pulse, _| run.tick(pulse));
        if search.devices.iter().any(|device| device.caught) {
            run.gpus.warnings = run.gpus.warnings(&search);
            search = run.begin();
        } else if options.first && search.is_solved() {
            run.halt(Stop::First);
        }
    }
    Ok(run.outcome(&search))
}

impl<'r> Run<'r, '_> {
    fn begin(&mut self) -> Search<'r> {
        let (task, mut search) =
            (self.task, Search::new(self.task, self.threads.current_num_threads(), self.options.first));
        search.seed(self.watching(|hurried| task.start(hurried)).iter().map(Vec::as_slice));
        search
    }

    /// A GPU that was asked for by name is made ready before the search.
    fn await_gpus(&mut self) -> Result<(), Error> {
        if matches!(self.options.device, Device::Gpu | Device::Adapter(_)) {
            self.gpus.start(self.task, self.options);
        }
        while self.gpus.is_starting() && self.stop.is_none() {
            self.gpus.poll(TICK)?;
            self.watch();
        }
        Ok(())
    }

    fn halt(&mut self, reason: Stop) {
        self.stop.get_or_insert((reason, Instant::now()));
    }

    /// Consults the caller and the clock.
    fn watch(&mut self) {
        self.progress.elapsed = self.start.0.elapsed();
        if (self.hooks.watch)(&self.progress).is_break() {
            self.halt(Stop::Interrupted);
        }
        if self.options.timeout.is_some_and(|limit| self.progress.elapsed >= limit) {
            self.halt(Stop::Timeout);
        }
    }

    fn tick(&mut self, pulse: Pulse) -> ControlFlow<()> {
        let done = (1.0 - pulse.share).clamp(self.progress.done, 1.0);
        self.progress = Progress { done, boxes: pulse.boxes, proved: pulse.proved, ..self.progress };
        self.watch();
        if pulse.bytes as u64 * MEMORY_FACTOR > self.options.max_memory {
            self.halt(Stop::Memory);
        }
        self.gpus.start_if_worthwhile(self.task, self.options, self.progress.elapsed, &pulse);
        // Under `auto`, a missing adapter is no error.
        _ = self.gpus.poll(Duration::ZERO);
        if self.stop.is_some() || !self.gpus.arrived.is_empty() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Runs `work` on the search's threads, while this one keeps watch and tells it when to hurry.
    fn watching<T: Send + Default>(&mut self, work: impl FnOnce(Stopped<'_>) -> T + Send) -> T {
        let ((sender, receiver), hurried) = (mpsc::channel(), &AtomicBool::new(false));
        self.threads.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work(&|| hurried.load(Relaxed))));
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(result) => return result,
                    // The scope passes the thread's panic on.
                    Err(RecvTimeoutError::Disconnected) => return T::default(),
                    Err(RecvTimeoutError::Timeout) => self.watch(),
                }
                hurried.store(self.stop.is_some_and(|(_, since)| since.elapsed() > GRACE), Relaxed);
            }
        })
    }

    fn outcome(&mut self, search: &Search<'_>) -> Outcome {
        let mut found = Paving::new(self.task.dimension());
        search.collect(&mut found);
        let (task, options, mut counters) = (self.task, self.options, search.counters());
        let paving = self.watching(|hurried| {
            let mut paving = task.conclude(found, hurried);
            if !options.boxes {
                paving.unlist();
            }
            paving.sorted()
        });
        counters.add(&task.counters());
        let used =
            Tool::value_variants().iter().zip(counters.tools).filter(|(_, tally)| options.timed && tally.calls > 0);
        let pooled: Duration = self.threads.broadcast(|_| ThreadTime::now().as_duration()).into_iter().sum();
        let driving: Duration = search.devices.iter().map(|device| device.host_time).sum();
        let stats = Stats {
            seconds: self.start.0.elapsed().as_secs_f64(),
            boxes: counters.boxes,
            bisections: counters.bisections,
            gpu_boxes: counters.gpu_boxes,
            host_seconds: (pooled + driving + self.start.1.elapsed()).as_secs_f64(),
            compile_seconds: search
                .devices
                .iter()
                .map(|device| device.engine.ready_after)
                .max()
                .unwrap_or_default()
                .as_secs_f64(),
            gradients: counters.gradients,
            preconditioners: counters.preconditioners,
            tools: used.map(|(tool, tally)| (name_of(tool), tally)).collect(),
        };
        let head = Head {
            stop: self.stop.map(|(reason, _)| reason).filter(|_| paving.count(Status::Pending) > 0),
            kind: self.task.kind(),
            fingerprint: self.model.fingerprint.clone(),
            options: Recorded {
                eps: self.task.eps(),
                tools: options.tools.as_ref().map(|tools| tools.iter().map(name_of).collect()),
                bisect: options.bisection.as_ref().map(name_of),
            },
            variables: self.model.variables().to_vec(),
            device: used_device(search),
            stats,
        };
        Outcome { head, paving, listed: options.boxes, warnings: self.gpus.warnings(search) }
    }
}
