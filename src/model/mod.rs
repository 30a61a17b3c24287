//! A model: the `Problem` that it states, and the readers that build one.
//!
//! Each format has a folder beside `minibex`. A reader needs only `problem` and `input`.

mod builder;
mod input;
mod minibex;
mod nl;
mod problem;
mod source;
pub mod table;

use std::path::Path;

pub use builder::{Builder, Constraint, Expr};
pub use input::encoding::{decode, is_wide};
#[cfg(test)]
pub use minibex::parsed;
pub use minibex::{EDITION, reading_thread};
pub use nl::Echo;
#[cfg(test)]
pub use nl::tests::samples as nl_samples;
pub use problem::{Atom, Exact, Formula, Graph, Id, Node, Objective, OutputBounds, Problem, Range};
pub use source::Source;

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
        Source::of_text(text).load(&[])
    }

    /// Reads a Minibex file, in any usual encoding, or one of AMPL's `.nl` files.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Source::open(path.as_ref())?.load(&[])
    }

    /// The variables' names, in the order of a box's sides. Entries of a vector are named `x(1)`.
    pub fn variables(&self) -> &[String] {
        &self.problem.names
    }

    /// What looks like a mistake in the text, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
