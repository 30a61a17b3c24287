//! One GPU's part of the search. It keeps each batch until the device has accounted for it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::audit::Auditor;
use super::goal::Goal;
use super::note::{Note, Stage};
use super::schedule::{Demand, DeviceBatch, Halt, Scheduler, Stock};
use crate::contract::Counters;
use crate::gpu::{Engine, Fate, Flight, ROUNDS_EACH, Trouble, guarded, widen};
use crate::interval::{Arithmetic, Interval};

/// Submissions are sized to take about this long: far below any driver's watchdog.
const SUBMISSION: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(30);
/// A batch stays on the device for so many submissions in a row, if the device can split its boxes.
const SUBMISSIONS: usize = 4;
const FIRST_LANES: usize = 1024;
const FEWEST_LANES: usize = 64;
/// The device works on one while the host reads and fills the other.
const MOST_IN_FLIGHT: usize = 2;

struct InFlight {
    flight: Flight,
    sent: Instant,
}

pub struct DeviceWorker {
    pub engine: Engine,
    pub counters: Counters,
    /// Why it was dropped.
    pub trouble: Option<Trouble>,
    /// Whether it was caught discarding a solution, so that none of its work can be trusted.
    pub caught: bool,
    pub host_time: Duration,
    /// The size of its batches.
    lanes: usize,
    /// The boxes of the batches in flight, oldest first. The last may not have been submitted.
    unaccounted: VecDeque<DeviceBatch>,
}

impl DeviceWorker {
    pub(super) fn new(engine: Engine) -> Self {
        Self {
            lanes: FIRST_LANES.min(engine.most_lanes()),
            engine,
            counters: Counters::default(),
            trouble: None,
            caught: false,
            host_time: Duration::ZERO,
            unaccounted: VecDeque::new(),
        }
    }

    /// Works until the search is over or halted, or the device fails. It then holds no boxes. As it goes, it adds
    /// the boxes that it has searched to `searched`.
    pub(super) fn run(&mut self, goal: &dyn Goal, scheduler: &Scheduler, searched: &AtomicU64) {
        let start = cpu_time::ThreadTime::now();
        self.trouble = guarded(|| self.work(goal, scheduler, searched)).err();
        for batch in self.unaccounted.drain(..) {
            scheduler.take_back(batch);
        }
        if self.trouble.is_some() {
            scheduler.drop_gpu();
        }
        if self.caught {
            scheduler.halt(Halt::Now);
        }
        self.host_time += start.elapsed();
    }

    fn work(&mut self, goal: &dyn Goal, scheduler: &Scheduler, searched: &AtomicU64) -> Result<(), Trouble> {
        let mut in_flight = VecDeque::new();
        let mut auditor = Auditor::new(goal);
        let mut survivors = Stock::new(goal.dimension(), goal.order());
        let mut last_return = Instant::now();
        loop {
            self.keep_busy(&mut in_flight, goal, scheduler)?;
            let Some(oldest) = in_flight.pop_front() else { return Ok(()) };
            if !self.await_return(&oldest, scheduler)? {
                return Ok(());
            }
            let boxes = self.read(oldest.flight, &mut survivors, &mut auditor)?;
            if auditor.finds_a_solution(&|| scheduler.is_aborted()) {
                self.caught = true;
                return Err("it discarded a solution".to_owned());
            }
            scheduler.take_survivors(&mut survivors);
            self.unaccounted.pop_front();
            searched.fetch_add(boxes, Relaxed);

            let began = last_return.max(oldest.sent);
            last_return = Instant::now();
            self.resize_batches(boxes, last_return - began);
        }
    }

    fn splits(&self) -> bool {
        self.engine.kernels.splittable > 0
    }

    /// For one batch.
    fn rounds(&self) -> usize {
        if self.splits() { SUBMISSIONS * ROUNDS_EACH } else { 1 }
    }

    /// Submits what the scheduler has for it. If nothing is in flight afterwards, nothing more will come.
    fn keep_busy(
        &mut self,
        in_flight: &mut VecDeque<InFlight>,
        goal: &dyn Goal,
        scheduler: &Scheduler,
    ) -> Result<(), Trouble> {
        let refresh = &|sides: &mut [Interval]| goal.refresh(sides);
        while in_flight.len() < MOST_IN_FLIGHT && !scheduler.is_halted() {
            let demand = Demand { lanes: self.lanes, is_busy: !in_flight.is_empty(), splits: self.splits(), refresh };
            let Some(batch) = scheduler.feed_gpu(&demand) else { break };
            if !batch.notes.is_empty() {
                in_flight.push_back(self.submit(batch)?);
            } else if demand.is_busy {
                break;
            }
        }
        Ok(())
    }

    fn submit(&mut self, batch: DeviceBatch) -> Result<InFlight, Trouble> {
        let count = batch.notes.len();
        let lanes = if self.splits() { self.lanes } else { count };
        // A few boxes that come back are the end of a tree, and need fewer rounds than its top.
        let is_tail = self.counters.boxes > 0 && 2 * count < lanes;
        let rounds = if is_tail { self.rounds() / 2 } else { self.rounds() };
        // Kept first, so that a failure to submit it loses nothing.
        let place = self.unaccounted.len();
        self.unaccounted.push_back(batch);
        let flight = self.engine.submit(&self.unaccounted[place].sides, lanes, rounds)?;
        Ok(InFlight { flight, sent: Instant::now() })
    }

    /// False if the search was aborted, and the batch is late.
    fn await_return(&mut self, InFlight { flight, sent }: &InFlight, scheduler: &Scheduler) -> Result<bool, Trouble> {
        while !self.engine.wait(flight, 2 * SUBMISSION)? {
            if scheduler.is_aborted() && sent.elapsed() > 5 * SUBMISSION {
                return Ok(false);
            }
            if sent.elapsed() >= PATIENCE {
                return Err("it did not answer".to_owned());
            }
        }
        Ok(true)
    }

    /// Reads the oldest batch's results. Each is cut to the f64 box that it came from, so that no
    /// two overlap. Returns the number of boxes that the device examined.
    fn read(&mut self, flight: Flight, survivors: &mut Stock, auditor: &mut Auditor<'_>) -> Result<u64, Trouble> {
        let batch = &self.unaccounted[0];
        let mut sides = Vec::new();
        let account = self.engine.finish(flight, |fate, origin, depth, bounds| {
            let parent = &batch.sides[origin * bounds.len()..];
            sides.clear();
            sides.extend(bounds.iter().zip(parent).map(|(&bounds, &parent)| widen(bounds).meet(parent)));
            if sides.iter().any(|side| side.is_empty()) {
                return;
            }
            let inherited = batch.notes[origin];
            let note = Note {
                stage: if fate == Fate::Open { Stage::Open } else { Stage::Host },
                beyond_f32: fate == Fate::ForHost,
                share: inherited.share * 0.5f32.powi(depth as i32),
                ..inherited
            };
            if fate == Fate::Sample {
                auditor.add(&sides, note);
            } else {
                survivors.push(&sides, note);
            }
        })?;
        self.counters.boxes += account.boxes;
        self.counters.gpu_boxes += account.boxes;
        self.counters.bisections += account.bisections;
        Ok(account.boxes)
    }

    /// Sizes the next batches from the time that the last one has `taken` for so many boxes.
    fn resize_batches(&mut self, boxes: u64, taken: Duration) {
        let wanted = if self.splits() { SUBMISSIONS as u32 * SUBMISSION } else { SUBMISSION };
        // A batch that was far from full says little about a full one, unless it was too slow.
        let was_well_filled = 4 * boxes as usize > self.lanes * self.rounds();
        if was_well_filled || taken > wanted {
            let fitting = boxes as f64 * wanted.as_secs_f64() / taken.as_secs_f64().max(1e-6) / self.rounds() as f64;
            let damped = (fitting as usize).clamp(self.lanes / 2, 4 * self.lanes);
            self.lanes = damped.max(FEWEST_LANES).min(self.engine.most_lanes());
        }
    }
}
