//! A model before it is parsed, and the choice of a reader for it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::input::{self, Loaded, encoding};
use super::{Model, minibex, nl};
use crate::error::{Error, printable};

#[derive(Clone)]
pub struct Source {
    /// What messages call it.
    name: String,
    content: Content,
    path: Option<PathBuf>,
}

#[derive(Clone)]
enum Content {
    Minibex(String),
    Nl(Vec<u8>),
}

impl Source {
    pub fn of_text(text: &str) -> Self {
        Self::named("model", text)
    }

    pub fn named(name: &str, text: &str) -> Self {
        let is_nl = nl::is_one(None, text.as_bytes());
        let content = if is_nl { Content::Nl(text.into()) } else { Content::Minibex(text.to_owned()) };
        Self { name: name.to_owned(), content, path: None }
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::read(&path.display().to_string(), File::open(path), Some(path))
    }

    pub fn read(name: &str, input: io::Result<impl Read>, path: Option<&Path>) -> Result<Self, Error> {
        let bytes = input::read(name, input)?;
        let content =
            if nl::is_one(path, &bytes) { Content::Nl(bytes) } else { Content::Minibex(encoding::decode(&bytes)) };
        Ok(Self { name: name.to_owned(), content, path: path.map(Path::to_owned) })
    }

    /// `settings` replace the values of constants, each by an expression. If this thread has a budget, and
    /// that runs out, the model may be an outline: see `Problem::is_outline`.
    pub fn load(&self, settings: &[(String, String)]) -> Result<Model, Error> {
        let Loaded { problem, fingerprint, warnings } = match &self.content {
            Content::Minibex(text) => minibex::load(&self.name, text, settings)?,
            Content::Nl(bytes) if settings.is_empty() => nl::load(&self.name, bytes, self.path.as_deref())?,
            Content::Nl(_) => {
                let name = printable(&self.name);
                return Err(Error::input(format!(
                    "--set: {name} is one of AMPL's files, which have no named constants"
                )));
            }
        };
        let settings = settings.iter().map(|(constant, value)| format!("{constant}={value}")).collect();
        Ok(Model { problem, fingerprint, settings, warnings })
    }

    /// `None` unless it begins as a `.nl` file does.
    pub fn echo(&self) -> Option<nl::Echo> {
        match &self.content {
            Content::Minibex(_) => None,
            Content::Nl(bytes) => nl::echo(bytes),
        }
    }
}
