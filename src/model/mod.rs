//! Minibex text to an expression graph.

mod builder;
mod built_in;
mod calculus;
mod cardinal;
mod cursor;
mod differentiate;
mod expand;
mod extent;
mod graph;
mod intervals;
mod lexer;
pub mod limits;
mod lower;
mod parse_expression;
mod parse_file;
mod power;
mod problem;
mod scope;
mod source;
mod syntax;
mod tensor;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

pub use builder::{Builder, Expr};
use cursor::Cursor;
pub use graph::{Graph, Id, Node};
use lexer::Kind;
pub use problem::{Atom, Formula, Objective, Problem, Range};
use source::Checked;
pub use source::{decode, is_wide};
use syntax::Item;

use crate::error::{Error, printable};
use crate::interval::decimal::Decimal;

/// Raised when a construct that was misread is corrected. `Problem::is_revised` says which models that affects.
pub const EDITION: u32 = 1;

/// More warnings than this say nothing new.
const MOST_WARNINGS: usize = 20;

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
        Self::read(&name, std::fs::File::open(path), &[])
    }

    /// The variables' names, in the order of a box's sides. Entries of a vector are named `x(1)`.
    pub fn variables(&self) -> &[String] {
        &self.problem.names
    }

    /// What looks like a mistake in the text, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn read(
        name: &str,
        input: std::io::Result<impl Read>,
        settings: &[(String, String)],
    ) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = input.and_then(|input| input.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Error::input(format!("cannot read {}: {error}", printable(name))))?;
        check_size(name, bytes.len())?;
        Self::load(name, &source::decode(&bytes), settings)
    }

    /// `settings` replace the values of constants, each by an expression.
    pub(crate) fn load(name: &str, text: &str, settings: &[(String, String)]) -> Result<Self, Error> {
        check_size(name, text.len())?;
        // The settings follow the text, each on a line, so that one offset can point into either.
        let mut whole = text.to_owned();
        let mut spans = Vec::new();
        for (constant, value) in settings {
            whole += &format!("\n--set {constant}=");
            spans.push((constant.as_str(), whole.len()..whole.len() + value.len()));
            whole += value;
        }
        let render = |remark: source::Remark| {
            let setting = spans.iter().find(|(_, value)| remark.at as usize <= value.end);
            match setting.filter(|_| remark.at as usize > text.len()) {
                Some((constant, _)) => remark.render_in_option(&format!("--set {constant}"), &whole),
                None => remark.render(name, &whole),
            }
        };
        let work = || match build(&whole, text.len(), &spans) {
            Ok((problem, fingerprint, warnings)) => Ok(Self {
                problem,
                fingerprint,
                settings: settings.iter().map(|(constant, value)| format!("{constant}={value}")).collect(),
                warnings: warnings.into_iter().take(MOST_WARNINGS).map(render).collect(),
            }),
            Err(remark) => Err(Error::input(render(remark))),
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
            let thread = thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

fn check_size(name: &str, bytes: usize) -> Result<(), Error> {
    if bytes > limits::FILE_BYTES {
        let (name, limit) = (printable(name), limits::FILE_BYTES >> 20);
        return Err(Error::input(format!(
            "{name} is larger than the limit of {limit} MiB; loops and sums make a model shorter"
        )));
    }
    Ok(())
}

fn cursor(whole: &str, span: std::ops::Range<usize>) -> Checked<Cursor<'_>> {
    let start = span.start as u32;
    let mut tokens =
        lexer::tokens(&whole[span]).map_err(|remark| source::Remark { at: remark.at + start, ..remark })?;
    tokens.iter_mut().for_each(|token| token.at += start);
    Ok(Cursor::new(tokens))
}

fn build(
    whole: &str,
    length: usize,
    settings: &[(&str, std::ops::Range<usize>)],
) -> Checked<(Problem, String, Vec<source::Remark>)> {
    let mut file = cursor(whole, 0..length)?;
    let mut items = file.file()?;
    for (name, span) in settings {
        let named = items.iter_mut().find_map(|item| match item {
            Item::Constant(declaration) if declaration.name.text == *name => Some(declaration),
            _ => None,
        });
        let Some(declaration) = named else {
            return source::fault((span.start - name.len() - 1) as u32, format!("the model has no constant `{name}`"));
        };
        let mut value = cursor(whole, span.clone())?;
        declaration.value = Some(value.expression()?);
        if value.peek().kind != Kind::End {
            return value.expected("the end of the value");
        }
        file.tokens.push(lexer::Token { kind: Kind::Name, at: 0, text: declaration.name.text });
        file.tokens.extend(value.tokens);
    }
    let mut scope = scope::Scope::new(whole);
    let problem = scope.lower(&items)?;
    let fingerprint = fingerprint(&file);
    let mut warnings = file.warnings;
    warnings.append(&mut scope.warnings);
    warnings.sort_by_key(|remark| remark.at);
    Ok((problem, fingerprint, warnings))
}

/// FNV-1a of the tokens. Saved results carry it, so it must never change.
fn fingerprint(file: &Cursor<'_>) -> String {
    let mut hash: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    for token in &file.tokens {
        let canonical = match token.kind {
            Kind::Symbol(symbol) => symbol.to_string(),
            Kind::Number => Decimal::parse(token.text).map_or_else(|| token.text.to_owned(), |number| number.text()),
            Kind::Name if file.declared.contains(token.text) => token.text.to_owned(),
            _ => token.text.to_lowercase(),
        };
        for byte in canonical.bytes().chain([0]) {
            hash = (hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b);
        }
    }
    format!("{hash:032x}")
}
