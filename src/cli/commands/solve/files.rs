//! The files that a run writes, and those that it must not destroy.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use crate::cli::arguments::Solve;
use crate::cli::input::shown;
use crate::cli::output::{Format, PICTURES, RESULTS, Target, is_same_file};
use crate::cli::remark;
use crate::error::Error;
use crate::goal::Kind;
use crate::model::Model;
use crate::report::plot::{self, Axes};
use crate::report::{Outcome, column_names, cov, csv, json};

/// Where a run's results go.
pub struct Files {
    targets: Vec<Target>,
    /// For checkpoints, where no target is JSON: beside the first.
    spare: Option<Target>,
    axes: Axes,
}

impl Files {
    pub fn new(arguments: &Solve, model: &Model) -> Result<Self, Error> {
        let results = arguments.output.iter().map(|path| Target::new(path, RESULTS));
        let pictures = arguments.plot.iter().map(|path| Target::new(path, PICTURES));
        let targets = results.chain(pictures).collect::<Result<Vec<_>, _>>()?;
        if arguments.no_boxes && !targets.iter().all(Target::is_json) {
            return Err(Error::input("--no-boxes leaves nothing to write as CSV or COV; use -o FILE.json"));
        }
        let beside = arguments.output.first().filter(|_| !targets.iter().any(Target::is_json)).map(|path| {
            let mut name = path.clone().into_os_string();
            name.push(".checkpoint.json");
            Target::new(name.as_ref(), RESULTS)
        });
        let spare = beside.transpose()?;
        for target in targets.iter().chain(&spare) {
            target.spare(&arguments.source.file, "the model")?;
            if let Some(earlier) = arguments.resume.as_deref().filter(|_| !target.is_json()) {
                target.spare(earlier, "the result that is resumed")?;
            }
        }
        let kind = Kind::of(&model.problem, &arguments.options())?;
        let columns = column_names(model.variables(), model.problem.objectives.len());
        let axes = Axes::choose(&columns, model.variables().len(), kind, arguments.axes.as_deref())?;
        Ok(Self { targets, spare, axes })
    }

    fn all(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().chain(&self.spare)
    }

    pub fn resumable(&self) -> Option<&Target> {
        self.all().find(|target| target.is_json())
    }

    /// Gives another name to each stopped result that this run will replace without going on from it.
    pub fn keep_stopped_results(&self, resumed: Option<&Path>) -> Result<(), Error> {
        let replaced = self.all().filter(|target| target.is_json() && target.path.is_file());
        for Target { path, .. } in replaced {
            let is_stopped = || File::open(path).is_ok_and(|file| json::is_stopped(BufReader::new(file)));
            if resumed.is_some_and(|resumed| is_same_file(resumed, path)) || !is_stopped() {
                continue;
            }
            let kept = keep(path).map_err(|error| {
                Error::machine(format!("{} holds a stopped search, which cannot be kept: {error}", shown(path)))
            })?;
            let (path, kept) = (shown(path), shown(&kept));
            remark(
                "note",
                &format!(
                    "{path} holds a stopped search, which is kept as {kept}; to go on from it, use --resume {kept}"
                ),
            );
        }
        Ok(())
    }

    /// Writes every file that it can. False if one failed.
    pub fn save(&self, outcome: &Outcome, model: &Model, title: &str) -> bool {
        let wanted = self.targets.iter().chain(self.spare.iter().filter(|_| !outcome.is_complete()));
        let mut is_whole = true;
        for target in wanted {
            let saved = target.save(|out| match target.format {
                Format::Json => json::write(outcome, out),
                Format::Csv => csv::write(outcome, out),
                Format::Cov => cov::write(outcome, &model.problem, out),
                Format::Picture(picture) => plot::write(outcome, title, self.axes, picture, out),
            });
            if let Err(error) = saved {
                remark("error", &error.to_string());
                is_whole = false;
            }
        }
        match &self.spare {
            _ if !is_whole => rescue(outcome),
            Some(spare) if outcome.is_complete() => _ = std::fs::remove_file(&spare.path),
            Some(spare) => remark("note", &format!("{} can be given to --resume", shown(&spare.path))),
            None => {}
        }
        is_whole
    }
}

/// Gives the file a second name, `NAME.stopped.json` or `NAME.stopped-2.json` and so on, and returns it.
/// Results replace a file, and never write into it, so a link is as good as a copy.
fn keep(path: &Path) -> std::io::Result<PathBuf> {
    let real = path.canonicalize()?;
    for number in 1u64.. {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        let kept = path.with_extension(format!("stopped{suffix}.json"));
        match kept.symlink_metadata() {
            // An earlier run got as far as this, and no further.
            Ok(there) if there.is_file() && is_same_file(&kept, path) && kept.canonicalize()? != real => {
                return Ok(kept);
            }
            Ok(_) => {}
            Err(_) => {
                return std::fs::hard_link(&real, &kept)
                    .or_else(|_| std::fs::copy(&real, &kept).map(drop))
                    .map(|()| kept);
            }
        }
    }
    unreachable!("a folder holds finitely many names")
}

/// The folder for temporary files may be on another disk.
fn rescue(outcome: &Outcome) {
    let draft = tempfile::Builder::new().prefix("boxwood-").suffix(".json").tempfile().ok();
    let saved = draft.filter(|draft| {
        Target { path: draft.path().to_owned(), format: Format::Json }.save(|out| json::write(outcome, out)).is_ok()
    });
    if let Some((_, path)) = saved.and_then(|draft| draft.keep().ok()) {
        remark("note", &format!("the result is saved as {} instead", shown(&path)));
    }
}
