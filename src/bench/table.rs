//! Reports as text.

use std::io::{self, Write};

use super::{Batch, DeviceReport, Measurement, Report, Spread};
use crate::error::printable;

/// With an SI prefix, and half the range as a share of the median.
fn figure(spread: Option<Spread>, unit: &str) -> String {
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
        format!("{} {}{caution}", identity.driver, identity.version)
    };
    printable(&format!("{}  {}; {}; {}", device.device, identity.name, identity.backend, details.trim()))
}

pub fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "Medians of {}, each with half its range. A contraction is one pass of HC4.", report.repeats)?;
    for device in &report.devices {
        writeln!(out, "\n{}", description(device, report.threads))?;
        for entry in &device.problems {
            writeln!(out, "  {}: {}", printable(&entry.problem), headline(entry))?;
            write_batches(&entry.batches, out)?;
        }
    }
    Ok(())
}

/// The time to solution, and why figures are missing.
fn headline(entry: &Measurement) -> String {
    let mut clauses = Vec::new();
    if entry.solve_seconds.is_some() {
        let mut solved = format!("solved in {}", figure(entry.solve_seconds, "s"));
        if entry.compile_seconds.is_some() {
            solved += &format!(", after {} to compile", figure(entry.compile_seconds, "s"));
        }
        clauses.push(solved);
    }
    clauses.extend(entry.remark.clone());
    clauses.join("; ")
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

const ROWS: [Row; 4] = [
    Row { label: "time to solution", unit: "s", value: |entry| entry.solve_seconds },
    Row { label: "compile time", unit: "s", value: |entry| entry.compile_seconds },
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
        if let Some(remark) = &entry.remark {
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
