//! Expressions as the ranges that stand after `in`.

use super::scope::{Meaning, Scope};
use super::value::interval_table::KeyedRange;
use super::value::tensor::{RangedValue, Tensor};
use crate::interval::{Arithmetic, Interval};
use crate::model::input::remark::Checked;
use crate::model::minibex::reading::syntax::{Expr, Form};
use crate::model::problem::{Id, Range};

impl<'a> Scope<'a> {
    /// Expands an expression that may come to stand after `in`.
    pub fn expand_with_range(&mut self, expr: &'a Expr<'a>) -> Checked<RangedValue> {
        self.nested(expr.at, |scope| match &expr.form {
            Form::Name(name) => match scope.look_up(name) {
                Some(Meaning::Constant(named) | Meaning::Local(named)) => Ok(named),
                _ => scope.computed(expr),
            },
            Form::Transpose(inner) => {
                let inner = scope.expand_with_range(inner)?;
                scope.spend(expr.at, inner.value.entries.len())?;
                Ok(inner.map(Tensor::transposed))
            }
            Form::Row(elements) | Form::Column(elements) => {
                let mut values = Vec::new();
                let mut ranges = Vec::new();
                for element in elements {
                    let part = scope.expand_with_range(element)?;
                    scope.spend(expr.at, part.value.entries.len())?;
                    values.push(part.value);
                    ranges.push(part.range);
                }
                Ok(RangedValue { value: Self::joined(expr, values)?, range: Self::joined(expr, ranges)? })
            }
            Form::Apply { target, arguments, first } if !scope.is_call(target, *first) => {
                let whole = scope.expand_with_range(target)?;
                let selection = scope.selection(target, whole.value.shape, arguments, *first)?;
                Ok(whole.map(|tensor| tensor.slice(selection.clone())))
            }
            _ => scope.computed(expr),
        })
    }

    /// The intervals that are written in `expr` are ranges, and all others are fixed values.
    fn computed(&mut self, expr: &'a Expr<'a>) -> Checked<RangedValue> {
        let start = self.graph.size() as Id;
        let value = self.form(expr)?;
        if !self.intervals.has_written_since(start) {
            return Ok(value.into());
        }
        let extents = self.intervals.extents_since(&self.graph, &self.composites, start);
        let is_computed = !matches!(expr.form, Form::Interval(_));
        let mut keys = value.entries.to_vec();
        for key in &mut keys {
            if let Some((extent, outer)) = extents.get(key).zip(self.graph.value(*key)) {
                let mut range = extent.range(outer);
                if range.inner != range.outer {
                    range.written =
                        self.intervals.written_ends(*key).map(|end| end.filter(|&end| !self.graph.is_thick(end)));
                }
                *key = self.graph.thick(outer);
                self.intervals.ranges.insert(*key, KeyedRange { range, is_computed });
            }
        }
        Ok(RangedValue { range: Tensor::new(value.shape, keys), value })
    }

    /// What an entry of `RangedValue::range` stands for, unless that is one number without uncertainty.
    pub fn proper_range(&mut self, at: u32, key: Id) -> Option<Range> {
        if let Some(&KeyedRange { range, is_computed }) = self.intervals.ranges.get(&key) {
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

    /// What an entry of `RangedValue::range` stands for.
    pub fn range(&mut self, at: u32, key: Id) -> Range {
        self.proper_range(at, key).unwrap_or_else(|| {
            let range = Range::of_one(self.graph.value(key).unwrap_or(Interval::ENTIRE));
            Range { written: [range.inner.is_empty().then_some(key); 2], ..range }
        })
    }
}
