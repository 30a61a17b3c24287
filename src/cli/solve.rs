//! `boxwood solve`.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::Solve;
use super::output::{Format, PICTURES, RESULTS, Target};
use super::progress::{self, Meter};
use super::{FAILED, FINISHED, STOPPED, input, print, remark, saved};
use crate::goal::Kind;
use crate::report::plot::{self, Axes};
use crate::report::{column_names, cov, csv, json, summary};
use crate::solve::{self, Hooks, Peers};
use crate::{Error, Model, Outcome, Progress};

/// A signal asks for a stop. A second Ctrl-C ends the process.
fn interruption() -> Arc<AtomicBool> {
    let (flag, pressed) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&pressed));
    _ = signal_hook::flag::register(SIGINT, pressed);
    #[cfg(unix)]
    {
        // Batch systems warn with the first. The second would kill the process at a limit on file size.
        _ = signal_hook::flag::register(signal_hook::consts::SIGUSR1, Arc::clone(&flag));
        _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    }
    [SIGINT, SIGTERM].into_iter().for_each(|signal| _ = signal_hook::flag::register(signal, Arc::clone(&flag)));
    flag
}

/// Where a run's results go.
struct Files {
    targets: Vec<Target>,
    /// For checkpoints, where no target is JSON: beside the first.
    spare: Option<Target>,
    axes: Axes,
}

impl Files {
    fn new(arguments: &Solve, model: &Model) -> Result<Self, Error> {
        let results = arguments.output.iter().map(|path| Target::new(path, RESULTS));
        let targets = results
            .chain(arguments.plot.iter().map(|path| Target::new(path, PICTURES)))
            .collect::<Result<Vec<_>, _>>()?;
        let is_json = |target: &Target| target.format == Format::Json;
        if arguments.no_boxes && !targets.iter().all(is_json) {
            return Err(Error::input("--no-boxes leaves nothing to write as CSV or COV; use -o FILE.json"));
        }
        let beside = arguments.output.first().filter(|_| !targets.iter().any(is_json)).map(|path| {
            let mut name = path.clone().into_os_string();
            name.push(".checkpoint.json");
            Target::new(name.as_ref(), RESULTS)
        });
        let (kind, columns) = (
            Kind::of(&model.problem, &arguments.options())?,
            column_names(model.variables(), model.problem.objectives.len()),
        );
        Ok(Self {
            spare: beside.transpose()?,
            targets,
            axes: Axes::choose(&columns, model.variables().len(), kind, arguments.axes.as_deref())?,
        })
    }

    fn resumable(&self) -> Option<&Target> {
        self.targets.iter().chain(&self.spare).find(|target| target.format == Format::Json)
    }

    /// Writes every file that it can. False if one failed.
    fn save(&self, outcome: &Outcome, model: &Model, title: &str) -> bool {
        let wanted = self.targets.iter().chain(self.spare.iter().filter(|_| !outcome.is_complete()));
        let saved = wanted.map(|target| {
            target.save(|out| match target.format {
                Format::Json => json::write(outcome, out),
                Format::Csv => csv::write(outcome, out),
                Format::Cov => cov::write(outcome, &model.problem, out),
                Format::Picture(picture) => plot::write(outcome, title, self.axes, picture, out),
            })
        });
        let whole = saved.filter_map(Result::err).map(|error| remark("error", &error.to_string())).count() == 0;
        match &self.spare {
            _ if !whole => rescue(outcome),
            Some(spare) if outcome.is_complete() => _ = std::fs::remove_file(&spare.path),
            Some(spare) => remark("note", &format!("{} can be given to --resume", input::shown(&spare.path))),
            None => {}
        }
        whole
    }
}

/// The folder for temporary files may be on another disk.
fn rescue(outcome: &Outcome) {
    let draft = tempfile::Builder::new().prefix("boxwood-").suffix(".json").tempfile().ok();
    let saved = draft.filter(|draft| {
        Target { path: draft.path().to_owned(), format: Format::Json }.save(|out| json::write(outcome, out)).is_ok()
    });
    if let Some((_, path)) = saved.and_then(|draft| draft.keep().ok()) {
        remark("note", &format!("the result is saved as {} instead", input::shown(&path)));
    }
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
    let model = input::model(&arguments.source.file, &arguments.source.set, leader)?;
    let files = leader.then(|| Files::new(arguments, &model)).transpose()?;
    let earlier = arguments.resume.as_deref().map(input::result).transpose()?;
    let resumable = files.as_ref().and_then(Files::resumable).filter(|_| !arguments.no_boxes);

    let (interrupted, mut meter, mut warned) = (interruption(), Meter::new(leader), false);
    let mut watch = |progress: &Progress| {
        meter.show(progress);
        if interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut save = |outcome: &Outcome| {
        let failure = resumable.and_then(|target| target.save(|out| json::write(outcome, out)).err());
        if let Some(error) = failure.filter(|_| !std::mem::replace(&mut warned, true)) {
            remark("warning", &format!("no checkpoint was saved, and the search goes on: {error}"));
        }
    };
    let mut hooks = Hooks { earlier, peers: peers.map(|peers| peers as &mut dyn Peers), ..Hooks::new(&mut watch) };
    if resumable.is_some_and(|target| target.path.is_file() || !target.path.exists()) {
        hooks.checkpoints = Some((arguments.checkpoint_every, &mut save));
    }
    let outcome = solve::run(&model, &arguments.options(), hooks)?;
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
