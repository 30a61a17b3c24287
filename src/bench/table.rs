//! Reports as text.

use std::io::{self, Write};

use super::{DeviceReport, Measurement, Report, Spread};
use crate::error::printable;

/// With an SI prefix, and half the range as a share of the median.
fn figure(spread: Option<Spread>, unit: &str) -> String {
    let Some(Spread { median, least, most }) = spread.filter(|spread| spread.median > 0.0) else {
        return "-".to_owned();
    };
    let step = (median.log10() / 3.0).floor().clamp(-2.0, 3.0);
    let (scaled, prefix) = (median / 1000f64.powf(step), ["u", "m", "", "k", "M", "G"][(step + 2.0) as usize]);
    format!(
        "{scaled:.*} {prefix}{unit} ±{:.0}%",
        usize::from(scaled < 100.0) + usize::from(scaled < 10.0),
        50.0 * (most - least) / median
    )
}

fn description(device: &DeviceReport, threads: usize) -> String {
    let identity = &device.identity;
    let details = match identity.software {
        _ if device.device == "cpu" => format!("{threads} threads"),
        software => format!(
            "{} {}{}",
            identity.driver,
            identity.version,
            if software { ", software: this is no figure for a real GPU" } else { "" }
        ),
    };
    printable(&format!("{}  {}; {}; {}", device.device, identity.name, identity.backend, details.trim()))
}

pub fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "Medians of {}, each with half its range. A contraction is one pass of HC4.", report.repeats)?;
    for device in &report.devices {
        writeln!(out, "\n{}", description(device, report.threads))?;
        for entry in &device.problems {
            let compile = entry
                .compile_seconds
                .map(|spread| format!(", after {} to compile", figure(Some(spread), "s")))
                .unwrap_or_default();
            let solved = entry.solve_seconds.map(|spread| format!("solved in {}{compile}", figure(Some(spread), "s")));
            writeln!(
                out,
                "  {}: {}",
                printable(&entry.problem),
                solved.into_iter().chain(entry.remark.clone()).collect::<Vec<_>>().join("; ")
            )?;
            if !entry.batches.is_empty() {
                writeln!(
                    out,
                    "{:>10}{:>18}{:>18}{:>16}{:>16}",
                    "batch", "evaluations", "contractions", "kernel", "transfer"
                )?;
            }
            for batch in &entry.batches {
                let [evaluations, contractions] =
                    [batch.evaluations_per_second, batch.contractions_per_second].map(|rate| figure(Some(rate), "/s"));
                let [kernel, transfer] =
                    [Some(batch.kernel_seconds), batch.transfer_seconds].map(|time| figure(time, "s"));
                writeln!(out, "{:>10}{evaluations:>18}{contractions:>18}{kernel:>16}{transfer:>16}", batch.boxes)?;
            }
        }
    }
    Ok(())
}

/// The reports come with their files' names.
pub fn compare(reports: &[(String, Report)], out: &mut impl Write) -> io::Result<()> {
    let columns: Vec<_> = reports
        .iter()
        .flat_map(|(name, report)| report.devices.iter().map(move |device| (name, report, device)))
        .collect();
    let mut problems: Vec<&str> = Vec::new();
    for ((name, report, device), number) in columns.iter().zip(1..) {
        writeln!(
            out,
            "[{number}] {name} (boxwood {}): {}",
            printable(&report.boxwood),
            description(device, report.threads)
        )?;
        for entry in &device.problems {
            entry
                .remark
                .iter()
                .try_for_each(|remark| writeln!(out, "    {}", printable(&format!("{}: {remark}", entry.problem))))?;
            problems.extend((!problems.contains(&entry.problem.as_str())).then_some(entry.problem.as_str()));
        }
    }
    let best = |rates: Vec<Spread>| rates.into_iter().max_by(|a, b| a.median.total_cmp(&b.median));
    let figures = |entry: &Measurement| {
        let (evaluations, contractions) =
            entry.batches.iter().map(|batch| (batch.evaluations_per_second, batch.contractions_per_second)).unzip();
        [entry.solve_seconds, entry.compile_seconds, best(evaluations), best(contractions)]
    };
    for problem in problems {
        write!(out, "\n{:22}", printable(problem))?;
        (1..=columns.len()).try_for_each(|number| write!(out, "{:>18}", format!("[{number}]")))?;
        for (row, (label, unit)) in
            [("time to solution", "s"), ("compile time", "s"), ("best evaluations", "/s"), ("best contractions", "/s")]
                .into_iter()
                .enumerate()
        {
            write!(out, "\n  {label:20}")?;
            let entries = columns.iter().map(|column| column.2.problems.iter().find(|entry| entry.problem == problem));
            entries.into_iter().try_for_each(|entry| {
                write!(out, "{:>18}", figure(entry.and_then(|entry| figures(entry)[row]), unit))
            })?;
        }
        writeln!(out)?;
    }
    Ok(())
}
