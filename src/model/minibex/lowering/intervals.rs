//! Intervals in a model: as values that are not known, and as the ranges that stand after `in`.

use rustc_hash::FxHashMap;

use super::extent::Extent;
use super::scope::{Meaning, Scope};
use super::tensor::{Shape, Tensor};
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Expr, Form};
use crate::model::problem::Range;
use crate::model::problem::{Graph, Id};

/// An interval's lower and upper end; `None` is infinite.
type Ends = [Option<Id>; 2];

/// An expression's value, and what it stands for after `in`.
#[derive(Clone)]
pub struct Reading {
    pub value: Tensor,
    /// An entry is a key of `Intervals::ranges`, or else the one member of its range. Such a key takes
    /// no part in arithmetic, so `c + 0` and `[c, c]` are never mistaken for the range of `c`.
    pub range: Tensor,
}

impl From<Tensor> for Reading {
    fn from(value: Tensor) -> Self {
        Self { range: value.clone(), value }
    }
}

impl Reading {
    fn map(&self, rule: impl Fn(&Tensor) -> Tensor) -> Self {
        Self { value: rule(&self.value), range: rule(&self.range) }
    }
}

#[derive(Default)]
pub struct Intervals {
    /// The constant that stands for each interval that is written.
    written: FxHashMap<Id, Ends>,
    latest_written: Option<Id>,
    /// Each with whether it was computed, and not written as `[a, b]`.
    ranges: FxHashMap<Id, (Range, bool)>,
    /// Of the constants before `surveyed`, with every interval taken as a range.
    extents: FxHashMap<Id, Extent>,
    surveyed: Id,
    /// What `inf` and `sup` have given for a computed interval.
    ends: FxHashMap<Id, Ends>,
    /// For the constant of each ball, its centre.
    centres: FxHashMap<Id, Id>,
    /// Whether `inf`, `mid` or `sup` has given a number that is no double.
    pub has_inexact_measure: bool,
}

pub fn is_infinity(name: &str) -> bool {
    ["oo", "inf", "infinity", "∞"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

impl<'a> Scope<'a> {
    /// The sign of an infinity, if that is what `expr` is.
    fn infinity(&mut self, expr: &Expr<'_>) -> Option<f64> {
        match &expr.form {
            Form::Name(name) if is_infinity(name) && self.look_up(name).is_none() => Some(f64::INFINITY),
            Form::Double(value) if value.is_infinite() => Some(*value),
            Form::Negate(inner) => self.infinity(inner).map(|value| -value),
            _ => None,
        }
    }

    /// A bound of an interval: its node unless it is infinite, and its enclosure.
    fn bound_of_interval(&mut self, expr: &'a Expr<'a>) -> Checked<(Option<Id>, Interval)> {
        if let Some(infinity) = self.infinity(expr) {
            return Ok((None, Interval::point(infinity)));
        }
        let id = self.scalar(expr)?;
        Ok((Some(id), self.constant(expr.at, id, "a bound")?))
    }

    /// A new value that is not known.
    fn unknown(&mut self, outer: Interval, ends: Ends) -> Id {
        let id = self.graph.thick(outer);
        self.intervals.written.insert(id, ends);
        self.intervals.latest_written = Some(id);
        id
    }

    /// `[from, to]`.
    pub fn interval(&mut self, at: u32, from: &'a Expr<'a>, to: &'a Expr<'a>) -> Checked<Id> {
        let (first, lo) = self.bound_of_interval(from)?;
        let (last, hi) = self.bound_of_interval(to)?;
        let outer = Interval::span(lo, hi);
        if outer.is_empty() || lo.lo == f64::INFINITY || hi.hi == f64::NEG_INFINITY {
            return fault(at, "this interval is empty: write its lower bound first; a list is written `(a; b)`");
        }
        if let Some(id) = first.filter(|_| first == last) {
            return Ok(id);
        }
        let is_uncertain = [first, last].into_iter().flatten().any(|id| self.graph.is_thick(id));
        if lo.hi > hi.lo && !is_uncertain {
            self.warn(at, "rounding hides whether this interval is empty, so nothing is proved of its points");
        }
        self.is_revised |= outer.lo == outer.hi || lo.hi == f64::INFINITY || hi.lo == f64::NEG_INFINITY;
        // An enclosure of one double would be taken for that double, which the interval may not hold.
        Ok(self.unknown(if outer.lo == outer.hi { lo.hull(hi) } else { outer }, [first, last]))
    }

    /// `<centre, radius>`, as `centre + abs(radius) * [-1, 1]`.
    pub fn ball(&mut self, at: u32, centre: &'a Expr<'a>, radius: &'a Expr<'a>) -> Checked<Tensor> {
        let centres = self.expand(centre)?;
        let radius = self.scalar(radius)?;
        self.constant(at, radius, "a radius")?;
        self.spend(at, centres.entries.len())?;
        let size = self.graph.apply(Op::Abs, &[radius]);
        let mut entries = Vec::new();
        for &centre in centres.entries.iter() {
            self.constant(at, centre, "a centre")?;
            let share = self.unknown(Interval::UNIT, [Some(Graph::MINUS_ONE), Some(Graph::ONE)]);
            let offset = self.graph.mul(size, share);
            let ball = self.graph.add(centre, offset);
            self.intervals.centres.insert(ball, centre);
            entries.push(ball);
        }
        self.is_revised |= entries.len() > 1;
        Ok(Tensor::new(centres.shape, entries))
    }

    /// Expands an expression that may come to stand after `in`.
    pub fn read(&mut self, expr: &'a Expr<'a>) -> Checked<Reading> {
        self.nested(expr.at, |scope| match &expr.form {
            Form::Name(name) => match scope.look_up(name) {
                Some((Meaning::Constant(reading) | Meaning::Local(reading), _)) => Ok(reading),
                _ => scope.computed(expr),
            },
            Form::Transpose(inner) => {
                let inner = scope.read(inner)?;
                scope.spend(expr.at, inner.value.entries.len())?;
                Ok(inner.map(Tensor::transposed))
            }
            Form::Row(elements) | Form::Column(elements) => {
                let mut values = Vec::new();
                let mut ranges = Vec::new();
                for element in elements {
                    let part = scope.read(element)?;
                    scope.spend(expr.at, part.value.entries.len())?;
                    values.push(part.value);
                    ranges.push(part.range);
                }
                Ok(Reading { value: Self::joined(expr, values)?, range: Self::joined(expr, ranges)? })
            }
            Form::Apply { target, arguments, first } if !scope.is_call(target, *first) => {
                let whole = scope.read(target)?;
                let selection = scope.selection(target, whole.value.shape, arguments, *first)?;
                Ok(whole.map(|tensor| tensor.slice(selection.clone())))
            }
            _ => scope.computed(expr),
        })
    }

    /// The intervals that are written in `expr` are ranges, and all others are fixed values.
    fn computed(&mut self, expr: &'a Expr<'a>) -> Checked<Reading> {
        let start = self.graph.size() as Id;
        let value = self.form(expr)?;
        if !self.has_written_since(start) {
            return Ok(value.into());
        }
        let mut extents = FxHashMap::<Id, Extent>::default();
        for id in start..self.graph.size() as Id {
            let extent = match self.intervals.written.get(&id) {
                Some(ends) => {
                    let [from, to] = ends.map(|end| self.graph.value(end?));
                    Some(Extent::between(from, to))
                }
                None => Extent::of(&self.graph, id, self.cardinals.get(&id), |operand| extents.get(&operand).copied()),
            };
            extents.extend(extent.map(|extent| (id, extent)));
        }
        let mut keys = value.entries.to_vec();
        for key in &mut keys {
            if let Some((extent, outer)) = extents.get(key).zip(self.graph.value(*key)) {
                *key = self.graph.thick(outer);
                self.intervals.ranges.insert(*key, (extent.range(outer), !matches!(expr.form, Form::Interval(_))));
            }
        }
        Ok(Reading { range: Tensor::new(value.shape, keys), value })
    }

    pub fn has_written_since(&self, start: Id) -> bool {
        self.intervals.latest_written >= Some(start)
    }

    /// What an entry of `Reading::range` stands for, unless that is one number without uncertainty.
    pub fn proper_range(&mut self, at: u32, key: Id) -> Option<Range> {
        if let Some(&(range, is_computed)) = self.intervals.ranges.get(&key) {
            self.is_revised |= is_computed && range.inner != range.outer;
            return Some(range);
        }
        if !self.graph.is_thick(key) {
            return None;
        }
        self.is_revised = true;
        self.warn(
            at,
            "this is one value that is not known, so no point is proved to be in it; for a range, compute \
             its bounds from `inf` and `sup`, as in `[2*inf(c), 2*sup(c)]`",
        );
        self.graph.value(key).map(Range::of_one)
    }

    /// What an entry of `Reading::range` stands for.
    pub fn range(&mut self, at: u32, key: Id) -> Range {
        self.proper_range(at, key).unwrap_or(Range::of_one(self.graph.value(key).unwrap_or(Interval::ENTIRE)))
    }

    /// A value that is not known, anywhere that `id` may be, and independent of it.
    pub fn independent_copy(&mut self, id: Id) -> Id {
        let ends = [0, 1].map(|end| self.end(id, end));
        self.unknown(self.graph.value(id).unwrap_or(Interval::ENTIRE), ends)
    }

    /// The lower (0) or upper (1) end of a constant, over all values of the intervals in it.
    pub fn end(&mut self, mut id: Id, end: usize) -> Option<Id> {
        while let Some(ends) = self.intervals.written.get(&id) {
            id = ends[end]?;
        }
        if !self.graph.is_thick(id) {
            return Some(id);
        }
        if !self.intervals.ends.contains_key(&id) {
            let outer = self.graph.value(id)?;
            let extent = self.widest_extent(id).unwrap_or(Extent::point(outer));
            let [low, high] = extent.members.map(|member| member.meet(outer));
            let enclosures = [Interval::span(outer, low), Interval::span(high, outer)];
            // An end that is known less well than to rounding must be searched like an interval constant.
            let mut constant = |enclosure| self.graph.enclosed(enclosure, Range::of_one(enclosure).is_blurred());
            let ends = [0, 1].map(|end| (!extent.endless[end]).then(|| constant(enclosures[end])));
            self.intervals.ends.insert(id, ends);
        }
        self.intervals.ends[&id][end]
    }

    fn widest_extent(&mut self, wanted: Id) -> Option<Extent> {
        let Intervals { written, extents, surveyed, .. } = &mut self.intervals;
        for id in *surveyed..=wanted {
            let known = |operand: Id| extents.get(&operand).copied();
            let extent = match written.get(&id) {
                Some(ends) => {
                    let outermost = |end: usize| {
                        let bound = ends[end]?;
                        let extent = known(bound).or(self.graph.value(bound).map(Extent::point))?;
                        (!extent.endless[end]).then_some(extent.members[end])
                    };
                    Some(Extent::between(outermost(0), outermost(1)))
                }
                None => Extent::of(&self.graph, id, self.cardinals.get(&id), known),
            };
            extents.extend(extent.map(|extent| (id, extent)));
        }
        *surveyed = (*surveyed).max(wanted + 1);
        extents.get(&wanted).copied()
    }

    /// The built-in function `inf`, `mid` or `sup`.
    pub fn measure(&mut self, at: u32, name: &str, id: Id) -> Checked<Id> {
        let outer = self.constant(at, id, "the argument")?;
        let centre = self.intervals.centres.get(&id).copied().filter(|&centre| !self.graph.is_thick(centre));
        if let ("mid", Some(centre)) = (name, centre) {
            return Ok(centre);
        }
        let measured = match (name, [0, 1].map(|end| self.end(id, end))) {
            ("inf", [Some(end), _]) | ("sup", [_, Some(end)]) => end,
            ("mid", [Some(from), Some(to)]) if from == to => from,
            ("mid", [Some(from), Some(to)]) => {
                let half = self.graph.double(0.5);
                let [from, to] = [from, to].map(|end| self.graph.mul(half, end));
                self.graph.add(from, to)
            }
            ("mid", _) => self.graph.double(outer.mid()),
            _ => return fault(at, "this bound is infinite"),
        };
        let is_inexact = self.graph.value(measured).is_some_and(|value| value.lo < value.hi);
        self.is_revised |= is_inexact;
        self.intervals.has_inexact_measure |= is_inexact;
        Ok(measured)
    }

    /// Warns if `expr` is an interval that stands where a list of two numbers could.
    pub fn warn_if_meant_as_list(&mut self, expr: &Expr<'_>, wanted: Shape) {
        if matches!(expr.form, Form::Interval(_)) && wanted.count() == 2 {
            let list = as_list(&self.text[expr.at as usize..], if wanted.0[1] == 1 { ", " } else { "; " });
            self.warn(expr.at, format!("this is an interval; for a list of two numbers, write `{list}`"));
        }
    }
}

/// The interval that `text` starts with, as a list.
fn as_list(text: &str, separator: &str) -> String {
    const LONGEST: usize = 60;
    let mut parts = vec![String::new()];
    let mut depth = 0;
    for c in text.chars().skip(1).take(LONGEST) {
        match c {
            ']' if depth == 0 => {
                return format!("({})", parts.iter().map(|part| part.trim()).collect::<Vec<_>>().join(separator));
            }
            ',' if depth == 0 => parts.push(String::new()),
            _ => {
                depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
                parts.last_mut().expect("there is always a part").push(c);
            }
        }
    }
    format!("(a{separator}b)")
}
