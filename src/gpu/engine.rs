//! Sends batches of boxes through the kernels, and believes only results that add up.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::{bytes_of, cast_slice};

use super::context::{Buffers, Submission};
use super::kernels::{PRELUDE, ROUNDS};
use super::layout::{self, FOR_HOST, Ledger, Plan, SAMPLES, SLICES_EACH, WORKGROUP, record_length};
use super::{Context, Kernels, Trouble, guarded};
use crate::interval::Interval;

/// No buffer is larger than this.
const BUFFER_BYTES: usize = 48 << 20;
/// The stack holds this many batches.
const STACK_DEPTH: usize = 12;

pub struct Engine {
    pub context: Arc<Context>,
    pub kernels: Kernels,
    /// The time that opening, testing and compiling took.
    pub ready_after: Duration,
    /// The kernels of one round, each with its invocations for a lane; none means a single one.
    round: Vec<(wgpu::ComputePipeline, usize)>,
    /// Buffers that are not in flight, each with the lanes that it has room for.
    spare: Vec<(Buffers, usize)>,
    stamp: u32,
    words: Vec<u32>,
    #[cfg(test)]
    pub fault: Option<super::Fault>,
}

/// A batch that is on the device.
pub struct Flight {
    buffers: (Buffers, usize),
    submission: Submission,
    plan: Plan,
    sent: usize,
    rounds: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// Still on the stack when the rounds ran out.
    Open,
    /// Contracted, and ready for the CPU's tools.
    Returned,
    /// The same, and f32 can do no more for it or its parts.
    ForHost,
    /// One of the few discards that are sent back to be examined.
    Sample,
}

#[derive(Clone, Copy, Default)]
pub struct Account {
    pub boxes: u64,
    pub bisections: u64,
}

impl Engine {
    pub fn new(context: Arc<Context>, kernels: Kernels) -> Result<Self, Trouble> {
        guarded(|| {
            let start = Instant::now();
            let names = ["advance", "take", "compact", "slice", "gather", "split"];
            let [advance, take, compact, slice, gather, split] =
                context.compile(&format!("{PRELUDE}{ROUNDS}"), names)?;
            let compile = |kernel: &String| context.compile(&format!("{PRELUDE}{kernel}"), ["main"]).map(|[main]| main);
            let propagation = kernels.propagation.iter().map(compile).collect::<Result<Vec<_>, _>>()?;
            let pass = |width: usize| propagation.iter().map(move |kernel| (kernel.clone(), width));
            let mut round = vec![(advance, 0), (take, 1)];
            round.extend(pass(1).chain([(compact, 1)]));
            round.extend(kernels.newton.as_ref().map(compile).transpose()?.map(|newton| (newton, 1)));
            if kernels.shave {
                round.extend([(slice, 1)].into_iter().chain(pass(SLICES_EACH)).chain([(gather, 1)]));
            }
            round.push((split, 1));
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
            Ok(Self { ready_after: start.elapsed(), ..engine })
        })
    }

    fn pitch(&self, lanes: usize) -> usize {
        if self.kernels.shave { lanes * (1 + SLICES_EACH) } else { lanes }
    }

    fn capacity(&self, lanes: usize) -> usize {
        lanes * if self.kernels.splittable > 0 { STACK_DEPTH } else { 2 }
    }

    pub fn most_lanes(&self) -> usize {
        let records = 4 * self.capacity(1) * record_length(self.kernels.variables);
        (BUFFER_BYTES / records.max(16 * self.pitch(1) * self.kernels.slots)).clamp(WORKGROUP, 1 << 17)
    }

    /// Starts `rounds` rounds, each of `lanes` boxes at most, on a stack of `boxes`, which are laid
    /// end to end. There must be fewer than twice `lanes` of them.
    pub fn submit(&mut self, boxes: &[Interval], lanes: usize, rounds: usize) -> Result<Flight, Trouble> {
        let (context, n) = (Arc::clone(&self.context), self.kernels.variables);
        let bytes = |lanes| 4 * (SAMPLES + self.capacity(lanes)) * record_length(n);
        let (records, room) = (bytes(lanes), lanes.next_power_of_two().min(self.most_lanes()).max(lanes));
        let (most, heads) = (bytes(room), 16 * self.pitch(room));
        let buffers = match self.spare.pop().filter(|spare| spare.1 >= lanes) {
            Some(spare) => spare,
            None => (context.buffers(most, heads, heads * self.kernels.slots, size_of::<Ledger>() + most)?, room),
        };
        self.stamp += 1;
        let sizes = [lanes, self.pitch(lanes), self.capacity(lanes), n, self.kernels.slots, self.kernels.splittable];
        let [lanes, pitch, capacity, variables, slots, splittable] = sizes.map(|size| size as u32);
        let plan =
            Plan { stamp: self.stamp, lanes, pitch, capacity, variables, slots, splittable, eps: self.kernels.eps };
        self.words.clear();
        self.words.resize(SAMPLES * record_length(n), 0);
        boxes
            .chunks_exact(n)
            .zip(0..)
            .for_each(|(sides, origin)| layout::pack(&mut self.words, plan.stamp, origin, sides));
        let (own, sent) = (&buffers.0, boxes.len() / n);
        context.queue.write_buffer(&own.plan, 0, bytes_of(&plan));
        context.queue.write_buffer(&own.ledger, 0, bytes_of(&Ledger { top: sent as u32, ..Ledger::default() }));
        context.queue.write_buffer(&own.records, 0, cast_slice(&self.words));
        let dispatches = (0..rounds).flat_map(|round| {
            let lanes = (sent << round.min(20)).min(lanes as usize);
            self.round.iter().map(move |(pipeline, width)| (pipeline, (lanes * width).div_ceil(WORKGROUP).max(1)))
        });
        #[cfg(test)]
        let dispatches = super::tests::disturb_dispatches(self.fault, &context, dispatches.collect()).into_iter();
        let submission =
            context.submit(own, dispatches, &[(&own.ledger, size_of::<Ledger>()), (&own.records, records)])?;
        Ok(Flight { buffers, submission, plan, sent, rounds })
    }

    /// Waits, for `patience` at most. True once the flight has ended.
    pub fn wait(&self, flight: &Flight, patience: Duration) -> Result<bool, Trouble> {
        self.context.wait(&flight.submission, patience)
    }

    /// Shows each box that is left to `visit`, with its fate, the number of the box that it came
    /// from, and the splits since. After an error, what was shown means nothing.
    pub fn finish(
        &mut self,
        flight: Flight,
        mut visit: impl FnMut(Fate, usize, u32, &[[f32; 2]]),
    ) -> Result<Account, Trouble> {
        let Flight { buffers, submission, plan, sent, rounds } = flight;
        let read = |words: &[u32]| {
            #[cfg(test)]
            let words = &super::tests::disturb_results(self.fault, words, &plan)[..];
            let (ledger, records) = words.split_at(size_of::<Ledger>() / 4);
            let ledger: Ledger = cast_slice(ledger)[0];
            if ledger.stamp != plan.stamp || ledger.round as usize != rounds {
                return Err("its results were stale or incomplete");
            }
            ledger.balances(sent, plan.capacity).then_some(()).ok_or("it did not account for every box")?;
            let (length, end) = (record_length(plan.variables as usize), SAMPLES + plan.capacity as usize);
            let places = (0..SAMPLES + ledger.top as usize).chain(end - ledger.returned as usize..end);
            for (place, record) in places.map(|place| (place, &records[place * length..][..length])) {
                let (origin, tag, bounds) = (record[0], record[1], &record[3..]);
                let (fate, summed) = match tag & FOR_HOST {
                    0 if place < SAMPLES => continue,
                    _ if place < SAMPLES => (Fate::Sample, 0),
                    0 if place < SAMPLES + ledger.top as usize => (Fate::Open, tag),
                    0 => (Fate::Returned, tag),
                    _ => (Fate::ForHost, tag),
                };
                let sides: &[[f32; 2]] = cast_slice(bounds);
                let intact = record[2] == layout::checksum(plan.stamp, origin, summed, bounds);
                if !(intact && (origin as usize) < sent && sides.iter().all(|[lo, hi]| lo <= hi)) {
                    return Err("a box came back damaged");
                }
                visit(fate, origin as usize, tag & !FOR_HOST, sides);
            }
            Ok(Account { boxes: ledger.popped.into(), bisections: ledger.split.into() })
        };
        let account = self.context.read(&buffers.0, submission, read)??;
        self.spare.push(buffers);
        Ok(account)
    }
}
