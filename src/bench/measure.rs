//! Takes the measurements. A device is timed only once its answers agree with the CPU's.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{Batch, DeviceReport, FORMAT, Measurement, Report, Spread};
use crate::contract::{Propagator, System, cut};
use crate::error::Error;
use crate::goal;
use crate::gpu::{self, Adapter, Device, Engine, Identity, Kernels, Trouble};
use crate::interval::simd::{LANES, Level};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;

const BATCH_SIZES: [usize; 4] = [256, 2048, 16_384, 131_072];
/// A batch has at most this many sides.
const MOST_SIDES: usize = 1 << 21;
/// Each sample repeats its work for at least this long.
const SAMPLE: Duration = Duration::from_millis(10);

pub struct Plan<'p> {
    pub problems: &'p [(String, Model)],
    /// `None` for every adapter.
    pub device: Option<Device>,
    pub repeats: u8,
    pub timeout: Duration,
}

/// Boxes at Sobol points, half as wide as the domain, end to end.
fn sample_boxes(domain: &[Interval], count: usize) -> Vec<Interval> {
    let side = |index: usize, j: usize| {
        let share = 0.5 * f64::from(sobol_burley::sample(index as u32 & 0xffff, j as u32 % 256, (index >> 16) as u32));
        let whole = Some(domain[j].meet(Interval::new(-1e6, 1e6))).filter(|side| !side.is_empty()).unwrap_or(domain[j]);
        Interval::point(cut::point(whole, share)).hull(Interval::point(cut::point(whole, share + 0.5)))
    };
    (0..count * domain.len()).map(|k| side(k / domain.len(), k % domain.len())).collect()
}

/// The mean of the times that `work` returns.
fn averaged(mut work: impl FnMut() -> Result<[Duration; 2], Trouble>) -> Result<[f64; 2], Trouble> {
    let (start, mut sums, mut count) = (Instant::now(), [0.0; 2], 0.0);
    while count == 0.0 || start.elapsed() < SAMPLE {
        sums.iter_mut().zip(work()?).for_each(|(sum, time)| *sum += time.as_secs_f64().max(1e-9));
        count += 1.0;
    }
    Ok(sums.map(|sum| sum / count))
}

/// `time` gets boxes, and whether to contract them. It returns the kernel's time and the transfers'.
fn sweep(
    domain: &[Interval],
    most: usize,
    repeats: u8,
    mut time: impl FnMut(&[Interval], bool) -> Result<[f64; 2], Trouble>,
) -> Result<Vec<Batch>, Trouble> {
    let mut sizes =
        BATCH_SIZES.map(|size| size.min(most).min(MOST_SIDES / domain.len()).next_multiple_of(LANES)).to_vec();
    sizes.dedup();
    let batch = |boxes: usize| {
        let sides = sample_boxes(domain, boxes);
        let mut samples = |contract| (0..repeats).map(|_| time(&sides, contract)).collect::<Result<Vec<_>, _>>();
        let (evaluations, contractions) = (samples(false)?, samples(true)?);
        let rate = |samples: &[[f64; 2]]| Spread::of(samples.iter().map(|sample| boxes as f64 / sample[0]));
        let [kernel_seconds, transfer] = [0, 1].map(|k| Spread::of(contractions.iter().map(|sample| sample[k])));
        let transfer_seconds = (transfer.most > 1e-8).then_some(transfer);
        Ok(Batch {
            boxes,
            evaluations_per_second: rate(&evaluations),
            contractions_per_second: rate(&contractions),
            kernel_seconds,
            transfer_seconds,
        })
    };
    sizes.into_iter().map(batch).collect()
}

fn cpu_sweep(system: &System, domain: &[Interval], repeats: u8) -> Result<Vec<Batch>, Trouble> {
    let n = domain.len();
    sweep(domain, usize::MAX, repeats, |sides, contract| {
        let mut packs = vec![Pack::default(); sides.len() / LANES];
        sides.iter().enumerate().for_each(|(k, &side)| packs[k / (n * LANES) * n + k % n].set(k / n % LANES, side));
        let share = (packs.len() / n).div_ceil(rayon::current_num_threads()) * n;
        averaged(|| {
            let start = Instant::now();
            packs.par_chunks(share).for_each(|part| {
                let (mut propagator, mut copy) = (Propagator::new(&system.tape, 0.0, 1), part[..n].to_vec());
                for batch in part.chunks_exact(n) {
                    copy.copy_from_slice(batch);
                    black_box(if contract {
                        propagator.contract(&mut copy, LaneSet::ALL)
                    } else {
                        propagator.test(&copy, LaneSet::ALL)
                    });
                }
            });
            Ok([start.elapsed(), Duration::ZERO])
        })
    })
}

fn gpu_sweep(adapter: &Adapter, system: &System, domain: &[Interval], repeats: u8) -> Result<Vec<Batch>, Trouble> {
    let context = adapter.context()?;
    let engine = |contract| {
        Engine::new(
            Arc::clone(&context),
            Kernels::one_pass(system, contract).ok_or("the model is too large for one pass of kernels")?,
        )
    };
    let engines = [engine(false)?, engine(true)?];
    gpu::guarded(|| {
        sweep(domain, engines[1].most_lanes() / LANES * LANES, repeats, |sides, contract| {
            averaged(|| engines[usize::from(contract)].time(sides))
        })
    })
}

/// Whether two complete results can both be true, and prove as many isolated solutions.
fn agree(a: &Outcome, b: &Outcome) -> bool {
    let roots = |outcome: &Outcome| outcome.count(Status::Unique) + outcome.count(Status::Boundary);
    let meets = |a: &[Interval], b: &[Interval]| a.iter().zip(b).all(|(a, b)| a.intersects(*b));
    let covers = |a: &Outcome, b: &Outcome| {
        let proved: Vec<_> = a
            .paving
            .iter()
            .filter(|(claim, _)| {
                claim.status() < Status::Possible && claim.status() != Status::Boundary && !claim.at_edge()
            })
            .collect();
        proved
            .iter()
            .step_by(proved.len().div_ceil(2000).max(1))
            .all(|(_, own)| b.paving.iter().any(|(_, other)| meets(own, other)))
    };
    let decided = [a, b].iter().all(|outcome| roots(outcome) == outcome.paving.len() as u64);
    (!decided || roots(a) == roots(b))
        && covers(a, b)
        && covers(b, a)
        && meets(a.head.objective.as_slice(), b.head.objective.as_slice())
}

impl Plan<'_> {
    fn solve(&self, model: &Model, device: Device) -> Result<Outcome, Trouble> {
        let outcome = crate::solve(model, &Options { device, timeout: Some(self.timeout), ..Options::default() })
            .map_err(|error| error.to_string())?;
        match outcome.warnings.first() {
            Some(warning) => Err(warning.clone()),
            None if outcome.is_complete() => Ok(outcome),
            None => Err("not finished within --timeout".to_owned()),
        }
    }

    fn fill(
        &self,
        entry: &mut Measurement,
        model: &Model,
        gpu: Option<(usize, &Adapter)>,
        truth: &Result<Outcome, Trouble>,
    ) -> Result<(), Trouble> {
        let (truth, mut runs) = (truth.as_ref().map_err(|why| format!("on the CPU: {why}"))?, Vec::new());
        for _ in 0..self.repeats {
            let outcome = self.solve(model, gpu.map_or(Device::Cpu, |(number, _)| Device::Adapter(number)))?;
            agree(truth, &outcome).then_some(()).ok_or("ITS ANSWER DIFFERS FROM THE CPU'S")?;
            runs.push(outcome.head.stats);
        }
        entry.solve_seconds = Some(Spread::of(runs.iter().map(|stats| stats.seconds - stats.compile_seconds)));
        entry.compile_seconds = gpu.map(|_| Spread::of(runs.iter().map(|stats| stats.compile_seconds)));
        let task = goal::of(&model.problem, &Options::default()).map_err(|error| error.to_string())?;
        let (system, mut domain) = (task.offload().system, model.problem.domain());
        domain.resize(task.dimension(), Interval::ENTIRE);
        entry.batches = gpu.map_or_else(
            || cpu_sweep(system, &domain, self.repeats),
            |(_, adapter)| gpu_sweep(adapter, system, &domain, self.repeats),
        )?;
        Ok(())
    }
}

fn processor() -> Identity {
    let listing = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = listing
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map_or("CPU", |(_, name)| name.trim());
    Identity { name: name.to_owned(), backend: Level::chosen().name(), ..Identity::default() }
}

/// `tell` hears of each device and problem as its turn comes.
pub fn measure(plan: &Plan<'_>, tell: impl Fn(&str, &str)) -> Result<Report, Error> {
    let adapters = if plan.device == Some(Device::Cpu) { Vec::new() } else { gpu::adapters() };
    let wanted = |number: usize| !matches!(plan.device, Some(Device::Adapter(own)) if own != number);
    let gpus: Vec<_> = adapters.iter().enumerate().filter(|entry| wanted(entry.0)).collect();
    match plan.device {
        Some(Device::Adapter(number)) if gpus.is_empty() => {
            return Err(Error::input(format!("there is no adapter {number}; `boxwood devices` lists them")));
        }
        Some(Device::Gpu) if gpus.is_empty() => {
            return Err(Error::machine("no GPU adapter was found; install a driver, or use --device cpu"));
        }
        _ => {}
    }
    let truths: Vec<_> = plan.problems.iter().map(|(_, model)| plan.solve(model, Device::Cpu)).collect();
    let report = |gpu: Option<(usize, &Adapter)>| {
        let device = gpu.map_or("cpu".to_owned(), |(number, _)| format!("gpu:{number}"));
        let problems = plan.problems.iter().zip(&truths).map(|((name, model), truth)| {
            tell(&device, name);
            let mut entry = Measurement { problem: name.clone(), ..Measurement::default() };
            entry.remark = plan.fill(&mut entry, model, gpu, truth).err();
            entry
        });
        DeviceReport {
            problems: problems.collect(),
            identity: gpu.map_or_else(processor, |(_, adapter)| adapter.identity.clone()),
            device,
        }
    };
    Ok(Report {
        format: FORMAT,
        boxwood: env!("CARGO_PKG_VERSION").to_owned(),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        threads: rayon::current_num_threads(),
        repeats: plan.repeats,
        devices: [None].into_iter().chain(gpus.into_iter().map(Some)).map(report).collect(),
    })
}
