//! Straight-line WGSL as it is being recorded.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

/// The number of a line.
pub type Value = u32;

struct Line {
    text: String,
    arguments: Vec<Value>,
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

/// What a function does with the values that it has computed. Each `$` of the pattern stands for the next of them.
pub struct Statement {
    pub pattern: String,
    pub values: Vec<Value>,
}

impl Statement {
    pub fn new(pattern: impl Into<String>, values: impl IntoIterator<Item = Value>) -> Self {
        Self { pattern: pattern.into(), values: values.into_iter().collect() }
    }
}

fn fill(pattern: &str, arguments: &[Value]) -> String {
    let names = arguments.iter().map(|value| format!("v{value}")).chain([String::new()]);
    pattern.split('$').zip(names).flat_map(|(piece, name)| [piece.to_owned(), name]).collect()
}

/// Records an expression, once however often it is asked for.
pub fn record(pattern: &str, arguments: &[Value]) -> Value {
    let text = fill(pattern, arguments);
    RECORDING.with_borrow_mut(|recording| {
        *recording.known.entry(text.clone()).or_insert_with(|| {
            recording.lines.push(Line { text, arguments: arguments.to_vec() });
            recording.lines.len() as Value - 1
        })
    })
}

/// The function with that heading, of the lines that its statements need. `body` records those, and returns these.
pub fn function(heading: &str, body: impl FnOnce() -> Vec<Statement>) -> String {
    RECORDING.take();
    let statements = body();
    let lines = RECORDING.take().lines;

    let mut waiting: BTreeSet<Value> = statements.iter().flat_map(|statement| &statement.values).copied().collect();
    let mut needed = Vec::new();
    while let Some(value) = waiting.pop_last() {
        needed.push(value);
        waiting.extend(&lines[value as usize].arguments);
    }

    let mut text = format!("{heading} {{\n");
    for &value in needed.iter().rev() {
        _ = writeln!(text, "    let v{value} = {};", lines[value as usize].text);
    }
    for statement in &statements {
        _ = writeln!(text, "    {}", fill(&statement.pattern, &statement.values));
    }
    text + "}\n"
}
