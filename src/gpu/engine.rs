//! Sends batches of boxes through the kernels, and believes only results that add up.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::{bytes_of, cast_slice};

use super::context::{Buffers, Context, Size, Submission};
use super::kernels::{Kernels, PRELUDE, ROUNDS};
use super::layout::{self, DEPTH, FOR_HOST, HEAD_BYTES, Ledger, Plan, SAMPLES, SLICES_EACH, WORKGROUP, record_length};
use super::{Trouble, guarded};
use crate::budget;
use crate::interval::Interval;

/// No buffer is larger than this.
const BUFFER_BYTES: usize = 48 << 20;
/// The stack holds this many batches.
const STACK_DEPTH: usize = 12;
/// The most rounds in one submission, which is what a driver's watchdog times.
pub const ROUNDS_EACH: usize = 12;

pub struct Engine {
    pub context: Arc<Context>,
    pub kernels: Kernels,
    /// The time that opening, testing and compiling took.
    pub ready_after: Duration,
    /// The kernels of one round.
    round: Vec<(wgpu::ComputePipeline, Size)>,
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
                context.rounds.get_or_init(|| context.compile(&format!("{PRELUDE}{ROUNDS}"), names)).clone()?;
            let compile = |kernel: &String| {
                if budget::is_cancelled() {
                    return Err("the run has ended".to_owned());
                }
                context.compile(&format!("{}{kernel}", kernels.prelude), ["main"]).map(|[main]| main)
            };
            let [propagation, newton] = [&kernels.propagation, &kernels.newton]
                .map(|texts| texts.iter().map(compile).collect::<Result<Vec<_>, _>>());
            let (propagation, newton) = (propagation?, newton?);
            let pass = |size: Size| propagation.iter().map(move |kernel| (kernel.clone(), size));
            let mut round = vec![(advance, Size::Fixed(1)), (take, Size::Taken)];
            round.extend(pass(Size::Taken).chain([(compact, Size::Taken)]));
            round.extend(newton.into_iter().map(|stage| (stage, Size::Live)));
            if kernels.shave {
                round.extend([(slice, Size::Live)].into_iter().chain(pass(Size::Slices)).chain([(gather, Size::Live)]));
            }
            round.push((split, Size::Taken));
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
        (BUFFER_BYTES / records.max(self.cell_bytes(1))).clamp(WORKGROUP, 1 << 17)
    }

    fn cell_bytes(&self, lanes: usize) -> usize {
        16 * self.pitch(lanes) * (self.kernels.slots + self.kernels.scratch)
    }

    fn record_bytes(&self, lanes: usize) -> usize {
        4 * (SAMPLES + self.capacity(lanes)) * record_length(self.kernels.variables)
    }

    fn buffers(&self, lanes: usize) -> Result<Buffers, Trouble> {
        let (records, heads) = (self.record_bytes(lanes), HEAD_BYTES * self.pitch(lanes));
        self.context.buffers(records, heads, self.cell_bytes(lanes), size_of::<Ledger>() + records)
    }

    /// `words` is scratch space.
    fn upload(&self, buffers: &Buffers, words: &mut Vec<u32>, boxes: &[Interval], lanes: usize) -> Plan {
        let (n, queue) = (self.kernels.variables, &self.context.queue);
        let sizes = [lanes, self.pitch(lanes), self.capacity(lanes), n, self.kernels.slots, self.kernels.splittable];
        let [lanes, pitch, capacity, variables, slots, splittable] = sizes.map(|size| size as u32);
        let plan =
            Plan { stamp: self.stamp, lanes, pitch, capacity, variables, slots, splittable, eps: self.kernels.eps };
        words.clear();
        words.resize(SAMPLES * record_length(n), 0);
        boxes.chunks_exact(n).zip(0..).for_each(|(sides, origin)| layout::pack(words, plan.stamp, origin, sides));
        queue.write_buffer(&buffers.plan, 0, bytes_of(&plan));
        queue.write_buffer(
            &buffers.ledger,
            0,
            bytes_of(&Ledger { top: (boxes.len() / n) as u32, ..Ledger::default() }),
        );
        queue.write_buffer(&buffers.records, 0, cast_slice(words));
        plan
    }

    /// For the kernels of `Kernels::one_pass`: their time on the boxes, and that of converting the
    /// boxes and moving them there and back.
    pub fn time(&self, boxes: &[Interval]) -> Result<[Duration; 2], Trouble> {
        let lanes = boxes.len() / self.kernels.variables;
        let (buffers, passes) = (self.buffers(lanes)?, 2..2 + self.kernels.propagation.len());
        let run = |kernels: std::ops::Range<usize>, bytes: usize| {
            let dispatches = self.round[kernels].iter().map(|(pipeline, size)| (pipeline, *size));
            let start = Instant::now();
            let submission = self.context.submit(&buffers, dispatches, &[(&buffers.records, bytes)])?;
            self.context
                .read(&buffers, submission, |words| std::hint::black_box(words.to_vec()))
                .map(|_| start.elapsed())
        };
        // New buffers are cleared at their first use.
        run(0..0, self.record_bytes(lanes))?;
        let start = Instant::now();
        self.upload(&buffers, &mut Vec::new(), boxes, lanes);
        let there = start.elapsed() + run(0..passes.start, 16)?;
        Ok([run(passes, 16)?, there + run(0..0, self.record_bytes(lanes) / 16 * 8)?])
    }

    /// Starts `rounds` rounds, each of `lanes` boxes at most, on a stack of `boxes`, which are laid
    /// end to end. There must be fewer than twice `lanes` of them.
    pub fn submit(&mut self, boxes: &[Interval], lanes: usize, rounds: usize) -> Result<Flight, Trouble> {
        let (context, sent) = (Arc::clone(&self.context), boxes.len() / self.kernels.variables);
        let room = lanes.next_power_of_two().min(self.most_lanes()).max(lanes);
        let buffers = match self.spare.pop().filter(|spare| spare.1 >= lanes) {
            Some(spare) => spare,
            None => (self.buffers(room)?, room),
        };
        self.stamp += 1;
        let mut words = std::mem::take(&mut self.words);
        let (own, records) = (&buffers.0, self.record_bytes(lanes));
        let plan = self.upload(own, &mut words, boxes, lanes);
        self.words = words;
        let dispatches = (0..rounds).flat_map(|_| self.round.iter().map(|(pipeline, size)| (pipeline, *size)));
        #[cfg(test)]
        let dispatches = super::tests::disturb_dispatches(self.fault, &context, dispatches.collect()).into_iter();
        let mut dispatches = dispatches;
        for _ in 1..rounds.div_ceil(ROUNDS_EACH) {
            context.dispatch(own, dispatches.by_ref().take(ROUNDS_EACH * self.round.len()));
        }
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
                visit(fate, origin as usize, tag & DEPTH, sides);
            }
            Ok(Account { boxes: ledger.popped.into(), bisections: ledger.split.into() })
        };
        let account = self.context.read(&buffers.0, submission, read)??;
        self.spare.push(buffers);
        Ok(account)
    }
}
