//! When the host fetches a GPU's boxes, how many of its open ones it takes, and when the device rests.
//! Whatever is chosen here, no box is lost.

use std::time::{Duration, Instant};

use super::merit::Standing;
use crate::gpu::Engine;
use crate::search::schedule::Scheduler;

/// A fetch copies the whole stack, which takes about so long for each side. It may take a twentieth of the time; or
/// more, if the stack is no more than so many times what it fetches for the threads.
const FETCH_PER_SIDE: Duration = Duration::from_nanos(5);
const WORK_PER_FETCH: u32 = 20;
const STACK_PER_RETURNED: usize = 8;
/// With nothing else to fetch, this is how often the progress of the search is brought up to date.
const REFRESH: Duration = Duration::from_millis(500);
/// What is on the stack beyond so many rounds' boxes is surplus. An idle thread gets at most so many of those.
const RESERVED_ROUNDS: usize = 2;
const SURPLUS_EACH: usize = 256;
/// A stack of so few boxes for each thread, which is not growing, is the end of a tree. The threads are quicker with that.
const TAIL_EACH: usize = 8;
/// The search is on its way down while each box adds more than this to the stack.
const DESCENT: f64 = 0.25;
/// A stint has paid if its rounds had so many boxes on average, or if it began with as many.
const PAYING_ROUND: u64 = 32;

pub struct Situation<'s> {
    pub engine: &'s Engine,
    pub lanes: usize,
    pub standing: Standing,
    /// Than the CPU, in pruning.
    pub is_stronger: bool,
    /// If they can keep up with it.
    pub share_of_threads: Option<f64>,
    pub scheduler: &'s Scheduler,
}

impl Situation<'_> {
    /// From the device's stack.
    fn boxes_for_idle_threads(&self) -> usize {
        let waiting = self.engine.waiting();
        let idle = if self.scheduler.backlog() == 0 { self.scheduler.hungry() } else { 0 };
        match self.share_of_threads {
            Some(share) => waiting.min((waiting as f64 * share) as usize * idle / self.scheduler.threads()),
            None if self.engine.returned() > 0 => 0,
            None => (waiting.saturating_sub(RESERVED_ROUNDS * self.lanes) / 2).min(SURPLUS_EACH * idle),
        }
    }
}

/// What happens after a submission.
#[derive(Clone, Copy)]
pub enum Handover {
    Nothing,
    /// The returned boxes go to the threads, with so many from the stack.
    Fetch(usize),
    /// All its boxes go to the threads, as they are too few for it.
    FetchAndPause,
    /// The same, as it is too slow.
    FetchAndRest,
    /// All that the device has done since the last fetch is thrown away.
    VoidAndRest,
}

/// A device's work from when it gets boxes until it has none.
pub struct Stint {
    pub began: Instant,
    fetched: Instant,
    boxes: u64,
    rounds: u64,
    first_boxes: usize,
    /// What each box of the last submission has added to the stack.
    growth: f64,
    /// Until then its boxes may be the top of a tree without end, which would swamp the threads.
    pub has_reached_leaves: bool,
}

impl Stint {
    pub fn new(first_boxes: usize) -> Self {
        Self {
            first_boxes,
            began: Instant::now(),
            fetched: Instant::now(),
            boxes: 0,
            rounds: 0,
            growth: 1.0,
            has_reached_leaves: false,
        }
    }

    /// Of a submission, `before` which the stack had so many boxes. Returns whether the search is on its way down.
    pub fn book(&mut self, boxes: u64, rounds: usize, before: usize, engine: &Engine) -> bool {
        self.boxes += boxes;
        self.rounds += rounds as u64;
        self.growth = (engine.waiting() as f64 - before as f64) / boxes.max(1) as f64;
        // A best-first search has no way down. Its front grows for as long as the CPU's would, and all its samples tell.
        let is_descending = !engine.kernels.is_best_first && self.growth > DESCENT;
        self.has_reached_leaves |= !is_descending;
        is_descending
    }

    pub fn has_paid(&self) -> bool {
        self.boxes >= PAYING_ROUND * self.rounds || self.first_boxes as u64 >= PAYING_ROUND
    }

    /// After each submission.
    pub fn handover(&mut self, situation: &Situation<'_>) -> Handover {
        let Situation { engine, standing, scheduler, .. } = *situation;
        let waiting = engine.waiting();
        let is_crowded = 4 * waiting.max(engine.returned()) > 3 * engine.capacity();
        let has_tail = self.has_tail(situation);
        match standing {
            Standing::Wasteful => Handover::VoidAndRest,
            Standing::Unknown if is_crowded && !has_tail => Handover::VoidAndRest,
            Standing::Slow => Handover::FetchAndRest,
            _ if scheduler.is_halted() => Handover::Fetch(waiting),
            _ if waiting == 0 && (self.has_paid() || situation.is_stronger) => Handover::Fetch(0),
            _ if waiting == 0 || has_tail => Handover::FetchAndPause,
            Standing::Unknown => Handover::Nothing,
            Standing::Useful => {
                let Some(given_up) = self.routine_fetch(situation, is_crowded) else { return Handover::Nothing };
                self.fetched = Instant::now();
                Handover::Fetch(given_up)
            }
        }
    }

    fn has_tail(&self, Situation { engine, scheduler, is_stronger, .. }: &Situation<'_>) -> bool {
        self.growth <= 0.0
            && !is_stronger
            && engine.waiting() <= TAIL_EACH * scheduler.threads()
            && engine.returned() < engine.capacity() / 2
    }

    /// If a fetch is due while the device goes on, the boxes that it gives up from its stack.
    fn routine_fetch(&self, situation: &Situation<'_>, is_crowded: bool) -> Option<usize> {
        let Situation { engine, scheduler, .. } = *situation;
        let (waiting, returned) = (engine.waiting(), engine.returned());
        if is_crowded || 2 * returned > engine.capacity() {
            return Some(waiting.saturating_sub(engine.capacity() / 2));
        }
        let since = self.fetched.elapsed();
        let is_affordable = since >= WORK_PER_FETCH * FETCH_PER_SIDE * (waiting * engine.kernels.sides()) as u32;
        let is_worth_it = returned > 0 && (is_affordable || STACK_PER_RETURNED * returned >= waiting);
        let surplus = situation.boxes_for_idle_threads();
        let have_threads_caught_up = scheduler.backlog() <= 2 * returned;
        let is_due = (is_worth_it && have_threads_caught_up) || (is_affordable && (surplus > 0 || since > REFRESH));
        is_due.then_some(surplus)
    }
}
