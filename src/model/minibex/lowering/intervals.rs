//! Intervals as values that are not known: `[a, b]` and `<centre, radius>`, and their `inf`, `mid` and `sup`.

use super::scope::Scope;
use super::value::ends::Ends;
use super::value::tensor::{Shape, Tensor};
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Expr, Form};
use crate::model::problem::{Graph, Id};

/// A bound of an interval, as it is written.
struct Bound {
    /// `None` if it is infinite.
    node: Option<Id>,
    enclosure: Interval,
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

    fn bound(&mut self, expr: &'a Expr<'a>) -> Checked<Bound> {
        if let Some(infinity) = self.infinity(expr) {
            return Ok(Bound { node: None, enclosure: Interval::point(infinity) });
        }
        let id = self.scalar(expr)?;
        Ok(Bound { node: Some(id), enclosure: self.constant(expr.at, id, "a bound")? })
    }

    /// `[from, to]`.
    pub fn interval(&mut self, at: u32, from: &'a Expr<'a>, to: &'a Expr<'a>) -> Checked<Id> {
        let Bound { node: lower, enclosure: lo } = self.bound(from)?;
        let Bound { node: upper, enclosure: hi } = self.bound(to)?;
        let outer = Interval::span(lo, hi);
        if outer.is_empty() || lo.lo == f64::INFINITY || hi.hi == f64::NEG_INFINITY {
            return fault(at, "this interval is empty: write its lower bound first; a list is written `(a; b)`");
        }
        if let Some(id) = lower
            && lower == upper
        {
            return Ok(id);
        }
        let is_uncertain = [lower, upper].into_iter().flatten().any(|id| self.graph.is_thick(id));
        if lo.hi > hi.lo && !is_uncertain {
            self.warn(at, "rounding hides whether this interval is empty, so nothing is proved of its points");
        }
        self.is_revised |= outer.lo == outer.hi || lo.hi == f64::INFINITY || hi.lo == f64::NEG_INFINITY;
        // An enclosure of one double would be taken for that double, which the interval may not hold.
        let outer = if outer.lo == outer.hi { lo.hull(hi) } else { outer };
        Ok(self.intervals.unknown(&mut self.graph, outer, Ends { lower, upper }))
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
            let ends = Ends { lower: Some(Graph::MINUS_ONE), upper: Some(Graph::ONE) };
            let share = self.intervals.unknown(&mut self.graph, Interval::UNIT, ends);
            let offset = self.graph.mul(size, share);
            let ball = self.graph.add(centre, offset);
            self.intervals.centres.insert(ball, centre);
            entries.push(ball);
        }
        self.is_revised |= entries.len() > 1;
        Ok(Tensor::new(centres.shape, entries))
    }

    /// A value that is not known, anywhere that `id` may be, and independent of it.
    pub fn independent_copy(&mut self, id: Id) -> Id {
        let ends = self.intervals.ends(&mut self.graph, &self.composites, id);
        let outer = self.graph.value(id).unwrap_or(Interval::ENTIRE);
        self.intervals.unknown(&mut self.graph, outer, ends)
    }

    /// The built-in function `inf`, `mid` or `sup`.
    pub fn measure(&mut self, at: u32, name: &str, id: Id) -> Checked<Id> {
        let outer = self.constant(at, id, "the argument")?;
        let centre = self.intervals.centres.get(&id).copied().filter(|&centre| !self.graph.is_thick(centre));
        if let ("mid", Some(centre)) = (name, centre) {
            return Ok(centre);
        }
        let Ends { lower, upper } = self.intervals.ends(&mut self.graph, &self.composites, id);
        let measured = match (name, lower, upper) {
            ("inf", Some(end), _) | ("sup", _, Some(end)) => end,
            ("mid", Some(from), Some(to)) if from == to => from,
            ("mid", Some(from), Some(to)) => {
                let half = self.graph.double(0.5);
                let [from, to] = [from, to].map(|end| self.graph.mul(half, end));
                self.graph.add(from, to)
            }
            ("mid", ..) => self.graph.double(outer.mid()),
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
            let list = as_list(&self.text[expr.at as usize..], if wanted.rows == 1 { ", " } else { "; " });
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
