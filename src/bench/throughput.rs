//! How many boxes a device evaluates and contracts in a second, at each size of batch.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{Batch, Spread, repeated};
use crate::contract::{Propagator, System, cut};
use crate::gpu::{self, Adapter, Engine, Kernels, Offload, Pass, Records, Trouble};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, set_lane};

const BATCH_SIZES: [usize; 5] = [256, 2048, 16_384, 131_072, 1_048_576];
/// A batch has at most this many sides.
const MOST_SIDES: usize = 1 << 21;
/// Each sample repeats its work for at least this long.
const SAMPLE: Duration = Duration::from_millis(10);
/// Boxes are sampled from this part of a side, if it has one.
const ORDINARY: Interval = Interval::new(-1e6, 1e6);

/// The seconds that one pass over a batch takes.
#[derive(Clone, Copy)]
struct Sample {
    kernel: f64,
    transfer: f64,
}

pub fn of_cpu(system: &System, domain: &[Interval], repeats: u8) -> Result<Vec<Batch>, Trouble> {
    let n = domain.len();
    sweep(domain, usize::MAX, repeats, |sides, pass| {
        let mut packs = vec![Pack::default(); sides.len() / LANES];
        for (index, sides) in sides.chunks_exact(n).enumerate() {
            set_lane(&mut packs[index / LANES * n..][..n], index % LANES, sides.iter().copied());
        }
        let share = (packs.len() / n).div_ceil(rayon::current_num_threads()) * n;
        averaged(|| {
            let start = Instant::now();
            packs.par_chunks(share).for_each(|part| pass_on_one_thread(system, part, n, pass));
            Ok([start.elapsed(), Duration::ZERO])
        })
    })
}

fn pass_on_one_thread(system: &System, packs: &[Pack], dimension: usize, pass: Pass) {
    let mut propagator = Propagator::new(&system.tape, 0.0, 1);
    let mut copy = packs[..dimension].to_vec();
    for batch in packs.chunks_exact(dimension) {
        copy.copy_from_slice(batch);
        black_box(match pass {
            Pass::Evaluation => propagator.test(&copy, LaneSet::ALL),
            Pass::Hc4 => propagator.contract(&mut copy, LaneSet::ALL),
        });
    }
}

pub fn of_gpu(
    adapter: &Adapter,
    offload: &Offload<'_>,
    domain: &[Interval],
    repeats: u8,
) -> Result<Vec<Batch>, Trouble> {
    let context = adapter.context()?;
    let engine = |pass| {
        let kernels = Kernels::one_pass(offload, pass).ok_or("the model is too large for one pass of kernels")?;
        Engine::new(Arc::clone(&context), kernels)
    };
    let mut engines = [engine(Pass::Evaluation)?, engine(Pass::Hc4)?];
    let most = engines.iter_mut().map(|engine| engine.make_room(BATCH_SIZES[4])).min().unwrap_or(0);
    let time = |sides: &[Interval], pass: Pass| {
        let mut records = Records::new(domain.len());
        for sides in sides.chunks_exact(domain.len()) {
            records.push(0, sides.iter().copied());
        }
        averaged(|| engines[pass as usize].time(&mut records).map(|timing| [timing.kernels[2].1, timing.transfer]))
    };
    gpu::guarded(|| sweep(domain, most, repeats, time))
}

/// Has `time` take samples of each pass, at each size of batch up to `most`.
fn sweep(
    domain: &[Interval],
    most: usize,
    repeats: u8,
    mut time: impl FnMut(&[Interval], Pass) -> Result<Sample, Trouble>,
) -> Result<Vec<Batch>, Trouble> {
    let largest = most.min(MOST_SIDES / domain.len());
    let mut sizes = BATCH_SIZES.map(|size| size.min(largest).next_multiple_of(LANES)).to_vec();
    sizes.dedup();
    let mut batches = Vec::new();
    for boxes in sizes {
        let sides = sample_boxes(domain, boxes);
        let mut samples = |pass| repeated(repeats, || time(&sides, pass));
        let evaluations = samples(Pass::Evaluation)?;
        let contractions = samples(Pass::Hc4)?;
        let rate = |samples: &[Sample]| Spread::of(samples.iter().map(|sample| boxes as f64 / sample.kernel));
        let transfer = Spread::of(contractions.iter().map(|sample| sample.transfer));
        batches.push(Batch {
            boxes,
            evaluations_per_second: rate(&evaluations),
            contractions_per_second: rate(&contractions),
            kernel_seconds: Spread::of(contractions.iter().map(|sample| sample.kernel)),
            transfer_seconds: (transfer.most > 1e-8).then_some(transfer),
        });
    }
    Ok(batches)
}

/// Boxes at Sobol points, half as wide as the domain, end to end.
fn sample_boxes(domain: &[Interval], count: usize) -> Vec<Interval> {
    let mut sides = Vec::with_capacity(count * domain.len());
    for index in 0..count as u32 {
        for (j, &side) in domain.iter().enumerate() {
            // The sequence has 2^16 points in 256 dimensions for each seed.
            let share = 0.5 * f64::from(sobol_burley::sample(index % (1 << 16), j as u32 % 256, index >> 16));
            let whole = if side.intersects(ORDINARY) { side.meet(ORDINARY) } else { side };
            let [from, to] = [share, share + 0.5].map(|share| Interval::point(cut::point(whole, share)));
            sides.push(from.hull(to));
        }
    }
    sides
}

/// The mean of the times that `work` returns: the kernel's, and the transfers'.
fn averaged(mut work: impl FnMut() -> Result<[Duration; 2], Trouble>) -> Result<Sample, Trouble> {
    let start = Instant::now();
    let mut sum = Sample { kernel: 0.0, transfer: 0.0 };
    let mut count = 0.0;
    while count == 0.0 || start.elapsed() < SAMPLE {
        let [kernel, transfer] = work()?.map(|time| time.as_secs_f64().max(1e-9));
        sum.kernel += kernel;
        sum.transfer += transfer;
        count += 1.0;
    }
    Ok(Sample { kernel: sum.kernel / count, transfer: sum.transfer / count })
}
