//! Rows that could be read as numbers, but more likely are something else. Each is an error.

use super::numbers::looks_numeric;
use super::records::{Fault, Row, Table, fault};

/// The first words of a row that sums up the others.
const TOTALS: [&str; 11] =
    ["total", "totals", "totale", "subtotal", "sum", "summe", "somme", "gesamt", "grand", "mean", "average"];
/// Columns that are named by number begin at zero, or are years.
const YEARS: std::ops::Range<i64> = 1800..2200;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the row may be one number, which was split at its decimal comma or between its thousands.
pub fn is_one_number(table: &Table, row: &Row) -> bool {
    let [whole, rest @ ..] = &row.cells[..] else { return false };
    let continues = match (table.separator, rest) {
        (b',', [fraction]) => is_digits(fraction.split(['e', 'E']).next().unwrap_or_default()),
        (b' ', [_, ..]) => rest.iter().all(|group| group.split(['.', ',']).next().is_some_and(|own| own.len() == 3)),
        _ => false,
    };
    continues && is_digits(whole.trim_start_matches(['-', '+', '−']))
}

/// Of a row of data.
pub fn of_row(row: &Row) -> Result<(), Fault> {
    let is_a_total = |cell: &&str| {
        let words: Vec<String> = cell.split(|c: char| !c.is_alphabetic()).take(2).map(str::to_lowercase).collect();
        TOTALS.contains(&words[0].as_str()) && (words[0] != "grand" || words.get(1).is_some_and(|word| word == "total"))
    };
    if let Some(word) = row.filled().find(is_a_total) {
        return fault(Some(row.line), format!("this row of `{word:.40}` is no data; remove it"));
    }
    if row.cells[0].starts_with("# ") {
        return fault(Some(row.line), "this row is a comment among the data; remove it");
    }
    Ok(())
}

/// In a table of one column, a blank line may be a blank cell; unless every other line is blank.
pub fn of_gaps(data: &[Row]) -> Result<(), Fault> {
    let steps = || data.windows(2).map(|pair| (pair[1].line - pair[0].line, pair[1].line));
    let least = steps().map(|(step, _)| step).min().unwrap_or(1);
    match steps().find(|&(step, _)| step > least) {
        Some((_, line)) => fault(Some(line - 1), "this line is blank; fill in its value, or remove it"),
        None => Ok(()),
    }
}

/// Of a table that seems to have no header, and has that `title` above it.
pub fn of_first_row(table: &Table, title: Option<&Row>, rows: &[Row]) -> Result<(), Fault> {
    let line = Some(rows[0].line);
    let mut split = rows.iter().filter(|row| row.cells.len() > 1).peekable();
    if let Some(title) = title
        && split.peek().is_some()
        && split.all(|row| is_one_number(table, row))
    {
        let cure =
            format!("if they are one, ask for it by name, as in `:{:.40}`; else name each", title.cells[table.margin]);
        return fault(
            line,
            format!("these may be several columns, or one whose numbers have commas or spaces; {cure}"),
        );
    }

    let numbers: Option<Vec<i64>> =
        rows[0].filled().filter(|cell| looks_numeric(cell)).map(|cell| cell.parse().ok()).collect();
    let counts_columns = |numbers: Vec<i64>| match numbers[..] {
        [first, _, ..] if first == 0 || YEARS.contains(&first) => {
            numbers.iter().copied().eq((first..).take(numbers.len()))
        }
        _ => false,
    };
    let has_fractions = rows.iter().flat_map(Row::filled).any(|cell| looks_numeric(cell) && cell.contains(['.', ',']));
    let has_a_label = !looks_numeric(&rows[0].cells[table.margin]);
    if numbers.is_some_and(counts_columns) && (has_fractions || has_a_label) {
        return fault(line, "this row may be data, or the names of the columns; give each column a name with a letter");
    }
    Ok(())
}
