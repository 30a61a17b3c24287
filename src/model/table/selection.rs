//! Finds the header, the rows of data and the wanted columns.
//!
//! A title above the table and a note below it have one cell. No other row is passed over.

use super::doubts::{self, is_one_number};
use super::numbers::{is_missing, looks_numeric};
use super::records::{Fault, Row, Table, fault};

/// An error lists no more names than this.
const MOST_NAMES: usize = 12;
const NO_DATA: &str = "the table has no row of numbers";

struct Layout<'t> {
    header: Option<&'t Row>,
    data: &'t [Row],
    /// Counted from zero.
    columns: Vec<usize>,
}

/// The wanted cells of each row of data.
pub fn select(table: &Table, wanted: Option<&str>) -> Result<Vec<Row>, Fault> {
    let widest = table.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    // A number that is too large for a column's place may be its name, such as a year.
    let is_a_place = |column: &str| column.trim().parse().is_ok_and(|place: usize| place <= widest.max(MOST_NAMES));
    let Layout { header, data, columns } = match wanted {
        Some(names) if !names.split(',').all(is_a_place) => by_names(&table.rows, names)?,
        _ => by_places(table, wanted)?,
    };
    let Some(width) = header.or(data.first()).map(|row| row.cells.len()) else { return fault(None, NO_DATA) };
    let data = if width > table.margin + 1 { without_notes(table, data) } else { data };
    if data.is_empty() {
        return fault(None, NO_DATA);
    }
    if width == table.margin + 1 {
        doubts::of_gaps(data)?;
    }

    let pick = |row: &Row| {
        doubts::of_row(row)?;
        // Between spaces, a blank cell leaves no trace.
        if row.cells.len() == width || (row.cells.len() < width && table.separator != b' ') {
            let cells = columns.iter().map(|&column| row.cells.get(column).cloned().unwrap_or_default());
            return Ok(Row { line: row.line, cells: cells.collect() });
        }
        if width == 1 && is_one_number(table, row) {
            return Ok(Row { line: row.line, cells: vec![row.cells.join(&char::from(table.separator).to_string())] });
        }
        let cure = "part the cells by `;`, or put them in quotes";
        fault(Some(row.line), format!("this row has {} cells, and the first has {width}; {cure}", row.cells.len()))
    };
    data.iter().map(pick).collect()
}

/// Where each row begins with a label, a label alone is a row without its numbers, unless it stands apart.
fn without_notes<'t>(table: &Table, data: &'t [Row]) -> &'t [Row] {
    let end = data.iter().rposition(|row| !is_text(table, row)).map_or(0, |last| last + 1);
    let (Some(last), Some(note)) = (data[..end].last(), data.get(end)) else { return &data[..end] };
    let may_be_a_label = !looks_numeric(&last.cells[table.margin]) && !note.cells[table.margin].contains(':');
    if may_be_a_label && note.line == last.line + 1 { data } else { &data[..end] }
}

/// Whether it is a title or a note. A lone name further to the right is a header: pandas leaves out that of its index.
fn is_text(table: &Table, row: &Row) -> bool {
    let first = &row.cells[table.margin];
    if row.cells.len() == table.margin + 1 {
        return !looks_numeric(first) && !is_missing(first);
    }
    let is_a_comment = first.starts_with("# ") && first.matches(' ').count() > 1;
    is_a_comment && !row.filled().any(looks_numeric)
}

/// As a name is compared. NumPy writes its header as a comment.
fn plain(name: &str) -> &str {
    name.trim_start_matches("# ").trim()
}

fn places_of(row: &Row, name: &str) -> Vec<usize> {
    let places = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..row.cells.len()).filter(|&column| is_it(plain(&row.cells[column]))).collect()
    };
    let exact = places(&|cell| cell == name);
    if exact.is_empty() { places(&|cell| cell.to_lowercase() == name.to_lowercase()) } else { exact }
}

fn by_names<'t>(rows: &'t [Row], wanted: &str) -> Result<Layout<'t>, Fault> {
    // A name may have a comma of its own.
    for names in [vec![wanted.trim()], wanted.split(',').map(str::trim).collect()] {
        let has_all = |row: &Row| names.iter().all(|name| !name.is_empty() && !places_of(row, name).is_empty());
        let is_title = |place: usize| rows[place].cells.len() == 1 && rows.get(place + 1).is_some_and(has_all);
        let Some(place) = (0..rows.len()).find(|&place| has_all(&rows[place]) && !is_title(place)) else { continue };
        let header = &rows[place];
        let column = |name: &&str| match places_of(header, name)[..] {
            [only] => Ok(only),
            _ => fault(Some(header.line), format!("several columns are named `{name}`; give the number of one")),
        };
        let columns = names.iter().map(column).collect::<Result<_, _>>()?;
        return Ok(Layout { header: Some(header), data: &rows[place + 1..], columns });
    }
    let Some(header) = rows.iter().find(|row| row.filled().count() > 1).or(rows.first()) else {
        return fault(None, "the file is empty");
    };
    let names: Vec<String> = header.filled().take(MOST_NAMES).map(|name| format!("`{name:.40}`")).collect();
    fault(Some(header.line), format!("no column is named `{wanted}`; this row has {}", names.join(", ")))
}

/// `wanted` are numbers from one.
fn by_places<'t>(table: &'t Table, wanted: Option<&str>) -> Result<Layout<'t>, Fault> {
    let Some(start) = table.rows.iter().position(|row| !is_text(table, row)) else {
        return fault(None, NO_DATA);
    };
    let (titles, rows) = table.rows.split_at(start);
    let has_header =
        !rows[0].filled().any(|cell| looks_numeric(cell) || (rows[0].cells.len() == 1 && is_missing(cell)));
    let (header, data) = if has_header { (Some(&rows[0]), &rows[1..]) } else { (None, rows) };
    if !has_header {
        doubts::of_first_row(table, titles.last(), rows)?;
    }

    let width = rows[0].cells.len();
    let columns: Vec<usize> = match wanted {
        Some(wanted) => {
            wanted.split(',').map(|column| column.trim().parse::<usize>().unwrap_or(0).wrapping_sub(1)).collect()
        }
        None => (0..width)
            .filter(|&j| rows.iter().any(|row| row.cells.get(j).is_some_and(|cell| !cell.is_empty())))
            .collect(),
    };
    if columns.iter().any(|&column| column >= width) {
        return fault(Some(rows[0].line), format!("the columns are numbered from 1 to {width}"));
    }
    if let (None, Some(header)) = (wanted, header)
        && let Some(unnamed) = columns.iter().find(|&&column| header.cells[column].is_empty())
    {
        let cure = "it may only number the rows; name the columns that you want, as in `:x,y`";
        return fault(Some(header.line), format!("column {} has no name, so {cure}", unnamed + 1));
    }
    Ok(Layout { header, data, columns })
}
