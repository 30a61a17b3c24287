//! Times each kernel of a round.

use std::time::{Duration, Instant};

use bytemuck::cast_slice;

use super::buffers::new_buffer;
use super::connection::Readback;
use super::engine::{Engine, Orders};
use super::offload::Cutoffs;
use super::records::Records;
use super::report::Job;
use super::trouble::Trouble;

pub struct Timing {
    /// Each with its name, in the round's order.
    pub kernels: Vec<(&'static str, Duration)>,
    /// Of moving the boxes to the device, and what is left of them back.
    pub transfer: Duration,
}

impl Timing {
    pub fn of_all_kernels(&self) -> Duration {
        self.kernels.iter().map(|&(_, time)| time).sum()
    }
}

impl Engine {
    /// One round on those boxes, for which there must be room. The stack is cleared.
    pub fn time(&mut self, boxes: &mut Records) -> Result<Timing, Trouble> {
        self.clear();
        let start = Instant::now();
        self.push(boxes);
        let fetch = self.fetch(0)?;
        self.receive(fetch)?;
        let transfer = start.elapsed();

        let job = self.brief(&Orders { rounds: 1, lanes: boxes.len(), sampling: 0.0, cutoffs: &Cutoffs::default() });
        let has_a_clock = self.connection().device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        let times = if has_a_clock { self.time_on_the_device(job)? } else { self.time_on_the_host(job)? };
        Ok(Timing { kernels: self.round.iter().map(|dispatch| dispatch.name).zip(times).collect(), transfer })
    }

    /// Ends the job, which shows whether its kernels have really run.
    fn confirm(&mut self, job: Job) -> Result<(), Trouble> {
        let flight = self.submit(self.connection().encoder(), job)?;
        self.finish(flight).map(drop)
    }

    fn time_on_the_device(&mut self, job: Job) -> Result<Vec<Duration>, Trouble> {
        let connection = self.connection();
        let count = 2 * self.round.len() as u32;
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count };
        let query_set = &connection.device.create_query_set(&descriptor);
        let mut encoder = connection.encoder();
        for (dispatch, first) in self.round.iter().zip((0..).step_by(2)) {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(first),
                end_of_pass_write_index: Some(first + 1),
            });
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
            self.buffers.encode(dispatch, &mut pass);
        }
        let bytes = count as usize * size_of::<u64>();
        let buffer =
            &new_buffer(&connection.device, bytes, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
        encoder.resolve_query_set(query_set, 0..count, buffer, 0);
        let submission =
            connection.submit(encoder, &[Readback { buffer, bytes: 0..bytes }], &connection.readable(bytes))?;

        let nanoseconds_each = f64::from(connection.queue.get_timestamp_period());
        let times = connection.read(submission, |words| {
            let ticks = |[low, high]: [u32; 2]| u64::from(high) << 32 | u64::from(low);
            let passes = cast_slice::<_, [[u32; 2]; 2]>(words).iter();
            let elapsed = passes.map(|&[begin, end]| ticks(end).saturating_sub(ticks(begin)));
            elapsed.map(|elapsed| Duration::from_nanos((elapsed as f64 * nanoseconds_each) as u64)).collect()
        })?;
        self.confirm(job)?;
        Ok(times)
    }

    fn time_on_the_host(&mut self, job: Job) -> Result<Vec<Duration>, Trouble> {
        let connection = self.connection();
        let results = [Readback { buffer: &self.buffers.ledger, bytes: 0..size_of::<u64>() }];
        let readable = connection.readable(size_of::<u64>());
        let mut times = Vec::new();
        for dispatch in &self.round {
            let start = Instant::now();
            let submission = connection.submit(connection.encode(&self.buffers, [dispatch]), &results, &readable)?;
            connection.read(submission, |_| ())?;
            times.push(start.elapsed());
        }
        self.confirm(job)?;
        Ok(times)
    }
}
