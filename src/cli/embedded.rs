//! What the Python package needs of the program. No promise is made about this module.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use super::arguments::{Solve, setting};
use super::input;
use super::output::{Format, PICTURES, RESULTS, Target};
use crate::error::Error;
use crate::model::{self, Model};
use crate::report::plot::{self, Picture, View, Wishes};
use crate::report::summary::{self, Next};
use crate::report::{Outcome, json};
use crate::solve::{self, Checkpoints, Hooks, Progress, Watch};

const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(60);

/// Runs the program on these words, its own name first, and ends the process.
pub fn main(words: Vec<OsString>) -> ! {
    super::run(words)
}

/// A model that has not been parsed, with the settings of its constants.
#[derive(Clone)]
pub struct Source {
    source: model::Source,
    settings: Vec<(String, String)>,
}

/// A result, with all that its run has to say.
pub struct Report {
    /// The result itself.
    pub outcome: Outcome,
    /// About the model, and then about the devices.
    pub warnings: Vec<String>,
    /// The likely cause of a weak result, or nothing.
    pub cause: String,
    /// What to try next: a purpose, an option of `solve`, and its value. The option `plot` stands for drawing the result.
    pub next: Option<(&'static str, &'static str, Option<String>)>,
}

impl Source {
    /// Minibex, or the text of a `.nl` file.
    pub fn of_text(text: &str) -> Self {
        Self { source: model::Source::of_text(text), settings: Vec::new() }
    }

    /// A file, or the name of a built-in problem.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Ok(Self { source: input::source(path)?, settings: Vec::new() })
    }

    /// With these settings, each as `NAME=VALUE`.
    pub fn with_settings(&self, settings: &[String]) -> Result<Self, Error> {
        let given = settings.iter().map(|text| setting(text).map_err(Error::input)).collect::<Result<Vec<_>, _>>()?;
        let settings = [self.settings.clone(), input::settings(&given, None)?].concat();
        Ok(Self { source: self.source.clone(), settings })
    }

    /// With the settings that a result records, as far as they agree with its own.
    pub fn load(&self, result: Option<&Outcome>) -> Result<Model, Error> {
        self.source.load(&input::settings(&self.settings, result)?)
    }

    /// `keywords` are options of `boxwood solve`, with `_` for `-`. An `output` gets checkpoints if it is JSON.
    pub fn solve(
        &self,
        keywords: &[(String, Option<String>)],
        mut earlier: Option<Outcome>,
        mut follow: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        let arguments = Solve::of_keywords(keywords.iter().map(|(key, value)| (key.as_str(), value.as_deref())))?;
        let options = arguments.options();
        let output = arguments.output.first().map(|path| Target::new(path, RESULTS)).transpose()?;
        let mut watch = Watch::new(&options, &mut follow);
        let model = watch.over_reading(|| self.load(earlier.as_ref()))??;
        let mut warnings = model.warnings().to_vec();
        if earlier.as_mut().is_some_and(|earlier| solve::renew_if_misread(earlier, &model)) {
            warnings.push(solve::BEGINS_AGAIN.to_owned());
        }

        // A checkpoint that fails is no reason to stop, and the last saving reports the cause.
        let mut save =
            |outcome: &Outcome| _ = output.as_ref().map(|target| target.save_result(outcome, &model.problem));
        let mut hooks = Hooks { earlier, ..Hooks::new(watch) };
        if output.as_ref().is_some_and(Target::is_json) && options.boxes {
            hooks.checkpoints = Some(Checkpoints { every: BETWEEN_CHECKPOINTS, save: &mut save });
        }
        let outcome = solve::run(&model, &options, hooks)?;
        warnings.extend_from_slice(outcome.warnings());
        if let Some(Err(error)) = output.map(|target| target.save_result(&outcome, &model.problem)) {
            warnings.push(error.to_string());
        }

        let advice = summary::advice(&outcome, &model.problem, &options);
        let (cause, next) = advice.map(|advice| (advice.cause, advice.next)).unwrap_or_default();
        let next = next.filter(|_| outcome.listed).map(|next| match next {
            Next::GoOn => ("To go on", "resume", None),
            Next::Draw => ("To draw it", "plot", None),
            Next::With { purpose, option, value } => (purpose, option, value),
        });
        Ok(Report { outcome, warnings, cause, next })
    }

    /// What was proved again, what was taken from the result, and what was not checked.
    pub fn check(&self, outcome: &Outcome) -> Result<[Vec<String>; 3], Error> {
        let model = self.load(Some(outcome))?;
        let tally = solve::threads(None, None)?.install(|| crate::check::verify(&model, outcome))?;
        Ok([tally.confirmed, tally.assumed, tally.unchecked])
    }
}

/// A saved result.
pub fn open(path: &Path) -> Result<Outcome, Error> {
    input::result(path)
}

/// The same from its text.
pub fn from_json(text: &[u8]) -> Result<Outcome, Error> {
    json::read(text, false).map_err(|why| Error::input(format!("this is not a whole result in JSON: {why}")))
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|error| Error::machine(error.to_string()))?;
    Ok(bytes)
}

/// The whole result, or only the fields that come before its boxes.
pub fn to_json(outcome: &Outcome, is_whole: bool) -> Result<Vec<u8>, Error> {
    written(|out| if is_whole { json::write(outcome, out) } else { json::write_front(outcome, out) })
}

/// By the extension of the path. IBEX's format needs the model.
pub fn save(outcome: &Outcome, path: &Path, source: Option<&Source>) -> Result<(), Error> {
    let target = Target::new(path, RESULTS)?;
    let problem = match (target.format, source) {
        (Format::Csv | Format::Cov, _) if !outcome.listed => {
            return Err(Error::input("a result without boxes can only be saved as JSON"));
        }
        (Format::Cov, None) => return Err(Error::input("a .cov file needs the model; pass it too")),
        (Format::Cov, Some(source)) => {
            let model = source.load(Some(outcome))?;
            outcome.belongs_to(&model)?;
            model.problem
        }
        _ => Default::default(),
    };
    target.save_result(outcome, &problem)
}

/// For people, in lines of that width.
pub fn summary(outcome: &Outcome, advice: &str, width: usize) -> Result<Vec<u8>, Error> {
    written(|out| summary::write(outcome, advice, width, out))
}

/// The lines of the summary that come before its table, and the cells of that table, its heading first.
pub fn table(outcome: &Outcome) -> Result<(Vec<u8>, Vec<Vec<String>>), Error> {
    Ok((written(|out| summary::write_findings(outcome, out))?, summary::cells(outcome)))
}

/// The names of a box's sides: the variables, the objectives and the outputs.
pub fn columns(outcome: &Outcome) -> Vec<String> {
    outcome.columns()
}

/// The bounds of all those sides, box after box. With `of_points`, those of the points that are proved feasible.
pub fn bounds(outcome: &Outcome, of_points: bool) -> impl Iterator<Item = f64> {
    let boxes = outcome.paving.iter().map(|(_, sides)| sides).take(if of_points { 0 } else { usize::MAX });
    let points = outcome.witnesses.iter().map(Vec::as_slice).filter(move |_| of_points);
    boxes.chain(points).flatten().flat_map(|side| [side.lo, side.hi])
}

/// The options of `boxwood plot`.
pub struct Drawing {
    /// Above the picture.
    pub title: String,
    /// As `--axes`.
    pub axes: Option<String>,
    /// Each as `--range`.
    pub ranges: Vec<String>,
    /// Each as `--log`.
    pub logarithmic: Vec<String>,
}

impl Drawing {
    fn view(&self, outcome: &Outcome) -> Result<View, Error> {
        if !outcome.listed {
            return Err(Error::input("the result only counts its boxes, so it has nothing to draw"));
        }
        let wishes = Wishes { axes: self.axes.as_deref(), ranges: &self.ranges, logarithmic: &self.logarithmic };
        View::choose(&outcome.columns(), outcome.variables().len(), outcome.head.kind, wishes)
    }

    /// As SVG.
    pub fn svg(&self, outcome: &Outcome) -> Result<Vec<u8>, Error> {
        let view = self.view(outcome)?;
        written(|out| plot::write(outcome, &self.title, &view, Picture::Svg, out))
    }

    /// By the extension of the path.
    pub fn save(&self, outcome: &Outcome, path: &Path) -> Result<(), Error> {
        Target::new(path, PICTURES)?.save_picture(outcome, &self.title, &self.view(outcome)?)
    }
}
