//! `boxwood STUB -AMPL`: a solver for Pyomo, JuMP and AMPL. It reads `STUB.nl`, and answers in `STUB.sol`.
//!
//! Those programs take any exit status but zero for a crash, so every outcome and every error goes into that file.

mod answer;
mod keywords;
mod point;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use answer::Answer;
use keywords::Keywords;

use crate::cli::console::print;
use crate::cli::exit::Exit;
use crate::cli::input::shown;
use crate::cli::progress::{self, Meter};
use crate::cli::signals::Interruption;
use crate::error::Error;
use crate::gpu::Device;
use crate::model::{Graph, Model, Objective, Problem, Source};
use crate::options::Options;
use crate::report::summary::counted;
use crate::solve::{self, Hooks, Watch};

const FLAG: &str = "-AMPL";
/// For a second search for a point, where that of a system has ended without one.
const PATIENCE: Duration = Duration::from_secs(5);

/// Whether the words after the program's name are such a call, or the question about its version.
pub fn is_called(words: &[OsString]) -> bool {
    words == ["-v"] || words.get(1).is_some_and(|word| word == FLAG)
}

pub fn run(words: &[OsString]) -> Result<Exit, Error> {
    let [stub, _, keywords @ ..] = words else {
        print(|out| writeln!(out, "boxwood {}", env!("CARGO_PKG_VERSION")))?;
        return Ok(Exit::Finished);
    };
    let path = model_file(Path::new(stub));
    let source = Source::open(&path)?;
    let answer = solve(&source, keywords).unwrap_or_else(|error| Answer::of_error(&error));
    progress::clear();
    let solution = path.with_extension("sol");
    std::fs::write(&solution, answer.file(&source.echo().unwrap_or_default()))
        .map_err(|error| Error::machine(format!("cannot write {}: {error}", shown(&solution))))?;
    print(|out| writeln!(out, "{}", answer.message))?;
    Ok(Exit::Finished)
}

/// AMPL leaves the extension out, and the others give it.
fn model_file(stub: &Path) -> PathBuf {
    if stub.extension().is_some_and(|extension| extension == "nl") {
        return stub.to_owned();
    }
    let mut name = stub.as_os_str().to_owned();
    name.push(".nl");
    name.into()
}

fn solve(source: &Source, words: &[OsString]) -> Result<Answer, Error> {
    let Keywords { mut options, objective, output } = Keywords::read(words)?;
    let interruption = Interruption::default();
    let mut meter = Meter::on_terminal();
    let mut follow = |progress: &_| {
        meter.show(progress);
        interruption.verdict()
    };
    let mut watch = Watch::new(&options, &mut follow);
    interruption.listen();
    let mut model = watch.over_reading(|| source.load(&[]))??;
    keep_one_objective(&mut model, objective)?;
    let is_a_system = model.problem.objectives.is_empty();
    // Only one point can be handed back, so a system is solved in full only for a file of its own.
    options.first = is_a_system && output.is_none();
    if options.first && (options.eq_tolerance.is_some() || is_underdetermined(&model.problem)) {
        model = seeking_any_point(model);
        options = Options { first: false, boxes: false, ..options };
    }
    let outcome = solve::run(&model, &options, Hooks { is_last: true, ..Hooks::new(watch) })?;
    let mut answer = Answer::of(&outcome, &model.problem, is_a_system);
    if answer.is_undecided() && model.problem.objectives.is_empty() {
        let options = Options { first: false, boxes: false, timeout: Some(PATIENCE), device: Device::Cpu, ..options };
        let second = solve::solve(&seeking_any_point(model.clone()), &options)?;
        if second.best_witness().is_some() {
            answer = Answer::of(&second, &model.problem, is_a_system);
        }
    }
    if let Some(Err(error)) = output.map(|target| target.save_result(&outcome, &model.problem)) {
        answer.message += &format!("\n{error}");
    }
    Ok(answer)
}

/// Whether its solutions should be more than some points. A whole number counts as an equation.
fn is_underdetermined(problem: &Problem) -> bool {
    problem.atoms().iter().filter(|atom| atom.is_equation()).count() < problem.dimension()
}

/// With a constant objective. An optimisation has local solvers, and ends with a tiny box around its first feasible point.
fn seeking_any_point(mut model: Model) -> Model {
    model.problem.objectives = vec![Objective { cost: Graph::ZERO, maximize: false, player: None }];
    model
}

/// `number` counts from one, and zero asks for none. As in AMPL, the default is the first.
fn keep_one_objective(model: &mut Model, number: Option<usize>) -> Result<(), Error> {
    let objectives = &mut model.problem.objectives;
    let count = objectives.len();
    *objectives = match number.unwrap_or(count.min(1)) {
        0 => Vec::new(),
        // A constant objective has been left out.
        1 if count == 0 => Vec::new(),
        number if number <= count => vec![objectives[number - 1].clone()],
        number => {
            return Err(Error::input(format!(
                "objno={number}: the model has {}",
                counted(count as u64, "objective", "objectives")
            )));
        }
    };
    Ok(())
}
