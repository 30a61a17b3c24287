//! A device's work from the start of a run of the search to its end: submissions and fetches, in turn.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::DeviceWorker;
use super::custody::for_the_host;
use super::handover::{Handover, Situation, Stint};
use super::inspector::{Inspector, Shown};
use super::merit::{Merit, Standing};
use super::pace::{Pace, Submission};
use crate::gpu::{Fetch, Orders, Pending, Records, SAMPLES, Trouble, guarded};
use crate::search::goal::Goal;
use crate::search::queue::Queue;
use crate::search::schedule::{Delivery, Demand, Scheduler};
use crate::search::snapshot::Snapshot;

/// How long a submission is waited for: at a time, after the search has been aborted, and at all.
const GLANCE: Duration = Duration::from_millis(100);
const PATIENCE_AFTER_ABORT: Duration = Duration::from_millis(400);
const PATIENCE: Duration = Duration::from_secs(30);
/// Once its boxes are known to be useful, samples of them take at most this share of the time.
const SAMPLING_SHARE: f64 = 0.1;

struct Shift<'s> {
    worker: &'s mut DeviceWorker,
    goal: &'s dyn Goal,
    scheduler: &'s Scheduler,
    published: &'s Mutex<Snapshot>,
    began: Instant,
    stint: Stint,
    inspector: Inspector<'s>,
    /// What is left to do while the next submission runs.
    shown: Option<Shown>,
    receipt: Option<Receipt>,
}

/// A fetch, of which the device has given up so many boxes from the stack. It accounts for the first so many in custody.
struct Receipt {
    fetch: Fetch,
    given_up: usize,
    accounted: usize,
}

/// Why a shift ends before the search does.
enum Breakoff {
    Trouble(Trouble),
    /// The search was aborted, and the device is late.
    Late,
}

impl From<Trouble> for Breakoff {
    fn from(trouble: Trouble) -> Self {
        Self::Trouble(trouble)
    }
}

/// Works until the search is over or halted, or the device fails. The worker then holds no boxes.
pub fn work(
    worker: &mut DeviceWorker,
    goal: &dyn Goal,
    scheduler: &Scheduler,
    published: &Mutex<Snapshot>,
) -> Result<(), Trouble> {
    let mut shift = Shift {
        stint: Stint::new(0),
        worker,
        goal,
        scheduler,
        published,
        began: Instant::now(),
        inspector: Inspector::new(goal),
        shown: None,
        receipt: None,
    };
    let ending = guarded(|| match shift.submit_and_fetch() {
        Ok(()) | Err(Breakoff::Late) => Ok(()),
        Err(Breakoff::Trouble(trouble)) => Err(trouble),
    });
    shift.take_back();
    ending
}

impl Shift<'_> {
    fn submit_and_fetch(&mut self) -> Result<(), Breakoff> {
        loop {
            if self.worker.engine.waiting() == 0 {
                // The search may end as soon as this worker waits, so nothing can be left until then.
                self.catch_up()?;
                self.worker.custody.clear();
                self.publish();
                let rests_until = self.worker.rests.until;
                let Some(boxes) = self.scheduler.await_boxes(self.demand(), rests_until) else { return Ok(()) };
                self.begin_stint(boxes);
            } else {
                self.send(self.scheduler.top_up(self.demand()));
            }
            if self.worker.engine.waiting() > 0 {
                self.run_rounds()?;
                self.hand_over()?;
            }
        }
    }

    /// The boxes go into custody first, as any call to the driver may panic.
    fn begin_stint(&mut self, boxes: Queue) {
        let supply = boxes.len();
        self.stint = Stint::new(supply);
        self.send(boxes);
        let DeviceWorker { engine, pace, .. } = &mut *self.worker;
        pace.begin_stint(supply);
        pace.lanes = engine.make_room(pace.lanes);
    }

    fn publish(&self) {
        *self.published.lock().unwrap_or_else(PoisonError::into_inner) = self.worker.snapshot();
    }

    fn standing(&self) -> Standing {
        match self.worker.merit.standing() {
            Standing::Useful | Standing::Slow if !self.stint.has_reached_leaves => Standing::Unknown,
            Standing::Slow if self.worker.is_requested => Standing::Useful,
            standing => standing,
        }
    }

    fn demand(&self) -> Demand {
        let DeviceWorker { engine, pace, merit, number, .. } = &*self.worker;
        let is_proven = matches!(self.standing(), Standing::Useful | Standing::Slow);
        let room = (engine.capacity() / 2).saturating_sub(engine.waiting());
        let boxes = if is_proven || engine.waiting() == 0 { pace.lanes.saturating_sub(engine.waiting()) } else { 0 };
        let goes_first = is_proven && merit.share_of_threads().is_none();
        let threshold = engine.threshold().filter(|_| goes_first);
        Demand { gpu: *number, boxes, room, goes_first, threshold }
    }

    /// Puts them on the device's stack, but for those that are ruled out by now or do not suit it.
    fn send(&mut self, mut boxes: Queue) {
        let DeviceWorker { engine, custody, .. } = &mut *self.worker;
        let mut sent = Records::new(engine.kernels.sides());
        let mut unsuited = self.scheduler.delivery();
        let mut own = Vec::new();
        while let Some((sides, note)) = boxes.pop() {
            own.clear();
            own.extend_from_slice(sides);
            if !self.goal.refresh(&mut own) {
                continue;
            }
            if custody.suits_f32(&own) {
                custody.admit(&own, note, &mut sent);
            } else {
                unsuited.push(&own, for_the_host(note));
            }
        }
        drop(unsuited);
        engine.push(&mut sent);
        self.publish();
    }

    /// One submission.
    fn run_rounds(&mut self) -> Result<(), Breakoff> {
        let Pace { lanes, rounds, .. } = self.worker.pace;
        let waiting = self.worker.engine.waiting();
        let returned = self.worker.engine.returned();
        let orders = Orders { rounds, lanes, sampling: self.sampling(), cutoffs: &self.goal.cutoffs() };
        let start = Instant::now();
        let flight = self.worker.engine.start(&orders)?;
        let submitted = start.elapsed();
        self.catch_up()?;
        let is_timed = start.elapsed() < 2 * submitted || !self.worker.engine.wait(&flight, Duration::ZERO)?;
        self.await_end(&flight, start)?;

        let taken = start.elapsed();
        let DeviceWorker { engine, custody, pace, merit, counters, .. } = &mut *self.worker;
        let report = engine.finish(flight)?;
        if ![&report.samples, &report.refuted, &report.nominees].into_iter().all(|records| custody.knows(records)) {
            return Err(Breakoff::Trouble("a box came back damaged".to_owned()));
        }
        self.shown = Some(Shown::new(&report, custody, self.goal.dimension()));
        counters.boxes += report.boxes;
        counters.gpu_boxes += report.boxes;
        counters.bisections += report.bisections;
        let is_descending = self.stint.book(report.boxes, rounds, waiting, engine);
        merit.book_submission(report.boxes, engine.returned() - returned, is_timed.then_some(taken));
        pace.book(&Submission {
            boxes: report.boxes,
            taken,
            is_timed,
            waiting: engine.waiting(),
            is_descending,
            are_threads_behind: self.scheduler.are_threads_behind(lanes),
        });
        pace.lanes = engine.make_room(pace.lanes);
        self.publish();
        Ok(())
    }

    /// The share of the next submission's boxes that are to be samples.
    fn sampling(&self) -> f64 {
        let DeviceWorker { engine, pace, merit, .. } = &*self.worker;
        let has_had_its_time = self.inspector.time_taken > self.began.elapsed().mul_f64(SAMPLING_SHARE);
        if has_had_its_time && merit.standing() != Standing::Unknown {
            return 0.0;
        }
        let expected = (2 * engine.waiting()).min(pace.lanes) * pace.rounds;
        (SAMPLES as f64 / expected as f64).min(1.0)
    }

    fn await_end(&self, pending: &impl Pending, start: Instant) -> Result<(), Breakoff> {
        while !self.worker.engine.wait(pending, GLANCE)? {
            if self.scheduler.is_aborted() && start.elapsed() > PATIENCE_AFTER_ABORT {
                return Err(Breakoff::Late);
            }
            if start.elapsed() >= PATIENCE {
                return Err(Breakoff::Trouble("it did not answer".to_owned()));
            }
        }
        Ok(())
    }

    fn hand_over(&mut self) -> Result<(), Breakoff> {
        if self.worker.merit.standing() == Standing::Unknown {
            self.inspect()?;
        }
        let DeviceWorker { engine, pace, merit, .. } = &*self.worker;
        let standing = self.standing();
        let situation = Situation {
            engine,
            lanes: pace.lanes,
            standing,
            is_stronger: merit.is_stronger(),
            share_of_threads: merit.share_of_threads(),
            scheduler: self.scheduler,
        };
        match self.stint.handover(&situation) {
            Handover::Nothing => {}
            Handover::Fetch(given_up) => self.fetch(given_up)?,
            Handover::FetchAndPause => {
                self.fetch(self.worker.engine.waiting())?;
                self.worker.rests.pause(Instant::now());
                return self.step_aside();
            }
            Handover::FetchAndRest => {
                self.fetch(self.worker.engine.waiting())?;
                self.worker.rests.rest(self.stint.began, Instant::now());
                return self.step_aside();
            }
            Handover::VoidAndRest => {
                self.take_back();
                self.worker.pace = Pace::new();
                self.worker.rests.rest(self.stint.began, Instant::now());
                return self.step_aside();
            }
        }
        if self.stint.has_paid() && standing == Standing::Useful {
            self.worker.rests.shorten_pauses();
        }
        Ok(())
    }

    /// Asks for the returned boxes, and so many from the stack. They are received while the next submission runs.
    fn fetch(&mut self, given_up: usize) -> Result<(), Breakoff> {
        let DeviceWorker { engine, custody, .. } = &mut *self.worker;
        if engine.waiting() + engine.returned() > 0 {
            self.scheduler.await_threads(engine.capacity() / 4);
            self.receipt = Some(Receipt { fetch: engine.fetch(given_up)?, given_up, accounted: custody.len() });
        }
        Ok(())
    }

    /// For a pause or a rest, after which it is judged anew.
    fn step_aside(&mut self) -> Result<(), Breakoff> {
        self.inspect()?;
        self.worker.merit = Merit::new(self.scheduler.threads());
        self.scheduler.withdraw_demand(self.worker.number);
        Ok(())
    }

    /// Does what was left for later.
    fn catch_up(&mut self) -> Result<(), Breakoff> {
        if let Some(receipt) = self.receipt.take() {
            self.receive(receipt)?;
        }
        self.inspect()
    }

    fn receive(&mut self, Receipt { fetch, given_up, accounted }: Receipt) -> Result<(), Breakoff> {
        self.await_end(&fetch, Instant::now())?;
        let DeviceWorker { engine, custody, .. } = &mut *self.worker;
        let mut fetched = engine.receive(fetch)?;
        if !custody.knows(&fetched.stack) || !custody.knows(&fetched.returned) {
            return Err(Breakoff::Trouble("a box came back damaged".to_owned()));
        }
        let kept = fetched.stack.split_off(given_up);
        let mut delivery: Delivery<'_> = self.scheduler.delivery();
        custody.unpack(&fetched.returned, |sides, note| delivery.push(sides, note));
        custody.unpack(&fetched.stack, |sides, note| delivery.push(sides, note));
        drop(delivery);
        custody.replace(accounted, kept);
        self.publish();
        Ok(())
    }

    fn inspect(&mut self) -> Result<(), Breakoff> {
        let Some(shown) = self.shown.take() else { return Ok(()) };
        if self.inspector.inspect(shown, &mut self.worker.merit, &|| self.scheduler.is_aborted()).is_err() {
            self.worker.caught = true;
            return Err(Breakoff::Trouble("it discarded a solution".to_owned()));
        }
        Ok(())
    }

    /// Forgets what the device has done since the last fetch that was received.
    fn take_back(&mut self) {
        self.worker.engine.clear();
        let mut delivery = self.scheduler.delivery();
        self.worker.custody.release(|sides, note| delivery.push(sides, note));
        drop(delivery);
        self.publish();
    }
}
