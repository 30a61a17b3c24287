//! Straight-line WGSL as it is being recorded.

mod stages;

use std::cell::RefCell;

use rustc_hash::FxHashMap;
pub use stages::Stages;

/// The number of a line.
pub type Value = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Span,
    Float,
    Flag,
}

struct Line {
    kind: Kind,
    text: String,
    arguments: Vec<Value>,
    /// Roughly the scalar instructions that it compiles to.
    weight: usize,
}

#[derive(Default)]
struct Recording {
    lines: Vec<Line>,
    /// Each line, by its text.
    known: FxHashMap<String, Value>,
}

thread_local! {
    static RECORDING: RefCell<Recording> = RefCell::default();
}

/// The pattern, with each `$` replaced by the next argument's name.
fn fill(pattern: &str, arguments: &[Value]) -> String {
    let names = arguments.iter().map(|value| format!("v{value}")).chain([String::new()]);
    pattern.split('$').zip(names).flat_map(|(piece, name)| [piece.to_owned(), name]).collect()
}

/// Records an expression, once however often it is asked for.
pub fn record(kind: Kind, weight: usize, pattern: &str, arguments: &[Value]) -> Value {
    let text = fill(pattern, arguments);
    RECORDING.with_borrow_mut(|recording| {
        *recording.known.entry(text.clone()).or_insert_with(|| {
            recording.lines.push(Line { kind, text, arguments: arguments.to_vec(), weight });
            recording.lines.len() as Value - 1
        })
    })
}

/// The weight of all that has been recorded, needed or not.
pub fn weight() -> usize {
    RECORDING.with_borrow(|recording| recording.lines.iter().map(|line| line.weight).sum())
}

/// Ends the recording, and divides the lines that `statements` need into stages of about `heaviest`.
/// The last ends with the statements, each a pattern and its arguments. Values are handed on in
/// columns from `first` on.
pub fn finish(statements: &[(String, Vec<Value>)], heaviest: usize, first: usize) -> Stages {
    let lines = RECORDING.take().lines;
    stages::divide(&lines, statements, heaviest, first)
}
