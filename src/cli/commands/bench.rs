//! `boxwood bench`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::bench::{self, NamedReport, Plan, Report};
use crate::cli::arguments::Bench;
use crate::cli::console::{print, remark};
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::error::{Error, printable};
use crate::gpu;

/// Polynomials, elementary functions, and a wide tree.
const DEFAULT_PROBLEMS: [&str; 3] = ["economy", "kinematics", "griewank"];

pub fn run(arguments: &Bench) -> Result<Exit, Error> {
    if arguments.compare.is_empty() {
        measure(arguments)?;
    } else {
        compare(&arguments.compare)?;
    }
    Ok(Exit::Finished)
}

fn measure(arguments: &Bench) -> Result<(), Error> {
    let defaults = DEFAULT_PROBLEMS.map(PathBuf::from);
    let files = if arguments.files.is_empty() { &defaults[..] } else { &arguments.files };
    let mut problems = Vec::new();
    for path in files {
        problems.push((input::title(path), input::text(path)?.parse(&[])?));
    }
    let Bench { device, repeats, timeout, .. } = *arguments;
    let plan = Plan { problems: &problems, device, repeats, timeout };
    let report = gpu::on_driver_thread(|| bench::measure(&plan, announce))??;
    print(|out| {
        if arguments.json {
            serde_json::to_writer_pretty(&mut *out, &report)?;
            writeln!(out)
        } else {
            bench::write(&report, out)
        }
    })
}

fn announce(device: &str, problem: &str) {
    if std::io::stderr().is_terminal() {
        remark("measuring", &format!("{} on {device}", printable(problem)));
    }
}

fn compare(paths: &[PathBuf]) -> Result<(), Error> {
    let reports = paths.iter().map(|path| read_report(path)).collect::<Result<Vec<_>, _>>()?;
    print(|out| bench::compare(&reports, out))
}

fn read_report(path: &Path) -> Result<NamedReport, Error> {
    let name = input::shown(path);
    let refusal =
        |why: String| Error::input(format!("{name} is no report from `boxwood bench --json`: {}", printable(&why)));
    let bytes = std::fs::read(path).map_err(|error| refusal(error.to_string()))?;
    let text = crate::model::decode(&bytes);
    let report: Report =
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| refusal(error.to_string()))?;
    if report.format != bench::FORMAT {
        let why = format!("it has format {}, and this boxwood reads format {}", report.format, bench::FORMAT);
        return Err(refusal(why));
    }
    Ok(NamedReport { name, report })
}
