//! One search, with its limits, its checkpoints and its peers.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use super::gpus::Gpus;
use super::ranks::{Peers, Plan, Ranks};
use super::watch::Watch;
use super::{Progress, memory, prepare, resume};
use crate::budget::machine;
use crate::error::Error;
use crate::goal::{Kind, Task};
use crate::gpu::Device;
use crate::model::{Model, Problem};
use crate::options::Options;
use crate::prove::Claim;
use crate::report::{Outcome, Stop};
use crate::search::{Halt, Pulse, SLOW_TICK, Search, TICK};

/// The search runs at least this many times as long as its last checkpoint took.
const WORK_PER_CHECKPOINT: u32 = 4;

type Saver<'h> = &'h mut dyn FnMut(&Outcome);

/// How a caller follows a run, and what it brings to it.
pub struct Hooks<'h> {
    pub watch: Watch<'h>,
    /// A stopped run, to go on from.
    pub earlier: Option<Outcome>,
    /// How often a checkpoint is made, and what saves it.
    pub checkpoints: Option<(Duration, Saver<'h>)>,
    pub peers: Option<&'h mut dyn Peers>,
    /// The process ends after this run, so a compiled model, which can take a second to free, is left as it is.
    pub is_last: bool,
}

impl<'h> Hooks<'h> {
    pub fn new(watch: Watch<'h>) -> Self {
        Self { watch, earlier: None, checkpoints: None, peers: None, is_last: false }
    }
}

pub(super) struct Run<'r, 'h> {
    pub model: &'r Model,
    /// The model's problem, with the tolerance that the options give its equations.
    pub problem: &'r Problem,
    pub options: &'r Options,
    pub task: &'r dyn Task,
    pub threads: &'r rayon::ThreadPool,
    pub watch: Watch<'h>,
    pub earlier: Option<Outcome>,
    checkpoints: Option<(Duration, Saver<'h>)>,
    pub ranks: Option<Ranks<'h>>,
    /// This thread's time when the run began.
    pub start: ThreadTime,
    /// This thread's time in writing shaders and waiting for them, which is no part of the search.
    pub preparing: Duration,
    pub gpus: Gpus,
    /// The boxes' size at the last tick.
    last_bytes: usize,
    /// The time from the start at which the next checkpoint is due.
    next_checkpoint: Option<Duration>,
}

/// Among several processes, only the outcome of rank 0 has boxes.
pub fn run(model: &Model, options: &Options, hooks: Hooks<'_>) -> Result<Outcome, Error> {
    let Hooks { mut watch, mut earlier, checkpoints, peers, is_last } = hooks;
    let start = ThreadTime::now();
    let options = &earlier.as_ref().map_or(Ok(options.clone()), |earlier| resume::inherit(options, model, earlier))?;
    options.validate()?;
    let kind = Kind::of(&model.problem, options)?;
    let threads = &prepare::threads(options.threads, Some(Arc::clone(&watch.budget)))?;
    let identity = || {
        let accuracies = [options.eps, options.rel_gap, options.abs_gap, options.eq_tolerance];
        format!("{:?}", (env!("CARGO_PKG_VERSION"), &model.fingerprint, kind, options.boxes, accuracies))
    };
    let ranks = peers.map(|peers| Ranks::new(peers, &identity())).transpose()?;
    if let Some(earlier) = &mut earlier {
        resume::flip(earlier);
        resume::reopen(earlier, options);
    }
    let problem = &*model.problem.with_tolerance(options.eq_tolerance);
    let prepared = prepare::task(problem, options, threads, &mut watch, earlier.as_mut())?;
    let task: &dyn Task = if is_last { Box::leak(prepared) } else { &*prepared };
    let next_checkpoint = checkpoints.as_ref().map(|checkpoints| checkpoints.0);
    let mut run = Run {
        model,
        problem,
        options,
        task,
        threads,
        watch,
        earlier,
        checkpoints,
        ranks,
        start,
        preparing: Duration::ZERO,
        gpus: Gpus::default(),
        last_bytes: 0,
        next_checkpoint,
    };
    if !run.is_leader() {
        run.earlier = None;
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
        self.watch.check();
        loop {
            self.gpus.arrived.drain(..).for_each(|engine| search.attach(engine));
            self.watch.progress.gpu = search.devices.iter().any(|device| device.trouble.is_none());
            let mut paused = None;
            if !self.is_stopped() && search.pulse().waiting > 0 {
                search.run(self.threads, if self.ranks.is_some() { TICK } else { SLOW_TICK }, |pulse| {
                    match pulse {
                        Some(pulse) => {
                            paused = Some(self.tick(pulse, Plan::default()))
                                .filter(|plan| plan.needs_a_pause() || !self.gpus.arrived.is_empty())
                        }
                        None => self.watch.check(),
                    }
                    let halt = self.is_stopped().then_some(Halt::Now).or(paused.as_ref().map(|_| Halt::AfterRound));
                    halt.map_or(ControlFlow::Continue(()), ControlFlow::Break)
                });
            }
            let (pulse, restart) = (search.pulse(), search.devices.iter().any(|device| device.caught));
            if self.options.first && search.is_solved() && !restart {
                self.watch.halt(Stop::First);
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
                self.watch.retract(Stop::First);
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
        match &self.earlier {
            Some(earlier) => {
                search.seed(earlier.paving.iter().filter(|entry| *entry.0 == Claim::PENDING).map(|entry| entry.1))
            }
            None if self.is_leader() => {
                search.seed(self.watch.over(self.threads, |hurried| task.start(hurried)).iter().map(Vec::as_slice))
            }
            None => {}
        }
        search
    }

    fn save(&mut self, search: &Search<'_>) -> Result<(), Error> {
        let start = Instant::now();
        let outcome = self.checkpoint(search)?;
        if let Some((every, save)) = &mut self.checkpoints {
            outcome.iter().for_each(save);
            self.next_checkpoint =
                self.watch.start.elapsed().checked_add((*every).max(WORK_PER_CHECKPOINT * start.elapsed()));
        }
        Ok(())
    }

    /// A GPU that was asked for by name is made ready before the search.
    fn await_gpus(&mut self) -> Result<(), Error> {
        if matches!(self.options.device, Device::Gpu | Device::Adapter(_)) && !self.is_stopped() {
            self.gpus.start(self.task, self.options);
        }
        while self.gpus.is_starting() && !self.is_stopped() {
            self.gpus.poll(TICK)?;
            self.watch.check();
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.watch.stop().is_some()
    }

    /// Whether the boxes, or the whole process, would pass a limit if the search went on.
    fn is_out_of_memory(&mut self, pulse: &Pulse) -> bool {
        let carried = self.earlier.as_ref().map_or(0, |earlier| earlier.paving.bytes());
        let growth = pulse.bytes.saturating_sub(std::mem::replace(&mut self.last_bytes, pulse.bytes));
        let needed = memory::needed_to_conclude(pulse.bytes, growth, carried);
        memory::is_exhausted(pulse, carried, self.options.max_memory)
            || self.watch.budget.room().is_some_and(|room| room <= needed)
            || machine::address_space_left().is_some_and(|left| left <= memory::ADDRESS_FACTOR * needed)
    }

    /// Completes the plan from the limits, and agrees it with the other ranks.
    fn tick(&mut self, mut pulse: Pulse, mut plan: Plan) -> Plan {
        self.watch.check();
        if self.is_out_of_memory(&pulse) {
            self.watch.halt(Stop::Memory);
        }
        if !self.is_stopped() {
            self.gpus.start_if_worthwhile(self.task, self.options, self.watch.progress.elapsed, &pulse);
        }
        // Under `auto`, a missing adapter is no error.
        _ = self.gpus.poll(Duration::ZERO);
        plan.stop = self.watch.stop();
        plan.save = self.next_checkpoint.is_some_and(|due| self.watch.progress.elapsed >= due);
        self.ranks.iter_mut().for_each(|ranks| ranks.agree(self.task, &mut plan, &mut pulse));
        plan.stop.into_iter().for_each(|reason| self.watch.halt(reason));
        let optimum = self
            .task
            .optimum(pulse.least_key)
            .map(|cost| if self.model.problem.objectives[0].maximize { -cost } else { cost });
        let (done, objective) =
            ((1.0 - pulse.share).clamp(self.watch.progress.done, 1.0), optimum.map(|optimum| [optimum.lo, optimum.hi]));
        self.watch.progress =
            Progress { done, objective, boxes: pulse.boxes, proved: pulse.proved, ..self.watch.progress };
        plan
    }
}
