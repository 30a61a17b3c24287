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

pub fn run(arguments: &Bench) -> Result<Exit, Error> {
    if arguments.compare.is_empty() {
        measure(arguments)?;
    } else {
        compare(&arguments.compare)?;
    }
    Ok(Exit::Finished)
}

fn measure(arguments: &Bench) -> Result<(), Error> {
    let problems = if arguments.files.is_empty() {
        built_in_problems()?
    } else {
        arguments.files.iter().map(|path| load(path, &[])).collect::<Result<_, _>>()?
    };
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

/// Polynomials, elementary functions, a wide tree with 810,433 roots, and a search of millions of boxes.
fn built_in_problems() -> Result<Vec<Problem>, Error> {
    let built_in = |name| load(Path::new(name), &[]);
    let large = load(Path::new("economy"), &[("n".to_owned(), "12".to_owned())])?;
    Ok(vec![
        built_in("economy")?,
        built_in("kinematics")?,
        Problem { counted_only: true, ..built_in("griewank")? },
        Problem { name: "economy n=12".to_owned(), needs_hardware: true, ..large },
    ])
}

fn load(path: &Path, settings: &[(String, String)]) -> Result<Problem, Error> {
    let model = input::model(&input::source(path)?, settings)?;
    Ok(Problem { name: input::title(path), model, needs_hardware: false, counted_only: false })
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
