//! Constants from CSV files, as spreadsheets save them: `--set NAME=@FILE.csv[:COLUMN]`.
//!
//! A table becomes a list in the language, so a result records its numbers and needs the file no more. `records` splits
//! the text into cells, `selection` finds the wanted ones, `doubts` refuses rows that may be no data, and `numbers` reads those. Whatever could be read in two ways
//! is an error.

mod doubts;
mod numbers;
mod records;
mod selection;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;

use numbers::Notation;
use records::Table;

use super::input::{self, encoding, limits};
use crate::error::{Error, printable};

/// The list for `FILE` or `FILE:COLUMNS`.
pub fn list_from(reference: &str) -> Result<String, Error> {
    // The name of a file or of a column may have a colon too.
    let mut splits =
        reference.match_indices(':').map(|(colon, _)| (&reference[..colon], Some(&reference[colon + 1..])));
    let (name, columns) = match Path::new(reference).exists() {
        true => (reference, None),
        false => splits
            .clone()
            .find(|(name, _)| Path::new(name).is_file())
            .or(splits.next_back())
            .unwrap_or((reference, None)),
    };
    list(name, &input::read(name, File::open(name))?, columns)
}

/// `columns` are names or numbers, with commas between. Without them, it has every column.
pub fn list(name: &str, bytes: &[u8], columns: Option<&str>) -> Result<String, Error> {
    read(bytes, columns).map_err(|fault| {
        let line = fault.line.map_or(String::new(), |line| format!(":{line}"));
        Error::input(printable(&format!("{name}{line}: {}", fault.message)))
    })
}

fn read(bytes: &[u8], columns: Option<&str>) -> Result<String, records::Fault> {
    // The marks of ZIP and of Microsoft's compound files.
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return records::fault(None, "this is a workbook; save its sheet as CSV");
    }
    let table = Table::split(&encoding::decode(bytes))?;
    let rows = selection::select(&table, columns)?;
    if rows.iter().map(|row| row.cells.len()).sum::<usize>() > limits::TABLE_CELLS {
        return records::fault(None, format!("this exceeds the limit of {} numbers", limits::TABLE_CELLS));
    }
    let notation = Notation::of(&rows, &table)?;
    let mut lines = Vec::new();
    for row in &rows {
        let numbers = row.cells.iter().map(|cell| notation.number(row.line, cell)).collect::<Result<Vec<_>, _>>()?;
        lines.push(if let [only] = &numbers[..] { only.clone() } else { format!("({})", numbers.join(", ")) });
    }
    Ok(format!("({})", lines.join("; ")))
}
