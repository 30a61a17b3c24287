//! Reports as text.

use std::io::{self, Write};

use super::{Batch, DeviceReport, Measurement, Report, Round, Spread};
use crate::error::printable;

/// In place of a unit.
const SHARE: &str = "%";

/// With an SI prefix, and half the range as a share of the median.
fn figure(spread: Option<Spread>, unit: &str) -> String {
    if let (Some(share), SHARE) = (spread, unit) {
        return format!("{:.1}%", 100.0 * share.median);
    }
    let Some(Spread { median, least, most }) = spread.filter(|spread| spread.median > 0.0) else {
        return "-".to_owned();
    };
    let step = (median.log10() / 3.0).floor().clamp(-2.0, 3.0);
    let scaled = median / 1000f64.powf(step);
    let prefix = ["u", "m", "", "k", "M", "G"][(step + 2.0) as usize];
    let decimals = usize::from(scaled < 100.0) + usize::from(scaled < 10.0);
    let percent = 50.0 * (most - least) / median;
    format!("{scaled:.decimals$} {prefix}{unit} ±{percent:.0}%")
}

fn description(device: &DeviceReport, threads: usize) -> String {
    let identity = &device.identity;
    let details = if device.device == "cpu" {
        format!("{threads} threads")
    } else {
        let caution = if identity.software { ", software: this is no figure for a real GPU" } else { "" };
        let clock = if device.timestamps { "its own clock" } else { "the host" };
        format!("{} {}; kernels timed by {clock}{caution}", identity.driver, identity.version)
    };
    printable(&format!("{}  {}; {}; {}", device.device, identity.name, identity.backend, details.trim()))
}

pub fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "boxwood {} on {}", report.boxwood, report.system)?;
    writeln!(out, "Medians of up to {}, each with half its range. A contraction is one pass of HC4.", report.repeats)?;
    for device in &report.devices {
        writeln!(out, "\n{}", description(device, report.threads))?;
        if let Some(caution) = &device.identity.caution {
            writeln!(out, "  {caution}")?;
        }
        for entry in &device.problems {
            let on_the_cpu = report.devices[0].problems.iter().find(|other| other.problem == entry.problem);
            writeln!(out, "  {}: {}", printable(&entry.problem), headline(entry, on_the_cpu))?;
            if let Some(round) = &entry.round {
                write_round(round, out)?;
            }
            write_batches(&entry.batches, out)?;
        }
    }
    Ok(())
}

/// The time to solution, and why figures are missing.
fn headline(entry: &Measurement, on_the_cpu: Option<&Measurement>) -> String {
    let mut clauses = Vec::new();
    if let (Some(seconds), Some(boxes)) = (entry.solve_seconds, entry.boxes) {
        clauses.push(format!("solved in {}, with {:.0} boxes", figure(Some(seconds), "s"), boxes.median));
        if let (Some(share), Some(alone)) = (entry.gpu_share, on_the_cpu.and_then(|other| other.solve_seconds)) {
            clauses.push(format!("{} of them on the GPU", figure(Some(share), SHARE)));
            clauses.push(format!("{:.2} times the speed of the CPU alone", alone.median / seconds.median));
        }
    }
    clauses.extend(entry.compile_seconds.map(|seconds| format!("{} to compile cold", figure(Some(seconds), "s"))));
    clauses.extend(remarks(entry).map(str::to_owned));
    clauses.join("; ")
}

fn remarks(entry: &Measurement) -> impl Iterator<Item = &str> {
    entry.counted_only.then_some("results counted, not listed").into_iter().chain(entry.remark.as_deref())
}

fn write_round(round: &Round, out: &mut impl Write) -> io::Result<()> {
    let rate = figure(Some(round.boxes_per_second), "/s");
    writeln!(out, "    a whole round of {} boxes: {rate}", round.boxes)?;
    for kernel in &round.kernels {
        writeln!(out, "      {:14}{:>16}", kernel.name, figure(Some(kernel.seconds), "s"))?;
    }
    Ok(())
}

fn write_batches(batches: &[Batch], out: &mut impl Write) -> io::Result<()> {
    if !batches.is_empty() {
        writeln!(out, "{:>10}{:>18}{:>18}{:>16}{:>16}", "batch", "evaluations", "contractions", "kernel", "transfer")?;
    }
    for batch in batches {
        let evaluations = figure(Some(batch.evaluations_per_second), "/s");
        let contractions = figure(Some(batch.contractions_per_second), "/s");
        let kernel = figure(Some(batch.kernel_seconds), "s");
        let transfer = figure(batch.transfer_seconds, "s");
        writeln!(out, "{:>10}{evaluations:>18}{contractions:>18}{kernel:>16}{transfer:>16}", batch.boxes)?;
    }
    Ok(())
}

/// A report, with its file's name.
pub struct NamedReport {
    pub name: String,
    pub report: Report,
}

/// A row of the table that compares devices on one problem.
struct Row {
    label: &'static str,
    unit: &'static str,
    value: fn(&Measurement) -> Option<Spread>,
}

const ROWS: [Row; 6] = [
    Row { label: "time to solution", unit: "s", value: |entry| entry.solve_seconds },
    Row { label: "compile time", unit: "s", value: |entry| entry.compile_seconds },
    Row { label: "boxes on the GPU", unit: SHARE, value: |entry| entry.gpu_share },
    Row { label: "boxes in a round", unit: "/s", value: |entry| Some(entry.round.as_ref()?.boxes_per_second) },
    Row { label: "best evaluations", unit: "/s", value: |entry| best(entry, |batch| batch.evaluations_per_second) },
    Row { label: "best contractions", unit: "/s", value: |entry| best(entry, |batch| batch.contractions_per_second) },
];

fn best(entry: &Measurement, rate: fn(&Batch) -> Spread) -> Option<Spread> {
    entry.batches.iter().map(rate).max_by(|a, b| a.median.total_cmp(&b.median))
}

/// A numbered list of the reports' devices, and then for each problem a table with a column for each device.
pub fn compare(reports: &[NamedReport], out: &mut impl Write) -> io::Result<()> {
    let mut devices = Vec::new();
    for NamedReport { name, report } in reports {
        let version = printable(&report.boxwood);
        for device in &report.devices {
            devices.push(device);
            let number = devices.len();
            writeln!(out, "[{number}] {name} (boxwood {version}): {}", description(device, report.threads))?;
            write_remarks(device, out)?;
        }
    }
    for problem in distinct_problems(&devices) {
        write_comparison(problem, &devices, out)?;
    }
    Ok(())
}

fn write_remarks(device: &DeviceReport, out: &mut impl Write) -> io::Result<()> {
    for entry in &device.problems {
        for remark in remarks(entry) {
            writeln!(out, "    {}", printable(&format!("{}: {remark}", entry.problem)))?;
        }
    }
    Ok(())
}

fn distinct_problems<'r>(devices: &[&'r DeviceReport]) -> Vec<&'r str> {
    let mut problems = Vec::new();
    for entry in devices.iter().flat_map(|device| &device.problems) {
        if !problems.contains(&entry.problem.as_str()) {
            problems.push(entry.problem.as_str());
        }
    }
    problems
}

fn write_comparison(problem: &str, devices: &[&DeviceReport], out: &mut impl Write) -> io::Result<()> {
    write!(out, "\n{:22}", printable(problem))?;
    for number in 1..=devices.len() {
        write!(out, "{:>18}", format!("[{number}]"))?;
    }
    for row in ROWS {
        write!(out, "\n  {:20}", row.label)?;
        for device in devices {
            let entry = device.problems.iter().find(|entry| entry.problem == problem);
            write!(out, "{:>18}", figure(entry.and_then(row.value), row.unit))?;
        }
    }
    writeln!(out)
}
