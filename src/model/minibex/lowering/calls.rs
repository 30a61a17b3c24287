//! What follows an expression in parentheses or brackets: a function's arguments, or indices.

use std::ops::Range;

use super::scope::{Callee, Frame, Meaning, Scope};
use super::value::tensor::{Shape, Tensor};
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Expr, Form};

impl<'a> Scope<'a> {
    /// Whether what follows `target` is arguments, and not indices.
    pub fn is_call(&mut self, target: &Expr<'_>, first: i64) -> bool {
        let (Form::Name(name), 1) = (&target.form, first) else { return false };
        matches!(self.look_up(name), None | Some(Meaning::Function(_)))
    }

    pub fn application(&mut self, target: &'a Expr<'a>, arguments: &'a [Argument<'a>], first: i64) -> Checked<Tensor> {
        if let (Form::Name(name), 1) = (&target.form, first) {
            match self.look_up(name) {
                Some(Meaning::Function(callee)) => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.call(target.at, &callee, values);
                }
                None => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.built_in(target.at, name, &values);
                }
                Some(Meaning::Constant(_) | Meaning::Local(_)) => {}
            }
        }
        let value = self.expand(target)?;
        Ok(value.slice(self.selection(target, value.shape, arguments, first)?))
    }

    /// The layers, rows and columns of `target` that the indices pick.
    pub fn selection(
        &mut self,
        target: &Expr<'_>,
        shape: Shape,
        arguments: &'a [Argument<'a>],
        first: i64,
    ) -> Checked<[Range<usize>; 3]> {
        let Some(axes) = shape.axes(arguments.len()) else {
            return fault(target.at, format!("too many indices for {shape}"));
        };
        let mut ranges = shape.sizes().map(|size| 0..size);
        for (axis, argument) in axes.zip(arguments) {
            let (from, to) = match argument {
                Argument::All => continue,
                Argument::Value(index)
                    if shape.count() == 1 && !matches!(target.form, Form::Name(_) | Form::Apply { .. }) =>
                {
                    return fault(index.at, "a scalar takes no index; write a product with `*`");
                }
                Argument::Value(index) => (index, None),
                Argument::Range(ends) => (&ends[0], Some(&ends[1])),
            };
            let start = self.integer(from, "an index")?;
            let stop = to.map_or(Ok(start), |to| self.integer(to, "an index"))?;
            let last = ranges[axis].end as i64 - 1 + first;
            if start < first || stop > last || start > stop {
                let shown = if start == stop { start.to_string() } else { format!("{start}:{stop}") };
                return fault(from.at, format!("the index {shown} is outside {first} to {last}"));
            }
            ranges[axis] = (start - first) as usize..(stop - first + 1) as usize;
        }
        self.spend(target.at, ranges.iter().map(Range::len).product::<usize>() - 1)?;
        Ok(ranges)
    }

    fn arguments(&mut self, at: u32, arguments: &'a [Argument<'a>]) -> Checked<Vec<Tensor>> {
        let value = |argument: &'a Argument<'a>| match argument {
            Argument::Value(value) => self.expand(value),
            _ => fault(at, "a range with `:` is no argument of a function"),
        };
        arguments.iter().map(value).collect()
    }

    /// Writes the function's body out.
    fn call(&mut self, at: u32, callee: &Callee<'a>, mut values: Vec<Tensor>) -> Checked<Tensor> {
        let function = callee.function;
        let name = function.name.text;
        let wanted = function.parameters.len();
        if values.len() != wanted {
            return fault(at, format!("`{name}` takes {wanted} argument(s), not {}", values.len()));
        }
        let substitution =
            callee.differentiated.as_ref().map(|names| self.separate_arguments(function, names, &mut values));
        self.frame = Frame { globals: callee.globals, locals: self.bindings.count() };
        for (parameter, value) in function.parameters.iter().zip(values) {
            let shape = self.shape(parameter)?;
            if shape != value.shape {
                return fault(
                    at,
                    format!("`{}` of `{name}` must be {shape}, not {}", parameter.name.text, value.shape),
                );
            }
            self.bindings.bind(parameter.name, Meaning::Local(value.into()));
        }
        for (name, value) in &function.assignments {
            let value = self.expand(value)?;
            self.bindings.bind(*name, Meaning::Local(value.into()));
        }
        let result = self.expand(&function.result)?;
        for (name, _) in &function.assignments {
            self.warn_if_unused(*name);
        }
        self.restore_arguments(at, result, &substitution.unwrap_or_default())
    }
}
