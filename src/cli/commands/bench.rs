//! `boxwood bench`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::bench::{self, NamedReport, Plan, Problem, Report};
use crate::cli::arguments::Bench;
use crate::cli::console::{print, remark};
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::error::{Error, printable};
use crate::gpu;

/// Polynomials, elementary functions, and a wide tree.
const SMALL_PROBLEMS: [&str; 3] = ["economy", "kinematics", "griewank"];
/// With a constant that makes it last for three million boxes.
const LARGE_PROBLEM: [&str; 3] = ["economy", "n", "12"];

pub fn run(arguments: &Bench) -> Result<Exit, Error> {
    if arguments.compare.is_empty() {
        measure(arguments)?;
    } else {
        compare(&arguments.compare)?;
    }
    Ok(Exit::Finished)
}

fn measure(arguments: &Bench) -> Result<(), Error> {
    let mut problems = Vec::new();
    if arguments.files.is_empty() {
        for name in SMALL_PROBLEMS {
            problems.push(load(Path::new(name), &[])?);
        }
        let [name, constant, value] = LARGE_PROBLEM;
        let Problem { model, .. } = load(Path::new(name), &[(constant.to_owned(), value.to_owned())])?;
        problems.push(Problem { name: format!("{name} {constant}={value}"), model, needs_hardware: true });
    }
    for path in &arguments.files {
        problems.push(load(path, &[])?);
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

fn load(path: &Path, settings: &[(String, String)]) -> Result<Problem, Error> {
    Ok(Problem { name: input::title(path), model: input::text(path)?.parse(settings)?, needs_hardware: false })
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
