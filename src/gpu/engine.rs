//! Sends batches of boxes through one model's kernels on one device.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::{bytes_of, cast_slice};

use super::buffers::{BufferBytes, Buffers, Dispatch};
use super::connection::{Readback, Submission};
use super::context::Context;
use super::kernels::Kernels;
use super::layout::{self, CELL_BYTES, HEAD_BYTES, Ledger, Plan, SAMPLES, SLICES_EACH, WORKGROUP, record_length};
use super::results::{Account, Fate, Job};
use super::round::Round;
use super::trouble::{Trouble, guarded};
use crate::interval::Interval;

/// No buffer is larger than this.
const BUFFER_BYTES: usize = 48 << 20;
const MOST_LANES: usize = 1 << 17;
/// The stack holds this many batches.
const STACK_DEPTH: usize = 12;
/// The most rounds in one submission, which is what a driver's watchdog times.
pub const ROUNDS_EACH: usize = 12;

pub struct Engine {
    pub context: Arc<Context>,
    pub kernels: Kernels,
    /// The time that opening, testing and compiling took.
    pub ready_after: Duration,
    round: Round,
    /// Those that are not in flight.
    spare: Vec<Allocation>,
    /// Of the latest batch.
    stamp: u32,
    /// Scratch space for `upload`.
    words: Vec<u32>,
    #[cfg(test)]
    pub fault: Option<super::Fault>,
}

struct Allocation {
    buffers: Buffers,
    /// The most that they have room for.
    lanes: usize,
}

/// A batch that is on the device.
pub struct Flight {
    allocation: Allocation,
    submission: Submission,
    job: Job,
}

impl Engine {
    pub fn new(context: Arc<Context>, kernels: Kernels) -> Result<Self, Trouble> {
        guarded(|| {
            let start = Instant::now();
            let round = Round::compile(context.connection(), context.common_kernels()?, &kernels)?;
            let mut engine = Self {
                context,
                kernels,
                ready_after: Duration::ZERO,
                round,
                spare: Vec::new(),
                stamp: 0,
                words: Vec::new(),
                #[cfg(test)]
                fault: None,
            };
            // Some drivers compile at the first dispatch.
            let flight = engine.submit(&[], WORKGROUP, 1)?;
            engine.finish(flight, |_, _, _, _| {})?;
            engine.ready_after = start.elapsed();
            Ok(engine)
        })
    }

    /// Starts `rounds` rounds, each of `lanes` boxes at most, on a stack of `boxes`, which are laid
    /// end to end. There must be fewer than twice `lanes` of them.
    pub fn submit(&mut self, boxes: &[Interval], lanes: usize, rounds: usize) -> Result<Flight, Trouble> {
        let allocation = self.allocate(lanes)?;
        let buffers = &allocation.buffers;
        self.stamp += 1;
        let plan = self.plan(lanes);
        let mut words = std::mem::take(&mut self.words);
        self.upload(buffers, &plan, boxes, &mut words);
        self.words = words;
        let submission = self.start_rounds(buffers, lanes, rounds)?;
        let job = Job { plan, sent: boxes.len() / self.kernels.variables, rounds };
        Ok(Flight { allocation, submission, job })
    }

    /// Waits, for `patience` at most. True once the flight has ended.
    pub fn wait(&self, flight: &Flight, patience: Duration) -> Result<bool, Trouble> {
        self.context.connection().wait(&flight.submission, patience)
    }

    /// Shows each box that is left to `visit`, with its fate, the number of the box that it came
    /// from, and the splits since. After an error, what was shown means nothing.
    pub fn finish(
        &mut self,
        flight: Flight,
        visit: impl FnMut(Fate, usize, u32, &[[f32; 2]]),
    ) -> Result<Account, Trouble> {
        let Flight { allocation, submission, job } = flight;
        let account = self.context.connection().read(&allocation.buffers, submission, |words| {
            #[cfg(test)]
            let words = &super::tests::disturb_results(self.fault, words, &job.plan)[..];
            job.read_results(words, visit)
        })??;
        self.spare.push(allocation);
        Ok(account)
    }

    /// For the kernels of `Kernels::one_pass`: their time on the boxes, and that of converting the
    /// boxes and moving them there and back.
    pub fn time(&self, boxes: &[Interval]) -> Result<[Duration; 2], Trouble> {
        const FEW_BYTES: usize = 16;
        let lanes = boxes.len() / self.kernels.variables;
        let buffers = self.buffers(lanes)?;
        let (opening, rest) = self.round.dispatches.split_at(Round::OPENING);
        let pass = &rest[..self.kernels.propagation.len()];
        // New buffers are cleared at their first use.
        self.time_submission(&buffers, &[], self.record_bytes(lanes))?;

        let start = Instant::now();
        self.upload(&buffers, &self.plan(lanes), boxes, &mut Vec::new());
        let there = start.elapsed() + self.time_submission(&buffers, opening, FEW_BYTES)?;
        let kernels = self.time_submission(&buffers, pass, FEW_BYTES)?;
        // The records have room for two batches, and one comes back.
        let back = self.time_submission(&buffers, &[], self.record_bytes(lanes) / 16 * 8)?;
        Ok([kernels, there + back])
    }

    /// The time to run the kernels, and to fetch so many bytes of the records.
    fn time_submission(&self, buffers: &Buffers, dispatches: &[Dispatch], bytes: usize) -> Result<Duration, Trouble> {
        let connection = self.context.connection();
        let start = Instant::now();
        let submission = connection.submit(buffers, dispatches, &[Readback { buffer: &buffers.records, bytes }])?;
        let _fetched = connection.read(buffers, submission, |words| std::hint::black_box(words.to_vec()))?;
        Ok(start.elapsed())
    }

    fn allocate(&mut self, lanes: usize) -> Result<Allocation, Trouble> {
        if let Some(spare) = self.spare.pop().filter(|spare| spare.lanes >= lanes) {
            return Ok(spare);
        }
        let lanes = lanes.next_power_of_two().min(self.most_lanes()).max(lanes);
        Ok(Allocation { buffers: self.buffers(lanes)?, lanes })
    }

    /// `words` is scratch space.
    fn upload(&self, buffers: &Buffers, plan: &Plan, boxes: &[Interval], words: &mut Vec<u32>) {
        let variables = self.kernels.variables;
        words.clear();
        words.resize(SAMPLES * record_length(variables), 0);
        for (sides, origin) in boxes.chunks_exact(variables).zip(0..) {
            layout::pack(words, plan.stamp, origin, sides);
        }
        let ledger = Ledger { top: (boxes.len() / variables) as u32, ..Ledger::default() };
        let queue = &self.context.connection().queue;
        queue.write_buffer(&buffers.plan, 0, bytes_of(plan));
        queue.write_buffer(&buffers.ledger, 0, bytes_of(&ledger));
        queue.write_buffer(&buffers.records, 0, cast_slice(words));
    }

    /// Submits `ROUNDS_EACH` rounds at a time. Only the last submission has results for the host.
    fn start_rounds(&self, buffers: &Buffers, lanes: usize, rounds: usize) -> Result<Submission, Trouble> {
        let connection = self.context.connection();
        let round = &self.round.dispatches;
        #[cfg(test)]
        let round = &super::tests::disturb_round(self.fault, connection, round.clone());
        let mut dispatches = (0..rounds).flat_map(|_| round);
        for _ in 1..rounds.div_ceil(ROUNDS_EACH) {
            connection.dispatch(buffers, dispatches.by_ref().take(ROUNDS_EACH * round.len()));
        }
        let ledger = Readback { buffer: &buffers.ledger, bytes: size_of::<Ledger>() };
        let records = Readback { buffer: &buffers.records, bytes: self.record_bytes(lanes) };
        connection.submit(buffers, dispatches, &[ledger, records])
    }
}

/// The sizes of things, for rounds of so many lanes.
impl Engine {
    pub fn most_lanes(&self) -> usize {
        let record_bytes = size_of::<u32>() * self.capacity(1) * record_length(self.kernels.variables);
        (BUFFER_BYTES / record_bytes.max(self.cell_bytes(1))).clamp(WORKGROUP, MOST_LANES)
    }

    fn plan(&self, lanes: usize) -> Plan {
        Plan {
            stamp: self.stamp,
            lanes: lanes as u32,
            pitch: self.pitch(lanes) as u32,
            capacity: self.capacity(lanes) as u32,
            variables: self.kernels.variables as u32,
            slots: self.kernels.slots as u32,
            splittable: self.kernels.splittable as u32,
            eps: self.kernels.eps,
        }
    }

    fn buffers(&self, lanes: usize) -> Result<Buffers, Trouble> {
        let records = self.record_bytes(lanes);
        self.context.connection().buffers(BufferBytes {
            records,
            heads: HEAD_BYTES * self.pitch(lanes),
            cells: self.cell_bytes(lanes),
            readable: size_of::<Ledger>() + records,
        })
    }

    /// The lanes in a column of `cells`, those for slices included.
    fn pitch(&self, lanes: usize) -> usize {
        if self.kernels.shave { lanes * (1 + SLICES_EACH) } else { lanes }
    }

    /// The records that the stack and the returned boxes may fill together.
    fn capacity(&self, lanes: usize) -> usize {
        lanes * if self.kernels.splittable > 0 { STACK_DEPTH } else { 2 }
    }

    fn cell_bytes(&self, lanes: usize) -> usize {
        CELL_BYTES * self.pitch(lanes) * (self.kernels.slots + self.kernels.scratch)
    }

    fn record_bytes(&self, lanes: usize) -> usize {
        size_of::<u32>() * (SAMPLES + self.capacity(lanes)) * record_length(self.kernels.variables)
    }
}
