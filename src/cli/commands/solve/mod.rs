//! `boxwood solve`.

mod files;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::cli::arguments::Solve;
use crate::cli::progress::{self, Meter};
use crate::cli::{FAILED, FINISHED, STOPPED, input, print, remark, saved};
use crate::error::Error;
use crate::model::EDITION;
use crate::report::{Outcome, json, summary};
use crate::solve::{self, Hooks, Peers, Progress, Watch};
use files::Files;

/// A signal asks for a stop. A second Ctrl-C ends the process.
fn listen_for_signals(flag: &Arc<AtomicBool>) {
    let pressed = Arc::new(AtomicBool::new(false));
    _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&pressed));
    _ = signal_hook::flag::register(SIGINT, pressed);
    #[cfg(unix)]
    {
        // Batch systems warn with the first. The second would kill the process at a limit on file size.
        _ = signal_hook::flag::register(signal_hook::consts::SIGUSR1, Arc::clone(flag));
        _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    }
    [SIGINT, SIGTERM].into_iter().for_each(|signal| _ = signal_hook::flag::register(signal, Arc::clone(flag)));
}

pub fn run(arguments: &Solve) -> Result<i32, Error> {
    if !arguments.mpi {
        return run_among(arguments, None);
    } else if arguments.source.file.as_os_str() == "-" {
        return Err(Error::input("with --mpi every rank reads the model, so it must be a file"));
    }
    #[cfg(feature = "mpi")]
    {
        // A rank that fails must not wait for the others, as leaving the job in good order would.
        let mut job = std::mem::ManuallyDrop::new(solve::mpi::Job::join()?);
        run_among(arguments, Some(&mut *job)).inspect(|_| drop(std::mem::ManuallyDrop::into_inner(job)))
    }
    #[cfg(not(feature = "mpi"))]
    Err(Error::input("--mpi needs a build with MPI: `cargo install --path . --features mpi`"))
}

fn run_among(arguments: &Solve, peers: Option<&mut dyn Peers>) -> Result<i32, Error> {
    let leader = peers.as_ref().is_none_or(|peers| peers.rank() == 0);
    let options = arguments.options();
    // Waiting for standard input is no part of the run.
    let text = input::text(&arguments.source.file)?;
    let (interrupted, mut meter) = (Arc::new(AtomicBool::new(false)), Meter::new(leader));
    let mut follow = |progress: &Progress| {
        meter.show(progress);
        if interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut watch = Watch::new(&options, &mut follow);
    let mut earlier = arguments.resume.as_deref().map(input::result).transpose()?;
    // Until here a signal loses nothing, so it simply ends the process.
    listen_for_signals(&interrupted);
    let settings = input::settings(&arguments.source.set, earlier.as_ref());
    let model = watch.over_a_thread(|| text.parse(&settings, leader))??;
    let files = leader.then(|| Files::new(arguments, &model)).transpose()?;
    if earlier.as_mut().is_some_and(|earlier| solve::renew_if_misread(earlier, &model)) && leader {
        remark("note", "the result is from a release that may have misread this model, so the search begins again");
    }
    if model.problem.is_outline && earlier.as_ref().is_some_and(|earlier| earlier.head.edition < EDITION) && leader {
        remark("warning", "the limit came before it was known whether the result's release had misread this model");
    }
    options.validate()?;
    if let Some(files) = &files {
        // A result that only counts its boxes does not take the place of the one that it went on from.
        files.keep_stopped_results(arguments.resume.as_deref().filter(|_| !arguments.no_boxes))?;
    }
    let resumable = files.as_ref().and_then(Files::resumable).filter(|_| !arguments.no_boxes);

    let mut warned = false;
    let mut save = |outcome: &Outcome| {
        let failure = resumable.and_then(|target| target.save(|out| json::write(outcome, out)).err());
        if let Some(error) = failure.filter(|_| !std::mem::replace(&mut warned, true)) {
            remark("warning", &format!("no checkpoint was saved, and the search goes on: {error}"));
        }
    };
    let mut hooks =
        Hooks { earlier, peers: peers.map(|peers| peers as &mut dyn Peers), is_last: true, ..Hooks::new(watch) };
    if resumable.is_some_and(|target| target.path.is_file() || !target.path.exists()) {
        hooks.checkpoints = Some((arguments.checkpoint_every, &mut save));
    }
    let outcome = solve::run(&model, &options, hooks)?;
    progress::clear();
    outcome.warnings().iter().for_each(|warning| remark("warning", warning));

    let Some(files) = &files else { return Ok(FINISHED) };
    let whole = files.save(&outcome, &model, &saved::title(&arguments.source.file));
    print(|out| match arguments.json {
        true => json::write(&outcome, out),
        false => summary::write(&outcome, whole && resumable.is_some(), out)
            .and_then(|()| if arguments.stats { summary::write_stats(&outcome, out) } else { Ok(()) }),
    })?;
    Ok(if !whole {
        FAILED
    } else if outcome.is_complete() {
        FINISHED
    } else {
        STOPPED
    })
}
