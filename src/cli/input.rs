//! Opens the models and results that a command names.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::arguments::setting;
use super::built_in;
use super::console::remark;
use crate::error::{Error, printable};
use crate::model::{Model, Source};
use crate::report::{Outcome, json};

const STANDARD_INPUT: &str = "standard input";

/// The path as a message gives it.
pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What a picture or a table calls the file.
pub fn title(path: &Path) -> String {
    if is_standard_input(path) {
        return STANDARD_INPUT.to_owned();
    }
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A model before it is parsed.
pub struct Text(Source);

/// A file comes before a built-in problem of the same name.
pub fn text(path: &Path) -> Result<Text, Error> {
    if is_standard_input(path) {
        return Source::read(STANDARD_INPUT, Ok(std::io::stdin().lock()), None).map(Text);
    }
    let name = path.display().to_string();
    if let Some(problem) = built_in::find(&name)
        && !path.is_file()
    {
        return Ok(Text(Source::named(&name, problem.text)));
    }
    if !path.exists() && !name.contains(['.', '/', '\\']) {
        return Err(Error::input(format!(
            "cannot read {}: there is no such file, and no such name in `boxwood problems`",
            shown(path)
        )));
    }
    Source::open(path).map(Text)
}

impl Text {
    /// Shows the model's warnings.
    pub fn parse(self, settings: &[(String, String)]) -> Result<Model, Error> {
        let model = self.parse_quietly(settings)?;
        for warning in model.warnings() {
            remark("warning", warning);
        }
        Ok(model)
    }

    pub fn parse_quietly(self, settings: &[(String, String)]) -> Result<Model, Error> {
        self.0.load(settings)
    }
}

/// The settings that a result was made with, unless one that is `given` is not among them.
pub fn settings(given: &[(String, String)], result: Option<&Outcome>) -> Vec<(String, String)> {
    let recorded = result.iter().flat_map(|result| &result.head.options.set);
    let recorded: Vec<_> = recorded.filter_map(|text| setting(text).ok()).collect();
    if given.iter().all(|setting| recorded.contains(setting)) { recorded } else { given.to_vec() }
}

pub fn result(path: &Path) -> Result<Outcome, Error> {
    let file = File::open(path).map_err(|error| Error::input(format!("cannot read {}: {error}", shown(path))))?;
    json::read(BufReader::with_capacity(1 << 16, file), false)
        .map_err(|why| Error::input(format!("{} is not a whole result in JSON: {why}", shown(path))))
}
