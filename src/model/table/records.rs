//! Text to rows of cells.

use crate::model::input::limits;
use crate::model::input::remark::is_line_end;

/// Of two that split as many lines, the earlier is the separator: the later may well be part of a number.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// The separator is chosen by so many of the last lines, as titles and comments come first.
const SAMPLE: usize = 200;

pub struct Fault {
    pub line: Option<usize>,
    pub message: String,
}

pub fn fault<T>(line: Option<usize>, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { line, message: message.into() })
}

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    /// Trimmed.
    pub cells: Vec<String>,
}

impl Row {
    /// Its cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

pub struct Table {
    /// None is blank, and none ends in a blank cell.
    pub rows: Vec<Row>,
    /// A space stands for any run of them.
    pub separator: u8,
    /// How many columns on the left are blank throughout.
    pub margin: usize,
}

fn trimmed(cell: &str) -> String {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')).to_owned()
}

/// Each line of the `text` ends in a line feed.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    let records = reader.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let row = move |record: csv::StringRecord| {
        let start = record.position().map_or((0, 1), |place| (place.byte() as usize, place.line() as usize));
        // A record's position is that of the blank lines before it.
        let blank_lines = text.as_bytes()[start.0..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = start.1 + blank_lines;
        let mut cells: Vec<String> = record.iter().map(trimmed).collect();
        if separator == b' ' {
            // NumPy writes its header as a comment.
            cells.retain(|cell| !cell.is_empty() && cell != "#");
        }
        // That is how a table of one column marks a blank cell.
        if text.as_bytes()[start.0 + blank_lines..].starts_with(b"\"\"\n") {
            cells = vec!["\"\"".to_owned()];
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Row { line, cells }
    };
    records.into_records().map_while(Result::ok).map(row).filter(|row| !row.cells.is_empty())
}

/// The one that splits most lines. Spaces count only if nothing else does.
fn separator_of(text: &str) -> u8 {
    let start = text.trim_end().rmatch_indices('\n').nth(SAMPLE).map_or(0, |(end, _)| end);
    let sample = &text[start..];
    let split = |separator: u8| {
        let mut reader = csv::ReaderBuilder::new();
        let records = reader.has_headers(false).flexible(true).delimiter(separator).from_reader(sample.as_bytes());
        records.into_byte_records().map_while(Result::ok).filter(|record| record.len() > 1).count()
    };
    let best = SEPARATORS.into_iter().rev().max_by_key(|&separator| split(separator)).unwrap_or(b',');
    let lines = sample.lines().filter(|line| !line.trim().is_empty()).count();
    let spaced = rows(sample, b' ').filter(|row| row.cells.len() > 1).count();
    if 2 * split(best) < lines && 2 * spaced > lines && spaced > split(best) { b' ' } else { best }
}

impl Table {
    pub fn split(text: &str) -> Result<Self, Fault> {
        let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace(is_line_end, "\n");
        text.push('\n');
        // Excel's own way to name the separator.
        let named = match text.lines().next().unwrap_or_default().trim_matches('"').as_bytes() {
            &[b's', b'e', b'p', b'=', separator] => Some(separator),
            _ => None,
        };
        if named.is_some() {
            text.replace_range(..text.find('\n').unwrap_or(text.len()), "");
        }
        let separator = named.unwrap_or_else(|| separator_of(&text));
        let mut table = Self { rows: Vec::new(), separator, margin: usize::MAX };
        let mut cells = 0;
        for row in rows(&text, separator) {
            cells += row.cells.len();
            if cells > limits::FILE_CELLS {
                return fault(Some(row.line), format!("this exceeds the limit of {} cells", limits::FILE_CELLS));
            }
            // Such a cell would swallow rows of data without a trace.
            if row.cells.iter().any(|cell| cell.contains('\n')) && text.matches('"').count() % 2 == 1 {
                return fault(Some(row.line), "a quotation mark on this line is never closed");
            }
            table.margin = table.margin.min(row.cells.iter().take_while(|cell| cell.is_empty()).count());
            table.rows.push(row);
        }
        Ok(table)
    }
}
