//! `boxwood solve`.

mod files;
mod signals;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use files::Files;

use crate::cli::arguments::Solve;
use crate::cli::console::{print, remark};
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::cli::output::Target;
use crate::cli::progress::{self, Meter};
use crate::error::Error;
use crate::model::{EDITION, Model};
use crate::report::{Outcome, json, summary};
use crate::solve::{self, Checkpoints, Hooks, Peers, Progress, Watch};

pub fn run(arguments: &Solve) -> Result<Exit, Error> {
    if !arguments.mpi {
        return run_among(arguments, None);
    }
    if input::is_standard_input(&arguments.source.file) {
        return Err(Error::input("with --mpi every rank reads the model, so it must be a file"));
    }
    run_as_rank(arguments)
}

#[cfg(feature = "mpi")]
fn run_as_rank(arguments: &Solve) -> Result<Exit, Error> {
    use std::mem::ManuallyDrop;
    // A rank that fails must not wait for the others, as leaving the job in good order would.
    let mut job = ManuallyDrop::new(solve::mpi::Job::join()?);
    let exit = run_among(arguments, Some(&mut *job))?;
    drop(ManuallyDrop::into_inner(job));
    Ok(exit)
}

#[cfg(not(feature = "mpi"))]
fn run_as_rank(_: &Solve) -> Result<Exit, Error> {
    Err(Error::input("--mpi needs a build with MPI: `cargo install --path . --features mpi`"))
}

/// Among peers, only the leader shows progress, writes files and prints the result.
fn run_among(arguments: &Solve, peers: Option<&mut dyn Peers>) -> Result<Exit, Error> {
    let is_leader = peers.as_ref().is_none_or(|peers| peers.rank() == 0);
    let options = arguments.options();
    // Waiting for standard input is no part of the run.
    let text = input::text(&arguments.source.file)?;

    let interrupted = Arc::new(AtomicBool::new(false));
    let mut meter = if is_leader { Meter::on_terminal() } else { Meter::hidden() };
    let mut follow = |progress: &Progress| {
        meter.show(progress);
        if interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut watch = Watch::new(&options, &mut follow);
    let mut earlier = arguments.resume.as_deref().map(input::result).transpose()?;
    // Until here a signal loses nothing, so it simply ends the process.
    signals::listen(&interrupted);

    let settings = input::settings(&arguments.source.set, earlier.as_ref());
    let model =
        watch.over_reading(|| if is_leader { text.parse(&settings) } else { text.parse_quietly(&settings) })??;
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
        Some(files) => save_and_print(arguments, files, &model, &outcome),
        None => Ok(Exit::Finished),
    }
}

fn tell_of_misreading(earlier: &Outcome, model: &Model, is_renewed: bool) {
    if is_renewed {
        remark("note", "the result is from a release that may have misread this model, so the search begins again");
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

fn save_and_print(arguments: &Solve, files: &Files, model: &Model, outcome: &Outcome) -> Result<Exit, Error> {
    let is_saved = files.save(outcome, model, &input::title(&arguments.source.file));
    let can_resume = is_saved && files.resumable().is_some();
    print(|out| {
        if arguments.json {
            return json::write(outcome, out);
        }
        summary::write(outcome, can_resume, out)?;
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
