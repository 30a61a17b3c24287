//! `boxwood solve`.

mod files;
mod next_command;

use std::ffi::OsString;
use std::path::PathBuf;

use files::Files;
use next_command::Words;

use crate::cli::arguments::Solve;
use crate::cli::console::{self, print, remark};
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::cli::output::Target;
use crate::cli::progress::{self, Meter};
use crate::cli::signals::Interruption;
use crate::error::Error;
use crate::model::{EDITION, Model};
use crate::report::{Outcome, Stop, json, summary};
use crate::solve::{self, Checkpoints, Hooks, Peers, Progress, Watch};

/// A run that is interrupted after so many seconds saves its result, even if it was not asked to.
const WORTH_SAVING: f64 = 5.0;

/// `words` are the whole command line.
pub fn run(arguments: &Solve, words: &[OsString]) -> Result<Exit, Error> {
    let words = Words(words.iter().map(|word| word.to_string_lossy().into_owned()).collect());
    if !arguments.mpi {
        return run_among(arguments, words, None);
    }
    if input::is_standard_input(&arguments.source.file) {
        return Err(Error::input("with --mpi every rank reads the model, so it must be a file"));
    }
    run_as_rank(arguments, words)
}

#[cfg(feature = "mpi")]
fn run_as_rank(arguments: &Solve, words: Words) -> Result<Exit, Error> {
    use std::mem::ManuallyDrop;
    // A rank that fails must not wait for the others, as leaving the job in good order would.
    let mut job = ManuallyDrop::new(solve::mpi::Job::join()?);
    let exit = run_among(arguments, words, Some(&mut *job))?;
    drop(ManuallyDrop::into_inner(job));
    Ok(exit)
}

#[cfg(not(feature = "mpi"))]
fn run_as_rank(_: &Solve, _: Words) -> Result<Exit, Error> {
    Err(Error::input("--mpi needs a build with MPI: `cargo install --path . --features mpi`"))
}

/// Among peers, only the leader shows progress, writes files and prints the result.
fn run_among(arguments: &Solve, words: Words, peers: Option<&mut dyn Peers>) -> Result<Exit, Error> {
    let is_leader = peers.as_ref().is_none_or(|peers| peers.rank() == 0);
    let options = arguments.options();
    // Waiting for standard input is no part of the run.
    let source = input::source(&arguments.source.file)?;

    let interruption = Interruption::default();
    let mut meter = if is_leader { Meter::on_terminal() } else { Meter::hidden() };
    let mut follow = |progress: &Progress| {
        meter.show(progress);
        interruption.verdict()
    };
    let mut watch = Watch::new(&options, &mut follow);
    let mut earlier = arguments.resume.as_deref().map(input::result).transpose()?;
    // Until here a signal loses nothing, so it simply ends the process.
    interruption.listen();

    let settings = input::settings(&arguments.source.set, earlier.as_ref())?;
    let model =
        watch.over_reading(|| if is_leader { input::model(&source, &settings) } else { source.load(&settings) })??;
    let files = if is_leader { Some(Files::new(arguments, &model)?) } else { None };
    if let Some(earlier) = &mut earlier {
        let is_renewed = solve::renew_if_misread(earlier, &model);
        if is_leader {
            tell_of_misreading(earlier, &model, is_renewed);
        }
    }
    options.validate()?;
    if let Some(files) = &files {
        // A result that only counts its boxes does not take the place of the one that it went on from.
        let superseded = if arguments.no_boxes { None } else { arguments.resume.as_deref() };
        files.keep_stopped_results(superseded)?;
    }

    let checkpoint = files.as_ref().and_then(Files::resumable).filter(|target| !target.is_stream());
    let mut save_checkpoint = checkpoint.map(checkpoint_saver);
    let mut hooks =
        Hooks { earlier, peers: peers.map(|peers| peers as &mut dyn Peers), is_last: true, ..Hooks::new(watch) };
    if let Some(save) = &mut save_checkpoint {
        hooks.checkpoints = Some(Checkpoints { every: arguments.checkpoint_every, save });
    }
    let outcome = solve::run(&model, &options, hooks)?;
    progress::clear();
    for warning in outcome.warnings() {
        remark("warning", warning);
    }
    match &files {
        Some(files) => save_and_print(arguments, words, files, &model, &outcome),
        None => Ok(Exit::Finished),
    }
}

fn tell_of_misreading(earlier: &Outcome, model: &Model, is_renewed: bool) {
    if is_renewed {
        remark("note", solve::BEGINS_AGAIN);
    }
    if model.problem.is_outline && earlier.head.edition < EDITION {
        remark("warning", "the limit came before it was known whether the result's release had misread this model");
    }
}

/// It warns of its first failure only.
fn checkpoint_saver(target: &Target) -> impl FnMut(&Outcome) {
    let mut has_warned = false;
    move |outcome| {
        if let Err(error) = target.save(|out| json::write(outcome, out))
            && !has_warned
        {
            has_warned = true;
            remark("warning", &format!("no checkpoint was saved, and the search goes on: {error}"));
        }
    }
}

/// Where a long run that was interrupted has been saved, if it would otherwise be lost.
fn save_unasked(arguments: &Solve, outcome: &Outcome) -> Option<PathBuf> {
    let is_long = outcome.head.stop == Some(Stop::Interrupted) && outcome.head.stats.seconds >= WORTH_SAVING;
    let is_printed = arguments.json && !console::is_terminal();
    if !is_long || is_printed || !arguments.output.is_empty() || !outcome.listed {
        return None;
    }
    let path = files::rescue(outcome, &next_command::free_name(arguments, "stopped.json"));
    match &path {
        Some(path) => remark("note", &format!("the search so far is saved as {}", input::shown(path))),
        None => remark("warning", "the search so far could be saved neither here nor among the temporary files"),
    }
    path
}

fn save_and_print(
    arguments: &Solve,
    words: Words,
    files: &Files,
    model: &Model,
    outcome: &Outcome,
) -> Result<Exit, Error> {
    let is_saved = files.save(outcome, model, &input::title(&arguments.source.file));
    let resumable = files.resumable().filter(|_| is_saved).map(|target| target.path.clone());
    let resumable = resumable.or_else(|| save_unasked(arguments, outcome));
    print(|out| {
        if arguments.json {
            return json::write(outcome, out);
        }
        let advice = summary::advice(outcome, &model.problem, &arguments.options());
        let advice = advice.map(|advice| next_command::spelt(&advice, arguments, words, resumable.as_deref()));
        summary::write(outcome, &advice.unwrap_or_default(), console::width(), out)?;
        if arguments.stats {
            summary::write_stats(outcome, out)?;
        }
        Ok(())
    })?;
    if !is_saved {
        return Ok(Exit::Failed);
    }
    Ok(if outcome.is_complete() { Exit::Finished } else { Exit::Stopped })
}
