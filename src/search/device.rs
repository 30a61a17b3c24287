//! One GPU's part of the search. It keeps each batch until the device has accounted for it.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Goal;
use super::audit::Auditor;
use super::pool::{Pool, Stock};
use super::queue::{Note, Queue, Stage};
use crate::contract::Counters;
use crate::gpu::{Engine, Fate, Flight, LARGEST_BOUND, ROUNDS_EACH, Trouble, guarded, widen};
use crate::interval::{Arithmetic, Interval};

/// Submissions are sized to take about this long: far below any driver's watchdog.
const SUBMISSION: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(30);
/// A batch stays on the device for so many submissions in a row, if the device can split its boxes.
const SUBMISSIONS: usize = 4;
const FIRST_LANES: usize = 1024;
const FEWEST_LANES: usize = 64;
/// The device works on one while the host reads and fills the other.
const IN_FLIGHT: usize = 2;

#[derive(Default)]
struct Cargo {
    sides: Vec<Interval>,
    notes: Vec<Note>,
}

pub struct DeviceWorker {
    pub engine: Engine,
    pub counters: Counters,
    /// Why it was dropped.
    pub trouble: Option<Trouble>,
    /// Whether it was caught discarding a solution, so that none of its work can be trusted.
    pub caught: bool,
    pub host_time: Duration,
    lanes: usize,
    /// Oldest first. The last may not have been submitted.
    cargoes: VecDeque<Cargo>,
}

impl DeviceWorker {
    pub fn new(engine: Engine) -> Self {
        let (lanes, cargoes, counters) = (FIRST_LANES.min(engine.most_lanes()), VecDeque::new(), Counters::default());
        Self { engine, counters, trouble: None, caught: false, host_time: Duration::ZERO, lanes, cargoes }
    }

    /// Works until the search is over or halted, or the device fails. It then holds no boxes.
    pub fn run(&mut self, goal: &dyn Goal, pool: &Pool) {
        let start = cpu_time::ThreadTime::now();
        self.trouble = guarded(|| self.work(goal, pool)).err();
        pool.update(|stock| {
            for cargo in self.cargoes.drain(..) {
                cargo
                    .sides
                    .chunks_exact(goal.dimension())
                    .zip(cargo.notes)
                    .for_each(|(sides, note)| stock.push(sides, note));
            }
        });
        if self.trouble.is_some() {
            pool.exclusive.store(false, Relaxed);
            pool.resign();
        }
        if self.caught {
            pool.abort();
        }
        self.host_time += start.elapsed();
    }

    fn work(&mut self, goal: &dyn Goal, pool: &Pool) -> Result<(), Trouble> {
        let (mut flights, mut auditor) = (VecDeque::<(Flight, Instant)>::new(), Auditor::new(goal));
        let (mut survivors, mut last_end) = (Stock::new(&Queue::new(goal.dimension(), goal.order())), Instant::now());
        let (rounds, wanted) = match self.engine.kernels.splittable {
            0 => (1, SUBMISSION),
            _ => (SUBMISSIONS * ROUNDS_EACH, SUBMISSIONS as u32 * SUBMISSION),
        };
        loop {
            while flights.len() < IN_FLIGHT && !pool.is_halted() {
                let mut cargo = Cargo::default();
                let mut load =
                    |stock: &mut Stock| pool.head_start.load(Relaxed) == 0 && self.load(goal, stock, &mut cargo);
                if flights.is_empty() && !pool.refill(!pool.exclusive.load(Relaxed), &mut load) {
                    return Ok(());
                } else if !flights.is_empty() {
                    // Many rounds cost the host as much for a few boxes as for a full batch.
                    pool.update(|stock| (rounds == 1 || stock.open.len() >= self.lanes) && load(stock));
                }
                pool.update(|_| ());
                if cargo.notes.is_empty() {
                    if flights.is_empty() { continue } else { break }
                }
                let lanes = if rounds > 1 { self.lanes } else { cargo.notes.len() };
                // A few boxes that come back are the end of a tree, and need fewer rounds than its top.
                let is_tail = self.counters.boxes > 0 && 2 * cargo.notes.len() < lanes;
                self.cargoes.push_back(cargo);
                flights.push_back((
                    self.engine.submit(
                        &self.cargoes[flights.len()].sides,
                        lanes,
                        if is_tail { rounds / 2 } else { rounds },
                    )?,
                    Instant::now(),
                ));
            }
            let Some((flight, sent)) = flights.pop_front() else { return Ok(()) };
            while !self.engine.wait(&flight, 2 * SUBMISSION)? {
                if pool.is_aborted() && sent.elapsed() > 5 * SUBMISSION {
                    return Ok(());
                }
                (sent.elapsed() < PATIENCE).then_some(()).ok_or("it did not answer")?;
            }
            let boxes = self.land(flight, &mut survivors, &mut auditor)?;
            if auditor.finds_a_solution(pool) {
                self.caught = true;
                return Err("it discarded a solution".to_owned());
            }
            pool.update(|stock| {
                survivors.open.transfer(&mut stock.open, usize::MAX);
                survivors.reserved.transfer(&mut stock.reserved, usize::MAX);
            });
            self.cargoes.pop_front();
            pool.device_boxes.fetch_add(boxes, Relaxed);
            let taken = std::mem::replace(&mut last_end, Instant::now()).max(sent).elapsed();
            let fitting = boxes as f64 * wanted.as_secs_f64() / taken.as_secs_f64().max(1e-6) / rounds as f64;
            // A batch that was far from full says little about a full one, unless it was too slow.
            if 4 * boxes as usize > self.lanes * rounds || taken > wanted {
                self.lanes = (fitting as usize)
                    .clamp(self.lanes / 2, 4 * self.lanes)
                    .max(FEWEST_LANES)
                    .min(self.engine.most_lanes());
            }
        }
    }

    /// Takes a batch, unless the CPU is far behind. True if the stock has changed.
    fn load(&self, goal: &dyn Goal, stock: &mut Stock, cargo: &mut Cargo) -> bool {
        let (before, n) = (stock.open.len(), goal.dimension());
        while cargo.notes.len() < self.lanes
            && stock.reserved.len() < 4 * self.lanes
            && let Some((sides, note)) = stock.open.pop()
        {
            let start = cargo.sides.len();
            cargo.sides.extend_from_slice(sides);
            let own = &mut cargo.sides[start..];
            let wanted = goal.refresh(own);
            if wanted && own.iter().all(|side| side.magnitude() < LARGEST_BOUND) {
                cargo.notes.push(note);
                continue;
            } else if wanted {
                stock.reserved.push(own, Note { stage: Stage::Host, ..note });
            }
            cargo.sides.truncate(start);
        }
        // The stack's top is its end.
        cargo.notes.reverse();
        cargo.sides.reverse();
        cargo.sides.chunks_exact_mut(n).for_each(<[_]>::reverse);
        stock.open.len() < before
    }

    /// Reads the oldest batch's results. Each is cut to the f64 box that it came from, so that no
    /// two overlap. Returns the number of boxes that the device examined.
    fn land(&mut self, flight: Flight, survivors: &mut Stock, auditor: &mut Auditor<'_>) -> Result<u64, Trouble> {
        let (cargo, mut sides) = (&self.cargoes[0], Vec::new());
        let account = self.engine.finish(flight, |fate, origin, depth, bounds| {
            let (parent, note) = (&cargo.sides[origin * bounds.len()..], cargo.notes[origin]);
            sides.clear();
            sides.extend(bounds.iter().zip(parent).map(|(&bounds, &parent)| widen(bounds).meet(parent)));
            let stage = if fate == Fate::Open { Stage::Open } else { Stage::Host };
            let note = Note {
                stage,
                beyond_f32: fate == Fate::ForHost,
                share: note.share * 0.5f32.powi(depth as i32),
                ..note
            };
            match fate {
                _ if sides.iter().any(|side| side.is_empty()) => {}
                Fate::Sample => auditor.add(&sides, note),
                _ => survivors.push(&sides, note),
            }
        })?;
        self.counters.boxes += account.boxes;
        self.counters.gpu_boxes += account.boxes;
        self.counters.bisections += account.bisections;
        Ok(account.boxes)
    }
}
