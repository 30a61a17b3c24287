//! `boxwood bench`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::bench::{self, Plan, Report};
use crate::cli::arguments::Bench;
use crate::cli::{FINISHED, input, on_driver_thread, print, remark, saved};
use crate::error::Error;

/// Polynomials, elementary functions, and a wide tree.
const BUILT_IN: [&str; 3] = ["economy", "kinematics", "griewank"];

fn read(path: &Path) -> Result<(String, Report), Error> {
    let refusal = |why: String| {
        Error::input(format!(
            "{} is no report from `boxwood bench --json`: {}",
            input::shown(path),
            crate::error::printable(&why)
        ))
    };
    let bytes = std::fs::read(path).map_err(|error| refusal(error.to_string()))?;
    match serde_json::from_str::<Report>(crate::model::decode(&bytes).trim_start_matches('\u{feff}'))
        .map_err(|error| refusal(error.to_string()))?
    {
        report if report.format == bench::FORMAT => Ok((input::shown(path), report)),
        report => {
            Err(refusal(format!("it has format {}, and this boxwood reads format {}", report.format, bench::FORMAT)))
        }
    }
}

pub fn run(arguments: &Bench) -> Result<i32, Error> {
    if !arguments.compare.is_empty() {
        let reports = arguments.compare.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
        return print(|out| bench::compare(&reports, out)).map(|()| FINISHED);
    }
    let files = if arguments.files.is_empty() { BUILT_IN.map(PathBuf::from).to_vec() } else { arguments.files.clone() };
    let problems = &files
        .iter()
        .map(|path| Ok((saved::title(path), input::text(path)?.parse(&[], true)?)))
        .collect::<Result<Vec<_>, Error>>()?;
    let plan = Plan { problems, device: arguments.device, repeats: arguments.repeats, timeout: arguments.timeout };
    let tell = |device: &str, problem: &str| {
        if std::io::stderr().is_terminal() {
            remark("measuring", &format!("{} on {device}", crate::error::printable(problem)));
        }
    };
    let report = on_driver_thread(|| bench::measure(&plan, tell))??;
    print(|out| match arguments.json {
        true => serde_json::to_writer_pretty(&mut *out, &report).map_err(Into::into).and_then(|()| writeln!(out)),
        false => bench::write(&report, out),
    })?;
    Ok(FINISHED)
}
