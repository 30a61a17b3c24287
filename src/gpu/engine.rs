//! One model's kernels on one device, with a stack of boxes that stays there.
//!
//! The host pushes boxes, and starts some rounds at a time. Of those it sees only a `Report`. What the device has
//! returned, and what is on its stack, comes back only when it is fetched.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::{bytes_of, cast_slice};

use super::buffers::{BufferBytes, Buffers, Dispatch};
use super::compiler::Start;
use super::connection::{Connection, Readback, Submission};
use super::context::Context;
use super::kernels::Kernels;
use super::layout::{BIG, CUTOFF_COSTS, Ledger, MOST_CUTOFFS, NOMINEES, Plan, WORKGROUP, rank_of, round_up};
use super::offload::Cutoffs;
use super::records::Records;
use super::report::{Job, Report};
use super::room::Room;
use super::trouble::{Trouble, guarded};

/// The salts of two fetches are this far apart, which is more than the boxes of one.
const EPOCH_STEP: u32 = (1 << 24) + 1;

/// What a submission is to do.
pub struct Orders<'o> {
    pub rounds: usize,
    /// The most boxes in each.
    pub lanes: usize,
    /// The share of its boxes that it is to show as samples.
    pub sampling: f64,
    pub cutoffs: &'o Cutoffs,
}

/// Rounds that are running.
pub struct Flight {
    submission: Submission,
    job: Job,
}

/// Boxes that are on their way to the host.
pub struct Fetch {
    submission: Submission,
    ledger: Ledger,
    stamp: u32,
    epoch: u32,
}

/// Work that the host can wait for.
pub trait Pending {
    fn submission(&self) -> &Submission;
}

impl Pending for Flight {
    fn submission(&self) -> &Submission {
        &self.submission
    }
}

impl Pending for Fetch {
    fn submission(&self) -> &Submission {
        &self.submission
    }
}

/// All that was left of the boxes which had been pushed, at one moment.
pub struct Fetched {
    /// From its bottom up.
    pub stack: Records,
    pub returned: Records,
}

pub struct Engine {
    pub context: Arc<Context>,
    pub kernels: Kernels,
    /// The time that opening, testing and compiling took.
    pub ready_after: Duration,
    pub(super) round: Vec<Dispatch>,
    pub(super) buffers: Buffers,
    room: Room,
    /// The most that they may take. It falls if the device runs out of memory.
    most_bytes: BufferBytes,
    /// Where the host reads reports, and where it reads fetched boxes.
    for_reports: wgpu::Buffer,
    for_boxes: wgpu::Buffer,
    /// As it is carried over from the last report.
    ledger: Ledger,
    stamp: u32,
    epoch: u32,
    #[cfg(test)]
    pub fault: Option<super::Fault>,
}

impl Engine {
    pub fn new(context: Arc<Context>, kernels: Kernels) -> Result<Self, Trouble> {
        Self::compiled(context, kernels, Start::Warm)
    }

    /// As in a first run, when no cache has its kernels.
    pub fn cold(context: Arc<Context>, kernels: Kernels) -> Result<Self, Trouble> {
        Self::compiled(context, kernels, Start::Cold)
    }

    fn compiled(context: Arc<Context>, kernels: Kernels, caches: Start) -> Result<Self, Trouble> {
        guarded(|| {
            let start = Instant::now();
            let connection = context.connection();
            let room = Room::new(&kernels, WORKGROUP, context.room);
            let mut engine = Self {
                round: connection.compile(kernels.prelude, &kernels.round, caches)?,
                buffers: connection.buffers(room.bytes()).ok_or("it ran out of memory")?,
                for_reports: connection.readable(size_of::<Ledger>() + room.shown().len()),
                for_boxes: connection.readable(room.shown().len()),
                most_bytes: context.room,
                context,
                kernels,
                ready_after: Duration::ZERO,
                room,
                ledger: Ledger::default(),
                stamp: 0,
                epoch: 0,
                #[cfg(test)]
                fault: None,
            };
            // Some drivers compile at the first dispatch.
            let orders = Orders { rounds: 1, lanes: WORKGROUP, sampling: 0.0, cutoffs: &Cutoffs::default() };
            let flight = engine.start(&orders)?;
            engine.finish(flight)?;
            engine.ready_after = start.elapsed();
            Ok(engine)
        })
    }

    pub(super) fn connection(&self) -> &Connection {
        self.context.connection()
    }

    /// The boxes on the stack.
    pub fn waiting(&self) -> usize {
        self.ledger.waiting()
    }

    /// Those that it has returned since the last fetch.
    pub fn returned(&self) -> usize {
        self.ledger.returned as usize
    }

    /// In a best-first search, the most that a box could cost to get a lane in the last round, if there was a choice.
    pub fn threshold(&self) -> Option<f64> {
        let has_a_choice = self.kernels.is_best_first && self.waiting() > 0 && self.ledger.threshold < BIG;
        has_a_choice.then(|| self.ledger.threshold.into())
    }

    /// The most of either.
    pub fn capacity(&self) -> usize {
        self.room.capacity
    }

    /// Makes room for rounds of so many lanes, as far as it can. Returns how many of them there is room for.
    pub fn make_room(&mut self, lanes: usize) -> usize {
        #[cfg(test)]
        super::tests::disturb_growth(self.fault);
        let wanted = Room::new(&self.kernels, lanes.next_power_of_two(), self.most_bytes);
        if lanes > self.room.lanes && wanted.lanes > self.room.lanes && wanted.capacity >= self.room.capacity {
            match self.connection().buffers(wanted.bytes()) {
                Some(buffers) => self.move_to(wanted, buffers),
                None => self.most_bytes = self.room.bytes(),
            }
        }
        lanes.min(self.room.lanes)
    }

    fn move_to(&mut self, room: Room, buffers: Buffers) {
        let mut encoder = self.connection().encoder();
        let mut moves = self.room.moves(&room, self.ledger.bottom, self.waiting());
        moves.push([self.room.returned(self.returned()), room.returned(self.returned())]);
        for [from, to] in moves.into_iter().filter(|[from, _]| !from.is_empty()) {
            let (old, new) = (&self.buffers.records, &buffers.records);
            encoder.copy_buffer_to_buffer(old, from.start as u64, new, to.start as u64, from.len() as u64);
        }
        self.connection().queue.submit([encoder.finish()]);
        self.room = room;
        self.buffers = buffers;
    }

    /// The stack must have room for them. The last goes on top.
    pub fn push(&mut self, records: &mut Records) {
        let count = records.len();
        let mut bytes: &[u8] = cast_slice(records.sealed(self.ledger.top));
        for piece in self.room.stacked(self.ledger.top, count).into_iter().filter(|piece| !piece.is_empty()) {
            let (own, rest) = bytes.split_at(piece.len());
            self.connection().queue.write_buffer(&self.buffers.records, piece.start as u64, own);
            bytes = rest;
        }
        self.ledger.top = self.ledger.top.wrapping_add(count as u32);
    }

    /// Forgets the stack and the returned boxes.
    pub fn clear(&mut self) {
        // No record that is left behind has the checksum of a place to come.
        let place = self.ledger.top.wrapping_add(EPOCH_STEP);
        self.ledger = Ledger { bottom: place, top: place, ..Ledger::default() };
        self.epoch = self.epoch.wrapping_add(EPOCH_STEP);
    }

    /// Tells the device its orders.
    pub(super) fn brief(&mut self, orders: &Orders<'_>) -> Job {
        self.stamp = self.stamp.wrapping_add(1);
        let Kernels { variables, costs, columns, is_best_first, .. } = self.kernels;
        let cutoffs = cutoff_words(orders.cutoffs, costs);
        let plan = Plan {
            stamp: self.stamp,
            epoch: self.epoch,
            lanes: orders.lanes.min(self.room.lanes) as u32,
            columns: columns as u32,
            capacity: self.room.capacity as u32,
            sides: self.kernels.sides() as u32,
            variables: variables as u32,
            costs: costs as u32,
            sampling: (orders.sampling * f64::from(u32::MAX)) as u32,
            settled: orders.cutoffs.settled.map_or(2.0 * BIG, round_up),
            cutoff_count: cutoffs.len() as u32,
            is_best_first: is_best_first.into(),
        };
        // Only a box that promises to beat the first cutoff is nominated.
        let to_beat = rank_of(cutoffs.first().map_or(BIG / 2.0, |cutoff| cutoff[0])) - 1;
        let opening = Ledger { scores: [to_beat; NOMINEES], ..self.ledger };
        let queue = &self.connection().queue;
        queue.write_buffer(&self.buffers.plan, 0, &[bytes_of(&plan), cast_slice(&cutoffs)].concat());
        queue.write_buffer(&self.buffers.ledger, 0, bytes_of(&opening));
        Job { plan, opening, rounds: orders.rounds }
    }

    /// Until the flight is finished, the stack must be left alone.
    pub fn start(&mut self, orders: &Orders<'_>) -> Result<Flight, Trouble> {
        let job = self.brief(orders);
        let round = &self.round;
        #[cfg(test)]
        let round = &super::tests::disturb_round(self.fault, self.connection(), self.epoch > 0, round.clone());
        self.submit(self.connection().encode(&self.buffers, (0..orders.rounds).flat_map(|_| round)), job)
    }

    /// The commands must run the job's rounds.
    pub(super) fn submit(&self, encoder: wgpu::CommandEncoder, job: Job) -> Result<Flight, Trouble> {
        let ledger = Readback { buffer: &self.buffers.ledger, bytes: 0..size_of::<Ledger>() };
        let shown = Readback { buffer: &self.buffers.records, bytes: self.room.shown() };
        Ok(Flight { submission: self.connection().submit(encoder, &[ledger, shown], &self.for_reports)?, job })
    }

    /// Waits, for `patience` at most. True once it has ended.
    pub fn wait(&self, pending: &impl Pending, patience: Duration) -> Result<bool, Trouble> {
        #[cfg(test)]
        if super::tests::disturb_wait(self.fault, self.epoch > 0, patience) {
            return Ok(false);
        }
        self.connection().wait(pending.submission(), patience)
    }

    /// After an error, nothing that is on the device can be trusted.
    pub fn finish(&mut self, Flight { submission, job }: Flight) -> Result<Report, Trouble> {
        let (ledger, report) = self.connection().read(submission, |words| job.read(words))??;
        self.ledger = ledger.carried_over();
        Ok(report)
    }

    /// Asks for the stack and the returned boxes, of which there must be some. The device gives up the latter, and
    /// so many from the bottom of the former. More rounds can start before the fetch is received.
    pub fn fetch(&mut self, given_up: usize) -> Result<Fetch, Trouble> {
        let [lower, upper] = self.room.stacked(self.ledger.bottom, self.waiting());
        let returned = self.room.returned(self.returned());
        let bytes = lower.len() + upper.len() + returned.len() + 2 * size_of::<u32>();
        if self.for_boxes.size() < bytes as u64 {
            self.for_boxes = self.connection().readable(bytes.next_power_of_two().min(self.room.bytes().records));
        }

        // A driver may drop a submission and report success. An earlier fetch's records would then pass for this one's.
        self.stamp = self.stamp.wrapping_add(1);
        self.connection().queue.write_buffer(&self.buffers.ledger, 0, bytes_of(&self.stamp));
        let stamp = || Readback { buffer: &self.buffers.ledger, bytes: 0..size_of::<u32>() };
        let records = |bytes| Readback { buffer: &self.buffers.records, bytes };
        let results = [stamp(), records(lower), records(upper), records(returned), stamp()];
        let submission = self.connection().submit(self.connection().encoder(), &results, &self.for_boxes)?;
        let fetch = Fetch { submission, ledger: self.ledger, stamp: self.stamp, epoch: self.epoch };
        self.ledger.bottom = self.ledger.bottom.wrapping_add(given_up as u32);
        self.ledger.returned = 0;
        self.epoch = self.epoch.wrapping_add(EPOCH_STEP);
        Ok(fetch)
    }

    pub fn receive(&self, Fetch { submission, ledger, stamp, epoch }: Fetch) -> Result<Fetched, Trouble> {
        let sides = self.kernels.sides();
        self.connection().read(submission, |words| {
            #[cfg(test)]
            let words = &super::tests::disturb_boxes(self.fault, words, sides)[..];
            let words = words.strip_prefix(&[stamp]).and_then(|words| words.strip_suffix(&[stamp]));
            let words = words.ok_or("its boxes came back stale")?;
            let (stacked, returned) = words.split_at(ledger.waiting() * Records::length_for(sides));
            let mut fetched = Fetched { stack: Records::new(sides), returned: Records::new(sides) };
            fetched.stack.accept(stacked, ledger.bottom)?;
            fetched.returned.accept(returned, epoch)?;
            Ok(fetched)
        })?
    }
}

/// Rounded up, and thinned out to what the plan holds. A place without a cost is below everything.
fn cutoff_words(cutoffs: &Cutoffs, costs: usize) -> Vec<[f32; CUTOFF_COSTS]> {
    if !(1..=CUTOFF_COSTS).contains(&costs) {
        return Vec::new();
    }
    let points = cutoffs.points.chunks_exact(costs);
    let stride = points.len().div_ceil(MOST_CUTOFFS).max(1);
    let word = |point: &[f64]| std::array::from_fn(|k| point.get(k).map_or(-BIG, |&cost| round_up(cost)));
    points.step_by(stride).map(word).collect()
}
