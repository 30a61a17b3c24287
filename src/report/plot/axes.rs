//! Which sides of the boxes a picture shows.

use crate::error::{Error, printable};
use crate::goal::Kind;

/// An error lists no more names than this.
const MOST_NAMES: usize = 12;

#[derive(Clone, Copy)]
pub struct Axes {
    pub(super) across: usize,
    pub(super) up: Option<usize>,
}

impl Axes {
    /// Each name is one of the `columns`, whatever its spaces, or else its number from one.
    pub fn choose(columns: &[String], variables: usize, kind: Kind, wanted: Option<&str>) -> Result<Self, Error> {
        let Some(wanted) = wanted else { return Ok(Self::by_default(columns.len(), variables, kind)) };
        Self::named(columns, wanted).ok_or_else(|| {
            let more = if columns.len() > MOST_NAMES { ", ..." } else { "" };
            let names = columns[..columns.len().min(MOST_NAMES)].join(", ") + more;
            Error::input(printable(&format!("--axes {wanted}: expected one or two of {names}, with a comma between")))
        })
    }

    /// A Pareto front, or else the first two sides.
    fn by_default(columns: usize, variables: usize, kind: Kind) -> Self {
        if kind == Kind::Pareto && columns > variables + 1 {
            Self { across: variables, up: Some(variables + 1) }
        } else {
            Self { across: 0, up: (columns > 1).then_some(1) }
        }
    }

    fn named(columns: &[String], wanted: &str) -> Option<Self> {
        // A name may have commas of its own, as `A(1,2)` has.
        for (comma, _) in wanted.match_indices(',') {
            if let Some(across) = find(columns, &wanted[..comma])
                && let Some(up) = find(columns, &wanted[comma + 1..])
            {
                return Some(Self { across, up: Some(up) });
            }
        }
        Some(Self { across: find(columns, wanted)?, up: None })
    }
}

fn find(columns: &[String], name: &str) -> Option<usize> {
    let named = columns.iter().position(|column| column.replace(' ', "") == name.replace(' ', ""));
    named.or_else(|| name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < columns.len()))
}
