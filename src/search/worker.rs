//! One CPU thread's part of the search.

use std::sync::{Mutex, PoisonError};

use super::goal::{Goal, Judge};
use super::round::Rounds;
use super::schedule::{Halt, Proofs, Scheduler};
use super::sink::Sink;
use super::snapshot::Snapshot;
use crate::budget::{self, Exceeded, Stopped, crew};
use crate::contract::Counters;

/// A worker publishes its snapshot once in so many rounds; with more sides than the second, after each.
const ROUNDS_PER_SNAPSHOT: u64 = 16;
const MOST_SIDES_OF_A_QUICK_ROUND: usize = 50;

/// When a search ends of itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    NoBoxIsLeft,
    FirstSolution,
}

/// What a worker makes when its first boxes arrive. Most threads of a small search never need it.
struct Equipment<'g> {
    judge: Box<dyn Judge + 'g>,
    rounds: Rounds,
}

pub struct Worker<'g> {
    goal: &'g dyn Goal,
    until: Until,
    equipment: Option<Equipment<'g>>,
    pub sink: Sink,
}

impl<'g> Worker<'g> {
    pub fn new(goal: &'g dyn Goal, until: Until) -> Self {
        Self { goal, until, equipment: None, sink: Sink::new(goal.dimension(), goal.order()) }
    }

    /// Searches until the search is over or halted.
    pub fn run(&mut self, scheduler: &Scheduler, published: &Mutex<Snapshot>) {
        let publish = |worker: &Self| *published.lock().unwrap_or_else(PoisonError::into_inner) = worker.snapshot();
        let are_rounds_slow = self.goal.dimension() > MOST_SIDES_OF_A_QUICK_ROUND;
        for round in 0u64.. {
            if self.sink.waiting.is_idle() || round.is_multiple_of(ROUNDS_PER_SNAPSHOT) || are_rounds_slow {
                publish(self);
            }
            if !scheduler.feed_thread(&mut self.sink.waiting) {
                break;
            }
            crew::set_idle_cores(scheduler.idle_cores());
            let has_passed_a_limit = !self.sink.waiting.is_idle() && self.round(&|| scheduler.is_aborted()).is_err();
            if has_passed_a_limit || (self.until == Until::FirstSolution && self.sink.found.solved()) {
                scheduler.halt(Halt::Now);
            }
            scheduler.share(&mut self.sink.waiting, self.sink.counters.boxes);
        }
        crew::set_idle_cores(0);
        publish(self);
    }

    fn round(&mut self, stopped: Stopped<'_>) -> Result<(), Exceeded> {
        let Equipment { judge, rounds } = match &mut self.equipment {
            Some(equipment) => equipment,
            missing => {
                let judge = budget::require(|| self.goal.new_judge())?;
                let proofs = if self.until == Until::FirstSolution { Proofs::AtOnce } else { Proofs::InFullBatches };
                missing.insert(Equipment { judge, rounds: Rounds::new(self.goal.dimension(), proofs) })
            }
        };
        let judged = rounds.run(&mut **judge, &mut self.sink, stopped);
        if judged.is_err() {
            self.sink.counters.add(&judge.counters());
            self.equipment = None;
        }
        judged
    }

    pub fn snapshot(&self) -> Snapshot {
        let found = Snapshot::of_found(&self.sink.found, self.sink.counters.boxes);
        self.sink.waiting.queues().map(Snapshot::of_queue).fold(found, Snapshot::plus)
    }

    pub fn counters(&self) -> Counters {
        let mut counters = self.sink.counters.clone();
        if let Some(equipment) = &self.equipment {
            counters.add(&equipment.judge.counters());
        }
        counters
    }
}
