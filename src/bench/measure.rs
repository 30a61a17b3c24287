//! Takes the measurements. A device is timed only once its answers agree with the CPU's.

use std::time::Duration;

use super::agreement::agree;
use super::{DeviceReport, FORMAT, Measurement, Report, Spread, repeated, rounds, throughput};
use crate::error::Error;
use crate::goal;
use crate::gpu::{self, Adapter, Device, Identity, Trouble};
use crate::interval::Interval;
use crate::interval::simd::Level;
use crate::model::Model;
use crate::options::Options;
use crate::report::Outcome;
use crate::solve::solve;

pub struct Problem {
    pub name: String,
    pub model: Model,
    /// Whether it is meant to fill a large card. A software adapter would take too long.
    pub needs_hardware: bool,
    /// Whether its results are so many that listing them would take far longer than the search.
    pub counted_only: bool,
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

impl Plan<'_> {
    fn solve(&self, problem: &Problem, gpu: Option<Gpu<'_>>) -> Result<Outcome, Trouble> {
        let device = gpu.map_or(Device::Cpu, |(number, _)| Device::Adapter(number));
        let options =
            Options { device, timeout: Some(self.timeout), boxes: !problem.counted_only, ..Options::default() };
        let outcome = solve(&problem.model, &options).map_err(|error| error.to_string())?;
        let caution = gpu.and_then(|(_, adapter)| adapter.identity.warning());
        match outcome.warnings.iter().find(|&warning| Some(warning) != caution.as_ref()) {
            Some(warning) => Err(warning.clone()),
            None => Ok(outcome),
        }
    }

    /// The first result becomes the `truth`, even if it is unfinished: a slow CPU is not to leave a GPU unmeasured.
    /// What was measured before an error stays in the entry.
    fn fill(
        &self,
        entry: &mut Measurement,
        problem: &Problem,
        gpu: Option<Gpu<'_>>,
        truth: &mut Option<Outcome>,
    ) -> Result<(), Trouble> {
        if gpu.is_some() && truth.is_none() {
            return Err("the CPU has no answer to compare with".to_owned());
        }
        let runs = repeated(self.repeats, || {
            let outcome = self.solve(problem, gpu)?;
            if truth.as_ref().is_some_and(|truth| !agree(truth, &outcome)) {
                return Err("ITS ANSWER DIFFERS FROM THE CPU'S".to_owned());
            }
            let stats = outcome.is_complete().then(|| outcome.head.stats.clone());
            truth.get_or_insert(outcome);
            stats.ok_or_else(|| "not finished within --timeout".to_owned())
        })?;
        entry.solve_seconds = Some(Spread::of(runs.iter().map(|stats| stats.seconds - stats.compile_seconds)));
        entry.boxes = Some(Spread::of(runs.iter().map(|stats| stats.boxes as f64)));

        let model = &problem.model;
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
        for (problem, truth) in plan.problems.iter().zip(&mut truths) {
            let Problem { ref name, needs_hardware, counted_only, .. } = *problem;
            if !needs_hardware || gpu.map_or(has_hardware, is_hardware) {
                tell(&device, name);
                let mut entry = Measurement { problem: name.clone(), counted_only, ..Measurement::default() };
                entry.remark = plan.fill(&mut entry, problem, gpu, truth).err();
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
