//! Numbers as spreadsheets write them, with either decimal mark, and perhaps with their digits in groups.

use super::records::{Fault, Row, Table, fault};
use crate::interval::decimal::Decimal;

const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// Besides the mark that is not the decimal one.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const MISSING: [&str; 12] = ["\"\"", "na", "n/a", "nan", "null", "none", "nil", "inf", "-inf", "-", "--", "?"];

/// Whether it begins as a number does, after any sign or symbol.
pub fn looks_numeric(cell: &str) -> bool {
    let digits = cell.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '#');
    digits.starts_with(|c: char| c.is_ascii_digit()) && digits.chars().filter(|c| c.is_alphabetic()).count() <= 3
}

/// Whether it stands for a value that is not there, as `N/A` and a spreadsheet's `#DIV/0!` do.
pub fn is_missing(cell: &str) -> bool {
    let is_error = cell.strip_prefix('#').is_some_and(|code| code.starts_with(|c: char| c.is_ascii_uppercase()));
    (is_error && !cell.contains(' ')) || MISSING.contains(&cell.to_lowercase().as_str())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Point,
    Comma,
}

impl Notation {
    /// The one in which the wanted `rows` of the table can be read. If they can be read in both, to different numbers, that
    /// is an error; but points are decimal points unless the table has semicolons or a decimal comma.
    pub fn of(rows: &[Row], table: &Table) -> Result<Self, Fault> {
        let cells = || rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell)));
        let readings = |cell: &str| [Self::Point, Self::Comma].map(|notation| notation.read(cell));
        let decisive = cells().find_map(|(_, cell)| match readings(cell) {
            [Some(_), None] => Some(Self::Point),
            [None, Some(_)] => Some(Self::Comma),
            _ => None,
        });
        if let Some(notation) = decisive {
            return Ok(notation);
        }
        let has_a_decimal_comma = |cell: &str| cell.contains(',') && matches!(readings(cell), [None, Some(_)]);
        let is_continental =
            table.separator == b';' || table.rows.iter().flat_map(Row::filled).any(has_a_decimal_comma);
        for (line, cell) in cells().filter(|(_, cell)| is_continental || cell.contains(',')) {
            if let [Some(with_point), Some(with_comma)] = readings(cell)
                && with_point != with_comma
            {
                let cure = "save the column with more or fewer decimals, and no mark between thousands";
                return fault(Some(line), format!("`{cell}` may be {with_point} or {with_comma}; {cure}"));
            }
        }
        Ok(Self::Point)
    }

    /// In the language's spelling.
    pub fn number(self, line: usize, cell: &str) -> Result<String, Fault> {
        if let Some(number) = self.read(cell) {
            return Ok(number);
        }
        let other = if self == Self::Point { Self::Comma } else { Self::Point };
        let message = if cell.is_empty() {
            "a cell of this row is blank; fill it in, or remove the row".to_owned()
        } else if other.read(cell).is_some() {
            format!("`{cell:.40}` has another decimal mark than the cells before it; use one throughout")
        } else {
            format!("`{cell:.40}` is no number; remove its row, or ask for other columns, as in `FILE.csv:x,y`")
        };
        fault(Some(line), message)
    }

    fn read(self, cell: &str) -> Option<String> {
        let (decimal_mark, group_mark) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let sign = if cell.starts_with(MINUS_SIGNS) { "-" } else { "" };
        let size = cell.strip_prefix(MINUS_SIGNS).or(cell.strip_prefix('+')).unwrap_or(cell);
        let (size, shift) = size.strip_suffix('%').map_or((size, 0), |percent| (percent.trim_end(), -2));
        let (mantissa, exponent) = size.split_once(['e', 'E', 'd', 'D']).map_or((size, None), |(a, b)| (a, Some(b)));
        let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));

        let groups: Vec<&str> = whole.split(|c| c == group_mark || GROUP_MARKS.contains(&c)).collect();
        let starts_well = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0') && exponent.is_none();
        if groups.len() > 1 && !(starts_well && groups[1..].iter().all(|group| group.len() == 3)) {
            return None;
        }
        let exponent: i16 = exponent.map_or(Some(0), |text| text.replace(MINUS_SIGNS, "-").parse().ok())?;
        let decimal = Decimal::parse(&format!("{}.{fraction}e{}", groups.concat(), i32::from(exponent) + shift))?;
        Some(format!("{sign}{}", decimal.text()))
    }
}
