//! Takes the measurements. A device is timed only once its answers agree with the CPU's.

use std::time::Duration;

use super::{DeviceReport, FORMAT, Measurement, Report, Spread, throughput};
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

pub struct Plan<'p> {
    pub problems: &'p [(String, Model)],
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
    fn solve(&self, model: &Model, device: Device) -> Result<Outcome, Trouble> {
        let options = Options { device, timeout: Some(self.timeout), ..Options::default() };
        let outcome = solve(model, &options).map_err(|error| error.to_string())?;
        match outcome.warnings.first() {
            Some(warning) => Err(warning.clone()),
            None if outcome.is_complete() => Ok(outcome),
            None => Err("not finished within --timeout".to_owned()),
        }
    }

    /// `truth` is the CPU's result. What was measured before an error stays in the entry.
    fn fill(
        &self,
        entry: &mut Measurement,
        model: &Model,
        gpu: Option<Gpu<'_>>,
        truth: &Result<Outcome, Trouble>,
    ) -> Result<(), Trouble> {
        let truth = truth.as_ref().map_err(|why| format!("on the CPU: {why}"))?;
        let mut runs = Vec::new();
        for _ in 0..self.repeats {
            let outcome = self.solve(model, gpu.map_or(Device::Cpu, |(number, _)| Device::Adapter(number)))?;
            if !agree(truth, &outcome) {
                return Err("ITS ANSWER DIFFERS FROM THE CPU'S".to_owned());
            }
            runs.push(outcome.head.stats);
        }
        entry.solve_seconds = Some(Spread::of(runs.iter().map(|stats| stats.seconds - stats.compile_seconds)));
        entry.compile_seconds = gpu.map(|_| Spread::of(runs.iter().map(|stats| stats.compile_seconds)));

        let goal = goal::of(&model.problem, &Options::default()).map_err(|error| error.to_string())?;
        let system = goal.offload().system;
        let mut domain = model.problem.domain();
        domain.resize(goal.dimension(), Interval::ENTIRE);
        entry.batches = match gpu {
            Some((_, adapter)) => throughput::of_gpu(adapter, system, &domain, self.repeats)?,
            None => throughput::of_cpu(system, &domain, self.repeats)?,
        };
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
    let truths: Vec<_> = plan.problems.iter().map(|(_, model)| plan.solve(model, Device::Cpu)).collect();
    let report = |gpu: Option<Gpu<'_>>| {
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
