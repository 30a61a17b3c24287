//! Opens the models and results that a command names.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::arguments::setting;
use super::built_in;
use super::console::remark;
use crate::error::{Error, printable};
use crate::model::{Model, Source, table};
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

/// A file comes before a built-in problem of the same name.
pub fn source(path: &Path) -> Result<Source, Error> {
    if is_standard_input(path) {
        return Source::read(STANDARD_INPUT, Ok(std::io::stdin().lock()), None);
    }
    let name = path.display().to_string();
    if let Some(problem) = built_in::find(&name)
        && !path.is_file()
    {
        return Ok(Source::named(&name, problem.text));
    }
    if !path.exists() && !name.contains(['.', '/', '\\']) {
        return Err(Error::input(format!(
            "cannot read {}: there is no such file, and no such name in `boxwood problems`",
            shown(path)
        )));
    }
    Source::open(path)
}

/// Shows the model's warnings.
pub fn model(source: &Source, settings: &[(String, String)]) -> Result<Model, Error> {
    let model = source.load(settings)?;
    for warning in model.warnings() {
        remark("warning", warning);
    }
    Ok(model)
}

/// The settings that a result was made with, unless one that is `given` is not among them. Each table is read, and
/// stands there as a list.
pub fn settings(given: &[(String, String)], result: Option<&Outcome>) -> Result<Vec<(String, String)>, Error> {
    let with_table = |(name, value): &(String, String)| match value.trim_start().strip_prefix('@') {
        Some(reference) => Ok((name.clone(), table::list_from(reference)?)),
        None => Ok((name.clone(), value.clone())),
    };
    let given = given.iter().map(with_table).collect::<Result<Vec<_>, Error>>()?;
    let recorded = result.iter().flat_map(|result| &result.head.options.set);
    let recorded: Vec<_> = recorded.filter_map(|text| setting(text).ok()).collect();
    Ok(if given.iter().all(|setting| recorded.contains(setting)) { recorded } else { given })
}

pub fn result(path: &Path) -> Result<Outcome, Error> {
    let file = File::open(path).map_err(|error| Error::input(format!("cannot read {}: {error}", shown(path))))?;
    json::read(BufReader::with_capacity(1 << 16, file), false)
        .map_err(|why| Error::input(format!("{} is not a whole result in JSON: {why}", shown(path))))
}
