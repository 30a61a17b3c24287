//! Opens the models and results that a command names.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::arguments::setting;
use super::{problems, remark};
use crate::error::{Error, printable};
use crate::model::Model;
use crate::report::{Outcome, json};

pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}

/// A model before it is parsed.
pub struct Text {
    name: String,
    text: String,
}

/// A file comes before a built-in problem of the same name.
pub fn text(path: &Path) -> Result<Text, Error> {
    let mut name = path.display().to_string();
    let text = match problems::find(&name).filter(|_| !path.is_file()) {
        _ if name == "-" => {
            name = "standard input".to_owned();
            Model::read(&name, Ok(std::io::stdin().lock()))?
        }
        Some(text) => text.to_owned(),
        None if !path.exists() && !name.contains(['.', '/', '\\']) => {
            return Err(Error::input(format!(
                "cannot read {}: there is no such file, and no such name in `boxwood problems`",
                shown(path)
            )));
        }
        None => Model::read(&name, File::open(path))?,
    };
    Ok(Text { name, text })
}

impl Text {
    pub fn parse(self, settings: &[(String, String)], warn: bool) -> Result<Model, Error> {
        let model = Model::load(&self.name, &self.text, settings)?;
        model.warnings().iter().filter(|_| warn).for_each(|warning| remark("warning", warning));
        Ok(model)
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
