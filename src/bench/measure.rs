//! Takes the measurements. A device is timed only once its answers agree with the CPU's.

use std::time::Duration;

use super::{DeviceReport, FORMAT, Measurement, Report, Spread, repeated, rounds, throughput};
use crate::error::Error;
use crate::goal;
use crate::gpu::{self, Adapter, Device, Identity, Trouble};
use crate::interval::Interval;
use crate::interval::simd::Level;
use crate::model::Model;
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::report::Outcome;
use crate::solve::solve;

/// Of one result's proved boxes, at most so many are looked for in the other.
const MOST_COMPARED: usize = 2000;

pub struct Problem {
    pub name: String,
    pub model: Model,
    /// Whether it is meant to fill a large card. A software adapter would take too long.
    pub needs_hardware: bool,
}

pub struct Plan<'p> {
    pub problems: &'p [Problem],
    /// `None` for every adapter.
    pub device: Option<Device>,
    pub repeats: u8,
    pub timeout: Duration,
}

/// An adapter, with its number.
type Gpu<'a> = (usize, &'a Adapter);

/// Whether two complete results can both be true, and prove as many isolated solutions.
fn agree(a: &Outcome, b: &Outcome) -> bool {
    let roots = |outcome: &Outcome| outcome.count(Status::Unique) + outcome.count(Status::Boundary);
    let are_decided = [a, b].iter().all(|outcome| roots(outcome) == outcome.paving.len() as u64);
    (!are_decided || roots(a) == roots(b))
        && is_covered_by(a, b)
        && is_covered_by(b, a)
        && meet(a.head.objective.as_slice(), b.head.objective.as_slice())
}

/// Whether the boxes that certainly hold a solution each meet a box of the other result.
fn is_covered_by(own: &Outcome, other: &Outcome) -> bool {
    let is_certain =
        |claim: &Claim| claim.status() < Status::Possible && claim.status() != Status::Boundary && !claim.at_edge();
    let certain: Vec<_> = own.paving.iter().filter(|(claim, _)| is_certain(claim)).collect();
    let mut sample = certain.iter().step_by(certain.len().div_ceil(MOST_COMPARED).max(1));
    sample.all(|(_, own)| other.paving.iter().any(|(_, other)| meet(own, other)))
}

fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.intersects(*b))
}

impl Plan<'_> {
    fn solve(&self, model: &Model, gpu: Option<Gpu<'_>>) -> Result<Outcome, Trouble> {
        let device = gpu.map_or(Device::Cpu, |(number, _)| Device::Adapter(number));
        let options = Options { device, timeout: Some(self.timeout), ..Options::default() };
        let outcome = solve(model, &options).map_err(|error| error.to_string())?;
        let caution = gpu.and_then(|(_, adapter)| adapter.identity.warning());
        match outcome.warnings.iter().find(|&warning| Some(warning) != caution.as_ref()) {
            Some(warning) => Err(warning.clone()),
            None if outcome.is_complete() => Ok(outcome),
            None => Err("not finished within --timeout".to_owned()),
        }
    }

    /// The first result becomes the `truth`, if there is none yet. What was measured before an error stays in the entry.
    fn fill(
        &self,
        entry: &mut Measurement,
        model: &Model,
        gpu: Option<Gpu<'_>>,
        truth: &mut Option<Outcome>,
    ) -> Result<(), Trouble> {
        if gpu.is_some() && truth.is_none() {
            return Err("the CPU has no answer to compare with".to_owned());
        }
        let runs = repeated(self.repeats, || {
            let outcome = self.solve(model, gpu)?;
            if truth.as_ref().is_some_and(|truth| !agree(truth, &outcome)) {
                return Err("ITS ANSWER DIFFERS FROM THE CPU'S".to_owned());
            }
            let stats = outcome.head.stats.clone();
            truth.get_or_insert(outcome);
            Ok(stats)
        })?;
        entry.solve_seconds = Some(Spread::of(runs.iter().map(|stats| stats.seconds - stats.compile_seconds)));
        entry.boxes = Some(Spread::of(runs.iter().map(|stats| stats.boxes as f64)));

        let goal = goal::of(&model.problem, &Options::default()).map_err(|error| error.to_string())?;
        let offload = goal.offload();
        let mut domain = model.problem.domain();
        domain.resize(goal.dimension(), Interval::ENTIRE);
        let Some((_, adapter)) = gpu else {
            entry.batches = throughput::of_cpu(offload.system, &domain, self.repeats)?;
            return Ok(());
        };
        entry.gpu_share = Some(Spread::of(runs.iter().map(|stats| stats.gpu_boxes as f64 / stats.boxes.max(1) as f64)));
        let (mut engine, compile_seconds) = rounds::compile_cold(adapter, &offload, self.repeats)?;
        entry.compile_seconds = Some(compile_seconds);
        entry.round = Some(gpu::guarded(|| rounds::time_a_round(&mut engine, &domain, self.repeats))?);
        drop(engine);
        entry.batches = throughput::of_gpu(adapter, &offload, &domain, self.repeats)?;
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
    let gpus: Vec<_> = adapters.iter().enumerate().filter(|&(number, _)| wanted(number)).collect();
    match plan.device {
        Some(Device::Adapter(number)) if gpus.is_empty() => {
            return Err(Error::input(format!("there is no adapter {number}; `boxwood devices` lists them")));
        }
        Some(Device::Gpu) if gpus.is_empty() => {
            return Err(Error::machine("no GPU adapter was found; install a driver, or use --device cpu"));
        }
        _ => {}
    }
    let is_hardware = |(_, adapter): Gpu<'_>| !adapter.identity.software;
    let has_hardware = gpus.iter().copied().any(is_hardware);
    let mut truths: Vec<Option<Outcome>> = plan.problems.iter().map(|_| None).collect();
    let report = |gpu: Option<Gpu<'_>>| {
        let device = gpu.map_or("cpu".to_owned(), |(number, _)| format!("gpu:{number}"));
        let mut problems = Vec::new();
        for (Problem { name, model, needs_hardware }, truth) in plan.problems.iter().zip(&mut truths) {
            if !needs_hardware || gpu.map_or(has_hardware, is_hardware) {
                tell(&device, name);
                let mut entry = Measurement { problem: name.clone(), ..Measurement::default() };
                entry.remark = plan.fill(&mut entry, model, gpu, truth).err();
                problems.push(entry);
            }
        }
        DeviceReport {
            problems,
            identity: gpu.map_or_else(processor, |(_, adapter)| adapter.identity.clone()),
            timestamps: gpu.is_some_and(|(_, adapter)| adapter.has_timestamps()),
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
