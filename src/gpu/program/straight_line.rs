//! Statements on pairs of a lane's words, as WGSL that keeps only so many of those pairs in registers.
//!
//! In a statement, `@7` reads the pair at column 7, and `let @7 = ...` writes it. When too many are held, the one that is
//! needed last goes back to the lane's memory.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

use rustc_hash::FxHashMap;

/// With these and the longest rule's own, AMD's compiler needs well under the 256 registers that it has.
const MOST_HELD: usize = 32;

struct Statement<'s> {
    written: Option<usize>,
    /// The rest of it, cut before each column that it reads.
    start: &'s str,
    reads: Vec<(usize, &'s str)>,
}

fn split_column(text: &str) -> (usize, &str) {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    (digits.parse().expect("a column follows each mark"), rest)
}

impl<'s> Statement<'s> {
    fn parse(text: &'s str) -> Self {
        let (written, rest) = text.strip_prefix("let @").map(split_column).unzip();
        let mut pieces = rest.unwrap_or(text).split('@');
        Self { written, start: pieces.next().unwrap_or_default(), reads: pieces.map(split_column).collect() }
    }
}

struct Held {
    name: String,
    /// Whether the lane's memory has an older value.
    is_newer: bool,
}

struct Writer<'k> {
    text: String,
    held: BTreeMap<usize, Held>,
    /// For each column, the statements still to come that read it.
    readers: FxHashMap<usize, VecDeque<usize>>,
    /// For each column, how often it has been loaded or stored.
    accesses: FxHashMap<usize, usize>,
    is_kept: &'k dyn Fn(usize) -> bool,
}

impl Writer<'_> {
    /// Each access names the column differently. Otherwise the compiler keeps its address in registers meanwhile.
    fn address(&mut self, column: usize) -> String {
        let count = self.accesses.entry(column).or_default();
        *count += 1;
        format!("{column}u + {}u * table.stage.zero", *count - 1)
    }

    fn next_reader(&self, column: usize) -> Option<usize> {
        self.readers.get(&column)?.front().copied()
    }

    fn release(&mut self, column: usize) {
        let is_wanted = (self.is_kept)(column) || self.next_reader(column).is_some();
        if let Some(Held { name, is_newer: true }) = self.held.remove(&column)
            && is_wanted
        {
            let address = self.address(column);
            _ = writeln!(self.text, "    put_span({address}, {name});");
        }
    }

    fn write(&mut self, number: usize, statement: &Statement<'_>) {
        let mut line = statement.start.to_owned();
        for &(column, rest) in &statement.reads {
            if !self.held.contains_key(&column) {
                let name = format!("loaded{number}_{column}");
                let address = self.address(column);
                _ = writeln!(self.text, "    let {name} = span({address});");
                self.held.insert(column, Held { name, is_newer: false });
            }
            line += &self.held[&column].name;
            line += rest;
            self.readers.get_mut(&column).and_then(VecDeque::pop_front);
        }
        if let Some(column) = statement.written {
            line = format!("let pair{number}{line}");
            self.held.insert(column, Held { name: format!("pair{number}"), is_newer: true });
        }
        _ = writeln!(self.text, "    {line}");

        for column in statement.reads.iter().map(|&(column, _)| column).chain(statement.written) {
            if self.next_reader(column).is_none() {
                self.release(column);
            }
        }
        while self.held.len() > MOST_HELD
            && let Some(&last_needed) = self.held.keys().max_by_key(|&&column| self.next_reader(column))
        {
            self.release(last_needed);
        }
    }
}

/// The body of a function. Of the columns that it writes, those that are `is_kept` are in memory afterwards.
pub fn straight_line(statements: &[String], is_kept: &dyn Fn(usize) -> bool) -> String {
    let statements: Vec<Statement<'_>> = statements.iter().map(|text| Statement::parse(text)).collect();
    let mut writer = Writer {
        text: String::new(),
        held: BTreeMap::new(),
        readers: FxHashMap::default(),
        accesses: FxHashMap::default(),
        is_kept,
    };
    for (number, statement) in statements.iter().enumerate() {
        for &(column, _) in &statement.reads {
            writer.readers.entry(column).or_default().push_back(number);
        }
    }
    for (number, statement) in statements.iter().enumerate() {
        writer.write(number, statement);
    }
    writer.text
}
