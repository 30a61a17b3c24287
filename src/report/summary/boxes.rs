//! Which boxes and which of their sides a summary shows.

use std::io::{self, Write};

use super::table::{self, Column, Row};
use super::wording::grouped;
use crate::goal::Kind;
use crate::interval::decimal::outward;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::report::class::Class;
use crate::report::outcome::Outcome;

/// Longer lists are cut short.
const MOST_ROWS: usize = 64;
const MOST_CELLS: usize = 640;
const MOST_VARIABLES: usize = 30;
const MOST_OUTPUTS: usize = 20;
/// More boxes than this of a curve or a region, or around a global optimum, are given by their hull.
const MOST_PIECES: u64 = 20;
const MOST_OPTIMISERS: u64 = 4;

static NO_CLAIM: Claim = Claim::POSSIBLE;

/// What a summary has room for.
pub struct Shown<'o> {
    pub columns: Vec<Column>,
    pub rows: Vec<Row<'o>>,
    /// Each with a title.
    pub hulls: Vec<(String, Vec<Interval>)>,
    /// A sentence, if anything is left out.
    pub omission: Option<String>,
}

impl<'o> Shown<'o> {
    pub fn of(outcome: &'o Outcome) -> Self {
        let mut shown = Self { columns: columns(outcome), rows: Vec::new(), hulls: Vec::new(), omission: None };
        if let Some(best) = outcome.best_witness().filter(|_| outcome.count(Status::Unique) == 0) {
            shown.rows.push(Row { label: "best point, proved feasible".to_owned(), claim: &NO_CLAIM, sides: best });
        }
        let mut omitted = Vec::new();
        let most = (MOST_CELLS / shown.columns.len()).min(MOST_ROWS);
        for class in Class::present(&outcome.paving).filter(|class| outcome.listed && class.status != Status::Pending) {
            let boxes = outcome.paving.iter().filter(|(claim, _)| Class::of(claim) == class);
            let count = class.count(&outcome.paving);
            let most_apart = if outcome.head.kind == Kind::Optimum { MOST_OPTIMISERS } else { MOST_PIECES };
            if class.status > Status::Exists && count > most_apart {
                let title = format!("The {} lie within", class.boxes());
                shown.hulls.push((title, hull(boxes.map(|(_, sides)| sides), outcome.paving.dimension)));
                continue;
            }
            let row = |((claim, sides), number)| Row { label: format!("{class} {number}"), claim, sides };
            shown.rows.extend(boxes.zip(1..=most).map(row));
            if count > most as u64 {
                omitted.push(format!("{} more {class}", grouped(count - most as u64)));
            }
        }
        let hidden_columns = outcome.paving.dimension - shown.columns.len();
        if hidden_columns > 0 && shown.rows.len() + shown.hulls.len() > 0 {
            omitted.push(format!("{} more columns", grouped(hidden_columns as u64)));
        }
        shown.omission =
            (!omitted.is_empty()).then(|| format!("... and {}; a saved result has them all.", omitted.join(", ")));
        shown
    }

    #[cfg(feature = "internals")]
    pub fn cells(&self) -> Vec<Vec<String>> {
        use crate::interval::decimal::SURE_DIGITS;
        let line = |label: &str, cell: &dyn Fn(&Column) -> String| -> Vec<String> {
            [label.to_owned()].into_iter().chain(self.columns.iter().map(cell)).collect()
        };
        let mut lines = vec![line("", &|column| column.name.clone())];
        lines.extend(self.rows.iter().map(|row| line(&row.label, &|column| row.cell(column, SURE_DIGITS))));
        lines.extend(self.hulls.iter().map(|(title, hull)| line(title, &|column| outward(hull[column.side]))));
        lines.extend(self.omission.iter().map(|omission| vec![omission.clone()]));
        lines
    }

    pub fn write(&self, width: usize, out: &mut impl Write) -> io::Result<()> {
        if !self.rows.is_empty() {
            table::write(&self.rows, &self.columns, width, out)?;
        }
        for (title, hull) in &self.hulls {
            table::write_list(title, &self.columns, |column| outward(hull[column.side]), out)?;
        }
        self.omission.iter().try_for_each(|omission| writeln!(out, "\n{omission}"))
    }
}

/// The first variables, and then the first of the objectives and outputs.
fn columns(outcome: &Outcome) -> Vec<Column> {
    let variables = outcome.variables().len();
    let all = outcome.columns().into_iter().enumerate();
    let first = all.filter(|&(side, _)| {
        side < variables.min(MOST_VARIABLES) || (variables..variables + MOST_OUTPUTS).contains(&side)
    });
    first
        .map(|(side, name)| Column { name, side, is_variable: side < variables, scale: scale(outcome, side) })
        .collect()
}

/// See `Column::scale`. Sides that hold zero say nothing of it.
fn scale(outcome: &Outcome, side: usize) -> f64 {
    let sizes = outcome.paving.iter().take(MOST_ROWS).map(|(_, sides)| sides[side].mignitude());
    sizes.filter(|&size| size > 0.0).reduce(f64::max).map_or(1.0, |size| size.min(1.0))
}

fn hull<'s>(boxes: impl Iterator<Item = &'s [Interval]>, dimension: usize) -> Vec<Interval> {
    let mut hull = vec![Interval::EMPTY; dimension];
    for sides in boxes {
        for (own, side) in hull.iter_mut().zip(sides) {
            *own = own.hull(*side);
        }
    }
    hull
}
