//! One search, with its limits, its checkpoints and its peers.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use super::gpus::Gpus;
use super::ranks::{Peers, Plan, Ranks};
use super::{Progress, memory, resume};
use crate::contract::Stopped;
use crate::goal::{self, Task};
use crate::model::Problem;
use crate::prove::Claim;
use crate::report::Stop;
use crate::search::{Halt, Pulse, SLOW_TICK, STACK_BYTES, Search, TICK};
use crate::{Device, Error, Model, Options, Outcome};

/// After a stop, roots are tightened for this long at most.
const GRACE: Duration = Duration::from_millis(400);
/// The search runs at least this many times as long as its last checkpoint took.
const WORK_PER_CHECKPOINT: u32 = 4;

type Saver<'h> = &'h mut dyn FnMut(&Outcome);

/// How a caller follows a run, and what it brings to it.
pub struct Hooks<'h> {
    pub watch: &'h mut dyn FnMut(&Progress) -> ControlFlow<()>,
    /// A stopped run, to go on from.
    pub earlier: Option<Outcome>,
    /// How often a checkpoint is made, and what saves it.
    pub checkpoints: Option<(Duration, Saver<'h>)>,
    pub peers: Option<&'h mut dyn Peers>,
}

impl<'h> Hooks<'h> {
    pub fn new(watch: &'h mut dyn FnMut(&Progress) -> ControlFlow<()>) -> Self {
        Self { watch, earlier: None, checkpoints: None, peers: None }
    }
}

pub(super) struct Run<'r, 'h> {
    pub model: &'r Model,
    /// The model's problem, with the tolerance that the options give its equations.
    pub problem: &'r Problem,
    pub options: &'r Options,
    pub task: &'r dyn Task,
    pub threads: &'r rayon::ThreadPool,
    pub hooks: Hooks<'h>,
    pub ranks: Option<Ranks<'h>>,
    pub start: (Instant, ThreadTime),
    /// This thread's time in writing shaders and waiting for them, which is no part of the search.
    pub preparing: Duration,
    pub gpus: Gpus,
    pub stop: Option<(Stop, Instant)>,
    progress: Progress,
    /// The time from the start at which the next checkpoint is due.
    next_checkpoint: Option<Duration>,
}

/// Among several processes, only the outcome of rank 0 has boxes.
pub fn run(model: &Model, options: &Options, mut hooks: Hooks<'_>) -> Result<Outcome, Error> {
    let start = (Instant::now(), ThreadTime::now());
    let options =
        &hooks.earlier.as_ref().map_or(Ok(options.clone()), |earlier| resume::inherit(options, model, earlier))?;
    options.validate()?;
    let count = options.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let threads = rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build();
    let threads = &threads.map_err(|error| Error::machine(format!("cannot start {count} threads: {error}")))?;
    let problem = model.problem.with_tolerance(options.eq_tolerance);
    let task = &*goal::task(&problem, options)?;
    let identity = || {
        format!(
            "{:?}",
            (
                env!("CARGO_PKG_VERSION"),
                &model.fingerprint,
                task.kind(),
                options.boxes,
                [options.eps, options.rel_gap, options.abs_gap, options.eq_tolerance]
            )
        )
    };
    let ranks = hooks.peers.take().map(|peers| Ranks::new(peers, &identity())).transpose()?;
    if let Some(earlier) = &mut hooks.earlier {
        resume::flip(earlier);
        resume::reopen(earlier, options);
        task.learn(&std::mem::take(&mut earlier.witnesses));
    }
    let (progress, gpus, next_checkpoint) =
        (Progress::default(), Gpus::default(), hooks.checkpoints.as_ref().map(|checkpoints| checkpoints.0));
    let mut run = Run {
        model,
        problem: &problem,
        options,
        task,
        threads,
        hooks,
        ranks,
        start,
        preparing: Duration::ZERO,
        gpus,
        stop: None,
        progress,
        next_checkpoint,
    };
    if !run.is_leader() {
        run.hooks.earlier = None;
    }
    let before = ThreadTime::now();
    run.await_gpus()?;
    run.preparing = before.elapsed();
    run.search()
}

impl<'r> Run<'r, '_> {
    fn is_leader(&self) -> bool {
        self.ranks.as_ref().is_none_or(|ranks| ranks.peers.rank() == 0)
    }

    fn search(&mut self) -> Result<Outcome, Error> {
        let mut search = self.begin();
        self.watch();
        loop {
            self.gpus.arrived.drain(..).for_each(|engine| search.attach(engine));
            self.progress.gpu = search.devices.iter().any(|device| device.trouble.is_none());
            let mut paused = None;
            if self.stop.is_none() && search.pulse().waiting > 0 {
                search.run(self.threads, if self.ranks.is_some() { TICK } else { SLOW_TICK }, |pulse| {
                    match pulse {
                        Some(pulse) => {
                            paused = Some(self.tick(pulse, Plan::default()))
                                .filter(|plan| plan.needs_a_pause() || !self.gpus.arrived.is_empty())
                        }
                        None => self.watch(),
                    }
                    let halt = self.stop.map(|_| Halt::Now).or(paused.as_ref().map(|_| Halt::AfterRound));
                    halt.map_or(ControlFlow::Continue(()), ControlFlow::Break)
                });
            }
            let (pulse, restart) = (search.pulse(), search.devices.iter().any(|device| device.caught));
            if self.options.first && search.is_solved() && !restart {
                self.halt(Stop::First);
            }
            let mut plan = paused
                .unwrap_or_else(|| self.tick(pulse, Plan { idle: pulse.waiting == 0, restart, ..Plan::default() }));
            self.ranks.iter_mut().for_each(|ranks| ranks.trade(&plan, &mut search, self.task.dimension()));
            if !plan.idle && (plan.stop.is_some() || plan.save) {
                // Only now that every rank has paused is it certain that none has caught a GPU out.
                plan = self.tick(search.pulse(), Plan { restart, ..Plan::default() });
            }
            if plan.restart {
                self.gpus.warnings = self.gpus.warnings(&search);
                self.stop.take_if(|stop| stop.0 == Stop::First);
                search = self.begin();
                // The last checkpoint may lack what that GPU discarded.
                self.next_checkpoint = self.next_checkpoint.map(|_| Duration::ZERO);
            } else if plan.idle || plan.stop.is_some() {
                return self.finish(search);
            } else if plan.save {
                self.save(&search)?;
            }
        }
    }

    fn begin(&mut self) -> Search<'r> {
        let (task, mut search) =
            (self.task, Search::new(self.task, self.threads.current_num_threads(), self.options.first));
        match &self.hooks.earlier {
            Some(earlier) => {
                search.seed(earlier.paving.iter().filter(|entry| *entry.0 == Claim::PENDING).map(|entry| entry.1))
            }
            None if self.is_leader() => {
                search.seed(self.watching(|hurried| task.start(hurried)).iter().map(Vec::as_slice))
            }
            None => {}
        }
        search
    }

    fn save(&mut self, search: &Search<'_>) -> Result<(), Error> {
        let start = Instant::now();
        let outcome = self.checkpoint(search)?;
        if let Some((every, save)) = &mut self.hooks.checkpoints {
            outcome.iter().for_each(save);
            self.next_checkpoint =
                self.start.0.elapsed().checked_add((*every).max(WORK_PER_CHECKPOINT * start.elapsed()));
        }
        Ok(())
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

    /// Completes the plan from the limits, and agrees it with the other ranks.
    fn tick(&mut self, mut pulse: Pulse, mut plan: Plan) -> Plan {
        self.watch();
        let carried = self.hooks.earlier.as_ref().map_or(0, |earlier| earlier.paving.bytes());
        if memory::is_exhausted(&pulse, carried, self.options.max_memory) {
            self.halt(Stop::Memory);
        }
        self.gpus.start_if_worthwhile(self.task, self.options, self.progress.elapsed, &pulse);
        // Under `auto`, a missing adapter is no error.
        _ = self.gpus.poll(Duration::ZERO);
        plan.stop = self.stop.map(|(reason, _)| reason);
        plan.save = self.next_checkpoint.is_some_and(|due| self.progress.elapsed >= due);
        self.ranks.iter_mut().for_each(|ranks| ranks.agree(self.task, &mut plan, &mut pulse));
        plan.stop.into_iter().for_each(|reason| self.halt(reason));
        let optimum = self
            .task
            .optimum(pulse.least_key)
            .map(|cost| if self.model.problem.objectives[0].maximize { -cost } else { cost });
        let (done, objective) =
            ((1.0 - pulse.share).clamp(self.progress.done, 1.0), optimum.map(|optimum| [optimum.lo, optimum.hi]));
        self.progress = Progress { done, objective, boxes: pulse.boxes, proved: pulse.proved, ..self.progress };
        plan
    }

    /// Runs `work` on the search's threads, while this one keeps watch and tells it when to hurry.
    pub fn watching<T: Send + Default>(&mut self, work: impl FnOnce(Stopped<'_>) -> T + Send) -> T {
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
}
