//! The files that a run writes, and those that it must not destroy.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use crate::cli::arguments::Solve;
use crate::cli::console::remark;
use crate::cli::input::shown;
use crate::cli::output::{Format, PICTURES, RESULTS, Target, is_same_file};
use crate::error::Error;
use crate::goal::Kind;
use crate::model::Model;
use crate::report::plot::View;
use crate::report::{Outcome, column_names, json};

/// Where a run's results go.
pub struct Files {
    targets: Vec<Target>,
    /// For checkpoints, where no target is JSON: beside the first.
    checkpoint: Option<Target>,
    /// Whether the result lists its boxes, without which no search can go on from it.
    lists_boxes: bool,
    view: View,
}

impl Files {
    pub fn new(arguments: &Solve, model: &Model) -> Result<Self, Error> {
        let results = arguments.output.iter().map(|path| Target::new(path, RESULTS));
        let pictures = arguments.plot.iter().map(|path| Target::new(path, PICTURES));
        let targets = results.chain(pictures).collect::<Result<Vec<_>, _>>()?;
        if arguments.no_boxes && !targets.iter().all(Target::is_json) {
            return Err(Error::input("--no-boxes leaves nothing to write as CSV or COV; use -o FILE.json"));
        }
        let checkpoint = match arguments.output.first() {
            Some(first) if !targets.iter().any(Target::is_json) => Some(checkpoint_beside(first)?),
            _ => None,
        };
        for target in targets.iter().chain(&checkpoint) {
            target.refuse_to_replace(&arguments.source.file, "the model")?;
            if let Some(earlier) = &arguments.resume
                && !target.is_json()
            {
                target.refuse_to_replace(earlier, "the result that is resumed")?;
            }
        }
        let kind = Kind::of(&model.problem, &arguments.options())?;
        let outputs: Vec<String> = model.problem.outputs.iter().map(|output| output.name.clone()).collect();
        let columns = column_names(model.variables(), model.problem.objectives.len(), &outputs);
        let view = View::choose(&columns, model.variables().len(), kind, arguments.wishes())?;
        Ok(Self { targets, checkpoint, lists_boxes: !arguments.no_boxes, view })
    }

    fn json_targets(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().chain(&self.checkpoint).filter(|target| target.is_json())
    }

    /// The file that `--resume` could be given.
    pub fn resumable(&self) -> Option<&Target> {
        if self.lists_boxes { self.json_targets().next() } else { None }
    }

    /// Gives another name to each stopped result that this run will replace without going on from it.
    pub fn keep_stopped_results(&self, resumed: Option<&Path>) -> Result<(), Error> {
        for Target { path, .. } in self.json_targets().filter(|target| target.path.is_file()) {
            if resumed.is_some_and(|resumed| is_same_file(resumed, path)) || !is_stopped_result(path) {
                continue;
            }
            let name = shown(path);
            let kept = keep(path).map_err(|error| {
                Error::machine(format!("{name} holds a stopped search, which cannot be kept: {error}"))
            })?;
            let kept = shown(&kept);
            let note = format!(
                "{name} holds a stopped search, which is kept as {kept}; to go on from it, use --resume {kept}"
            );
            remark("note", &note);
        }
        Ok(())
    }

    /// Writes every file that it can. False if one failed.
    pub fn save(&self, outcome: &Outcome, model: &Model, title: &str) -> bool {
        let needed_checkpoint = if outcome.is_complete() { None } else { self.checkpoint.as_ref() };
        let mut is_saved = true;
        for target in self.targets.iter().chain(needed_checkpoint) {
            let saved = match target.format {
                Format::Picture(_) => target.save_picture(outcome, title, &self.view),
                _ => target.save_result(outcome, &model.problem),
            };
            if let Err(error) = saved {
                remark("error", &error.to_string());
                is_saved = false;
            }
        }
        if !is_saved {
            if let Some(path) = save_as_temporary(outcome) {
                remark("note", &format!("the result is saved as {} instead", shown(&path)));
            }
        } else if let Some(checkpoint) = needed_checkpoint {
            remark("note", &format!("{} can be given to --resume", shown(&checkpoint.path)));
        } else if let Some(outdated) = &self.checkpoint {
            _ = fs::remove_file(&outdated.path);
        }
        is_saved
    }
}

fn checkpoint_beside(path: &Path) -> Result<Target, Error> {
    let mut name = path.as_os_str().to_owned();
    name.push(".checkpoint.json");
    Target::new(name.as_ref(), RESULTS)
}

fn is_stopped_result(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| json::is_stopped(BufReader::new(file)))
}

/// Gives the file a second name, `NAME.stopped.json` or `NAME.stopped-2.json` and so on, and returns it.
/// Results replace a file, and never write into it, so a link is as good as a copy.
fn keep(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    for number in 1u64.. {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        let kept = path.with_extension(format!("stopped{suffix}.json"));
        let Ok(there) = kept.symlink_metadata() else {
            if fs::hard_link(&real, &kept).is_err() {
                fs::copy(&real, &kept)?;
            }
            return Ok(kept);
        };
        // An earlier run got as far as this, and no further.
        if there.is_file() && is_same_file(&kept, path) && kept.canonicalize()? != real {
            return Ok(kept);
        }
    }
    unreachable!("a folder holds finitely many names")
}

/// Saves a result that would otherwise be lost under that name, or failing that among the temporary files.
pub fn rescue(outcome: &Outcome, name: &str) -> Option<PathBuf> {
    let saved = Target::new(Path::new(name), RESULTS).and_then(|target| target.save(|out| json::write(outcome, out)));
    saved.ok().map(|()| name.into()).or_else(|| save_as_temporary(outcome))
}

/// A last resort: the folder for temporary files may be on another disk.
fn save_as_temporary(outcome: &Outcome) -> Option<PathBuf> {
    let draft = tempfile::Builder::new().prefix("boxwood-").suffix(".json").tempfile().ok()?;
    let target = Target { path: draft.path().to_owned(), format: Format::Json };
    target.save(|out| json::write(outcome, out)).ok()?;
    let (_, path) = draft.keep().ok()?;
    Some(path)
}
