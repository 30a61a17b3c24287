//! What a picture shows: which sides of the boxes, over what ranges, and on what scales.

use crate::error::{Error, printable};
use crate::goal::Kind;
use crate::interval::Interval;

/// An error lists no more names than this.
const MOST_NAMES: usize = 12;
/// Bounds beyond this are drawn as if they were infinite.
pub(super) const FARTHEST: f64 = 1e290;

/// The options of a picture, as they were given.
#[derive(Clone, Copy, Default)]
pub struct Wishes<'w> {
    pub axes: Option<&'w str>,
    /// Each as `NAME=LOW:HIGH`.
    pub ranges: &'w [String],
    pub logarithmic: &'w [String],
}

#[derive(Clone)]
pub struct View {
    pub(super) across: usize,
    pub(super) up: Option<usize>,
    /// By side.
    pub(super) ranges: Vec<Option<Interval>>,
    pub(super) is_logarithmic: Vec<bool>,
}

struct Columns<'c>(&'c [String]);

impl Columns<'_> {
    /// By its name, whatever its spaces, or else by its number from one.
    fn find(&self, name: &str) -> Option<usize> {
        let named = self.0.iter().position(|column| column.replace(' ', "") == name.replace(' ', ""));
        named.or_else(|| name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < self.0.len()))
    }

    /// One or two, with a comma between. A name may have commas of its own, as `A(1,2)` has.
    fn pair(&self, option: &str, wanted: &str) -> Result<(usize, Option<usize>), Error> {
        let both = |(comma, _)| Some((self.find(&wanted[..comma])?, Some(self.find(&wanted[comma + 1..])?)));
        let found = wanted.match_indices(',').find_map(both).or_else(|| Some((self.find(wanted)?, None)));
        found.ok_or_else(|| {
            refusal(option, wanted, &format!("expected one or two of {}, with a comma between", self.names()))
        })
    }

    fn range(&self, wanted: &str) -> Result<(usize, Interval), Error> {
        let refuse = |why: &str| refusal("--range", wanted, why);
        let (name, bounds) = wanted.rsplit_once('=').ok_or_else(|| refuse("expected NAME=LOW:HIGH, as in x=0:2.5"))?;
        let side =
            self.find(name).ok_or_else(|| refuse(&format!("expected one of {} before the `=`", self.names())))?;
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.abs() < FARTHEST);
        match bounds.split_once(':').and_then(|(lo, hi)| number(lo).zip(number(hi))) {
            Some((lo, hi)) if hi - lo > (1e-12 * lo.abs()).max(1e-290) => Ok((side, Interval::new(lo, hi))),
            Some(_) => Err(refuse("the first number must be clearly below the second")),
            None => Err(refuse("expected two finite numbers after the `=`, as in x=0:2.5")),
        }
    }

    fn names(&self) -> String {
        let more = if self.0.len() > MOST_NAMES { ", ..." } else { "" };
        self.0[..self.0.len().min(MOST_NAMES)].join(", ") + more
    }
}

fn refusal(option: &str, value: &str, why: &str) -> Error {
    Error::input(printable(&format!("{option} {value}: {why}")))
}

impl View {
    /// The first so many `columns` are the `variables`. By default it shows a Pareto front, or else the first two sides.
    pub fn choose(columns: &[String], variables: usize, kind: Kind, wishes: Wishes<'_>) -> Result<Self, Error> {
        let count = columns.len();
        let columns = Columns(columns);
        let (across, up) = match wishes.axes {
            Some(wanted) => columns.pair("--axes", wanted)?,
            None if kind == Kind::Pareto && count > variables + 1 => (variables, Some(variables + 1)),
            None => (0, (count > 1).then_some(1)),
        };
        let mut view = Self { across, up, ranges: vec![None; count], is_logarithmic: vec![false; count] };
        for wanted in wishes.logarithmic {
            let (first, second) = columns.pair("--log", wanted)?;
            for side in [first].into_iter().chain(second) {
                view.is_logarithmic[side] = true;
            }
        }
        for wanted in wishes.ranges {
            let (side, range) = columns.range(wanted)?;
            if view.is_logarithmic[side] && range.lo <= 0.0 {
                return Err(refusal("--range", wanted, "a logarithmic axis has only positive numbers"));
            }
            view.ranges[side] = Some(range);
        }
        Ok(view)
    }
}
