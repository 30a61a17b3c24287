//! The CPU's look at what a GPU's report shows: its samples, its discards and its nominees.

use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use super::audit::Auditor;
use super::custody::Custody;
use super::merit::Merit;
use crate::budget::Stopped;
use crate::gpu::{Records, Report};
use crate::interval::simd::LANES;
use crate::search::batch::Batch;
use crate::search::goal::{Goal, Judge};
use crate::search::note::{Note, Stage};
use crate::search::queue::{Order, Queue};
use crate::search::round::Subsearch;

/// The boxes of a report. They are copies: the search has them, or what is left of them, elsewhere.
pub struct Shown {
    samples: Queue,
    refuted: Queue,
    nominees: Queue,
}

impl Shown {
    pub fn new(report: &Report, custody: &Custody, dimension: usize) -> Self {
        let unpack = |records: &Records| {
            let mut queue = Queue::new(dimension, Order::DepthFirst);
            custody
                .unpack(records, |sides, note| queue.push(sides, Note { stage: Stage::Open, host_splits: 0, ..note }));
            queue
        };
        Self { samples: unpack(&report.samples), refuted: unpack(&report.refuted), nominees: unpack(&report.nominees) }
    }
}

pub struct Inspector<'g> {
    goal: &'g dyn Goal,
    /// Made for the first report.
    judge: Option<Box<dyn Judge + 'g>>,
    /// On samples and discards.
    pub time_taken: Duration,
}

/// The device has discarded a solution.
pub struct Caught;

impl<'g> Inspector<'g> {
    pub fn new(goal: &'g dyn Goal) -> Self {
        Self { goal, judge: None, time_taken: Duration::ZERO }
    }

    pub fn inspect(&mut self, mut shown: Shown, merit: &mut Merit, stopped: Stopped<'_>) -> Result<(), Caught> {
        let goal = self.goal;
        let judge = &mut **self.judge.get_or_insert_with(|| goal.new_trial_judge());
        let mut batch = Batch::new(goal.dimension());
        while !shown.nominees.is_empty() {
            batch.fill(&mut shown.nominees);
            judge.try_points(&batch, stopped);
        }

        let (start, start_of_thread) = (Instant::now(), ThreadTime::now());
        let count = shown.samples.len() + shown.refuted.len();
        let mut unfinished = 0;
        while !shown.samples.is_empty() && !stopped() {
            let mut search = Subsearch::new(goal.dimension(), Order::DepthFirst);
            for _ in 0..LANES {
                let Some((sides, note)) = shown.samples.pop() else { break };
                search.push(sides, note);
            }
            search.round(judge, stopped);
            unfinished += search.unfinished_in_one_round();
        }
        let is_caught = Auditor { goal, judge }.finds_a_solution(&shown.refuted, stopped);
        let (taken, on_a_core) = (start.elapsed(), start_of_thread.elapsed());
        // Waiting for a core would make the CPU seem slow. But on Windows a thread's clock ticks only every 16 ms.
        merit.book_samples(count, unfinished, if on_a_core.is_zero() { taken } else { taken.min(on_a_core) });
        self.time_taken += taken;
        if is_caught { Err(Caught) } else { Ok(()) }
    }
}
