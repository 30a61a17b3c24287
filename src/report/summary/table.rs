//! Boxes as a table, a row each, with the digits that are certain.

use std::io::{self, Write};

use crate::error::printable;
use crate::interval::Interval;
use crate::interval::decimal::{SURE_DIGITS, certain, inward, outward};
use crate::prove::{Claim, Status};

/// To fit the width, numbers may be cut to so few digits. If that is not enough, the table is continued below.
const FEWEST_DIGITS: usize = 6;
const GAP: usize = 2;

pub struct Row<'r> {
    pub label: String,
    pub claim: &'r Claim,
    pub sides: &'r [Interval],
}

/// A side of the boxes.
pub struct Column {
    pub name: String,
    pub side: usize,
    pub is_variable: bool,
    /// The size of its values, if they are small, and else one.
    pub scale: f64,
}

impl Row<'_> {
    /// What is said of all the values of a side holds only for values inside it, so that is rounded inward.
    pub fn cell(&self, column: &Column, digits: usize) -> String {
        let side = self.sides[column.side];
        if self.claim.parameters().contains(&column.side) {
            format!("{}, a parameter", inward(side))
        } else if self.claim.status() == Status::Inner && column.is_variable {
            inward(side)
        } else if side == Interval::ENTIRE && !column.is_variable {
            "unknown".to_owned()
        } else {
            certain(side, digits, column.scale).unwrap_or_else(|| outward(side))
        }
    }
}

/// A column as it is printed: its heading, and then a cell for each row.
struct Cells(Vec<String>);

impl Cells {
    /// Where some numbers have a sign, the others leave room for one.
    fn of(column: &Column, rows: &[Row<'_>], digits: usize) -> Self {
        let cells: Vec<String> = rows.iter().map(|row| row.cell(column, digits)).collect();
        let has_signs = cells.iter().any(|cell| cell.starts_with('-'));
        let aligned = |cell: String| if has_signs && !cell.starts_with('-') { format!(" {cell}") } else { cell };
        Self([printable(&column.name)].into_iter().chain(cells).map(aligned).collect())
    }

    fn width(&self) -> usize {
        self.0.iter().map(|cell| cell.chars().count()).max().unwrap_or(0) + GAP
    }
}

/// No line is longer than `width`, unless one column is.
pub fn write(rows: &[Row<'_>], columns: &[Column], width: usize, out: &mut impl Write) -> io::Result<()> {
    let labels = Cells([String::new()].into_iter().chain(rows.iter().map(|row| row.label.clone())).collect());
    let room = (width + GAP).saturating_sub(labels.width());
    let with_digits = |digits| columns.iter().map(|column| Cells::of(column, rows, digits)).collect::<Vec<_>>();
    let fits = |cells: &Vec<Cells>| cells.iter().map(Cells::width).sum::<usize>() <= room;
    let whole = with_digits(SURE_DIGITS);
    if let [only] = rows
        && !fits(&whole)
    {
        return write_list(&only.label, columns, |column| only.cell(column, SURE_DIGITS), out);
    }
    let cells = (FEWEST_DIGITS..=SURE_DIGITS).rev().map(with_digits).find(fits).unwrap_or(whole);

    let mut rest = &cells[..];
    while !rest.is_empty() {
        let (block, later) = rest.split_at(fitting(rest, room));
        writeln!(out)?;
        for line in 0..=rows.len() {
            let padded = |cells: &Cells| format!("{:1$}", cells.0[line], cells.width());
            writeln!(out, "{}", [&labels].into_iter().chain(block).map(padded).collect::<String>().trim_end())?;
        }
        rest = later;
    }
    Ok(())
}

/// How many of the first columns have room, and one at least.
fn fitting(columns: &[Cells], room: usize) -> usize {
    let mut total = 0;
    let has_room = |cells: &&Cells| {
        total += cells.width();
        total <= room
    };
    columns.iter().take_while(has_room).count().max(1)
}

/// One box, with a line for each side.
pub fn write_list(
    title: &str,
    columns: &[Column],
    cell: impl Fn(&Column) -> String,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "\n{title}")?;
    let width = columns.iter().map(|column| column.name.chars().count()).max().unwrap_or(0);
    for column in columns {
        let cell = cell(column);
        let verb = if cell.starts_with('[') { "in" } else { " =" };
        writeln!(out, "  {:width$} {verb} {cell}", printable(&column.name))?;
    }
    Ok(())
}
