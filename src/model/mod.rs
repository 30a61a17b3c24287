//! A model: the `Problem` that it states, and the readers that build one.
//!
//! Each format has a folder beside `minibex`. A reader needs only `problem` and `input`.

mod builder;
mod input;
mod minibex;
mod problem;

use std::io::Read;
use std::path::Path;

pub use builder::{Builder, Expr};
use input::Loaded;
pub use input::encoding::{decode, is_wide};
#[cfg(test)]
pub use minibex::parsed;
pub use minibex::{EDITION, reading_thread};
pub use problem::{Atom, Exact, Formula, Graph, Id, Node, Objective, Problem, Range};

use crate::error::Error;

/// A problem to solve: variables with their domains, constraints, and perhaps objectives.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) problem: Problem,
    /// Identifies the text, apart from its layout, comments and encoding.
    pub(crate) fingerprint: String,
    /// The constants that were given other values, each as `NAME=VALUE`.
    pub(crate) settings: Vec<String>,
    warnings: Vec<String>,
}

impl Model {
    /// Reads a model in the Minibex language.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::load("model", text, &[])
    }

    /// Reads a Minibex file, in any usual encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::load(&name, &Self::read(&name, std::fs::File::open(path))?, &[])
    }

    /// The variables' names, in the order of a box's sides. Entries of a vector are named `x(1)`.
    pub fn variables(&self) -> &[String] {
        &self.problem.names
    }

    /// What looks like a mistake in the text, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The text of a model, from any usual encoding.
    pub(crate) fn read(name: &str, input: std::io::Result<impl Read>) -> Result<String, Error> {
        input::read(name, input)
    }

    /// `settings` replace the values of constants, each by an expression. If this thread has a budget, and
    /// that runs out, the model may be an outline: see `Problem::is_outline`.
    pub(crate) fn load(name: &str, text: &str, settings: &[(String, String)]) -> Result<Self, Error> {
        let Loaded { problem, fingerprint, warnings } = minibex::load(name, text, settings)?;
        let settings = settings.iter().map(|(constant, value)| format!("{constant}={value}")).collect();
        Ok(Self { problem, fingerprint, settings, warnings })
    }
}
