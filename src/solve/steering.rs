//! Runs the search, and pauses it for its limits, its checkpoints, its GPUs and its peers.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use super::ranks::Plan;
use super::run::Run;
use crate::error::Error;
use crate::gpu::{Allowance, Device};
use crate::report::{Outcome, Sense, Stop};
use crate::search::{self, Halt, SLOW_TICK, Search, Snapshot, TICK, Until};

/// The search runs at least this many times as long as its last checkpoint took.
const WORK_PER_CHECKPOINT: u32 = 4;

const ONLY_ONE_ROUND: &str = "a GPU leaves erf, gamma and Bessel's functions to the CPU, and with them most of this search; \
                              --device cpu is likely to be faster";

impl<'r> Run<'r, '_> {
    /// A GPU that was asked for by name is made ready before the search.
    pub fn await_gpus(&mut self) -> Result<(), Error> {
        let before = ThreadTime::now();
        if matches!(self.options.device, Device::Gpu | Device::Adapter(_)) && !self.is_stopped() {
            self.gpus.start(self.goal, self.options);
            if self.problem.has_special_functions() {
                self.gpus.warnings.push(ONLY_ONE_ROUND.to_owned());
            }
        }
        while self.gpus.is_starting() && !self.is_stopped() {
            self.gpus.poll(TICK)?;
            self.watch.check();
        }
        self.preparing = before.elapsed();
        Ok(())
    }

    pub fn search(&mut self) -> Result<Outcome, Error> {
        let mut search = self.begin();
        self.watch.check();
        loop {
            for engine in self.gpus.arrived.drain(..) {
                search.attach(engine, self.options.device != Device::Auto);
            }
            self.watch.progress.gpu = search.devices.iter().any(|device| device.trouble.is_none());

            let paused_for = self.search_until_a_pause(&mut search);
            let plan = self.plan_at_a_pause(&mut search, paused_for);
            if plan.restart {
                search = self.begin_again(&search);
            } else if plan.idle || plan.stop.is_some() {
                return self.finish(search);
            } else if plan.save {
                self.save(&search)?;
            }
        }
    }

    fn begin(&mut self) -> Search<'r> {
        let goal = self.goal;
        let until = if self.options.first { Until::FirstSolution } else { Until::NoBoxIsLeft };
        let mut search = Search::new(goal, self.threads.current_num_threads(), until);
        if let Some(earlier) = &self.earlier {
            search.seed(earlier.paving.pending());
        } else if self.is_leader() {
            let boxes = self.watch.over(self.threads, |hurried| goal.start(hurried));
            search.seed(boxes.iter().map(Vec::as_slice));
        }
        search
    }

    /// After a GPU has been caught discarding a solution, nothing of the `void` search can be trusted.
    fn begin_again(&mut self, void: &Search<'_>) -> Search<'r> {
        self.gpus.warnings = self.gpus.warnings(void);
        self.watch.retract(Stop::First);
        self.goal.begin_again();
        // The last checkpoint may lack what that GPU discarded.
        self.next_checkpoint = self.next_checkpoint.map(|_| Duration::ZERO);
        self.begin()
    }

    /// Returns the plan of the tick that paused the search, if one did.
    fn search_until_a_pause(&mut self, search: &mut Search<'_>) -> Option<Plan> {
        if self.is_stopped() || search.is_void() || search.snapshot().waiting == 0 {
            return None;
        }
        let slowest_tick = if self.ranks.is_some() { TICK } else { SLOW_TICK };
        let mut paused_for = None;
        search.run(self.threads, slowest_tick, |snapshot| {
            if let Some(snapshot) = snapshot {
                let plan = self.tick(snapshot, Plan::default());
                let must_pause = plan.needs_a_pause() || !self.gpus.arrived.is_empty();
                paused_for = must_pause.then_some(plan);
            } else {
                self.watch.check();
            }
            if self.is_stopped() {
                ControlFlow::Break(Halt::Now)
            } else if paused_for.is_some() {
                ControlFlow::Break(Halt::AfterRound)
            } else {
                ControlFlow::Continue(())
            }
        });
        paused_for
    }

    /// Trades boxes with the other ranks, and settles what is to be done next.
    fn plan_at_a_pause(&mut self, search: &mut Search<'_>, paused_for: Option<Plan>) -> Plan {
        let snapshot = search.snapshot();
        let restart = search.is_void();
        if self.options.first && search.is_solved() && !restart {
            self.watch.halt(Stop::First);
        }
        let plan = match paused_for {
            Some(plan) => plan,
            None => self.tick(snapshot, Plan { idle: snapshot.waiting == 0, restart, ..Plan::default() }),
        };
        if let Some(ranks) = &mut self.ranks {
            ranks.trade(&plan, search, self.goal.dimension());
        }
        if !plan.idle && (plan.stop.is_some() || plan.save) {
            // Only now that every rank has paused is it certain that none has caught a GPU out.
            return self.tick(search.snapshot(), Plan { restart, ..Plan::default() });
        }
        plan
    }

    fn save(&mut self, search: &Search<'_>) -> Result<(), Error> {
        let start = Instant::now();
        let outcome = self.checkpoint(search)?;
        if let Some(checkpoints) = &mut self.checkpoints {
            if let Some(outcome) = &outcome {
                (checkpoints.save)(outcome);
            }
            let interval = checkpoints.every.max(WORK_PER_CHECKPOINT * start.elapsed());
            self.next_checkpoint = self.watch.start.elapsed().checked_add(interval);
        }
        Ok(())
    }

    /// Completes the plan from the limits, and agrees it with the other ranks.
    fn tick(&mut self, mut snapshot: Snapshot, mut plan: Plan) -> Plan {
        self.watch.check();
        let carried = self.earlier.as_ref().map_or(0, |earlier| earlier.paving.bytes());
        if self.memory.would_run_out(&snapshot, carried, &self.watch.budget) {
            self.watch.halt(Stop::Memory);
        }
        self.look_for_gpus(&snapshot);

        plan.stop = self.watch.stop();
        plan.save = self.next_checkpoint.is_some_and(|due| self.watch.progress.elapsed >= due);
        if let Some(ranks) = &mut self.ranks {
            ranks.agree(self.goal, &mut plan, &mut snapshot);
        }
        if let Some(reason) = plan.stop {
            self.watch.halt(reason);
        }
        self.note_progress(&snapshot);
        plan
    }

    fn look_for_gpus(&mut self, snapshot: &Snapshot) {
        let is_wanted = self.options.device == Device::Auto && self.gpus.is_undecided() && !self.is_stopped();
        if is_wanted && search::is_worth_a_gpu(self.watch.progress.elapsed, snapshot) {
            if self.problem.has_special_functions() {
                self.gpus.is_declined = true;
                return;
            }
            let new_allowance = || Allowance::new(self.watch.start, self.threads.current_num_threads());
            if self.gpus.allowance.get_or_insert_with(new_allowance).allows_opening() {
                self.gpus.start(self.goal, self.options);
            }
        }
        // Under `auto`, a missing adapter is no error.
        self.gpus.poll(Duration::ZERO).ok();
    }

    fn note_progress(&mut self, snapshot: &Snapshot) {
        let cost = self.goal.optimum(snapshot.least_priority);
        let optimum = cost.map(|cost| Sense::of(&self.problem.objectives[0]).signed(cost));
        let progress = &mut self.watch.progress;
        progress.done = (1.0 - snapshot.share).clamp(progress.done, 1.0);
        progress.objective = optimum.map(|optimum| [optimum.lo, optimum.hi]);
        progress.boxes = snapshot.boxes;
        progress.proved = snapshot.proved;
    }
}
