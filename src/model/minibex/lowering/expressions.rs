//! Expressions to nodes of the graph.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::intervals::is_infinity;
use super::scope::{Frame, Meaning, Scope};
use super::tensor::{Shape, Tensor};
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Counter, Expr, Form, Function};
use crate::model::problem::{Graph, Id};

impl<'a> Scope<'a> {
    pub fn expand(&mut self, expr: &'a Expr<'a>) -> Checked<Tensor> {
        self.nested(expr.at, |scope| scope.form(expr))
    }

    pub fn scalar(&mut self, expr: &'a Expr<'a>) -> Checked<Id> {
        let value = self.expand(expr)?;
        value.scalar().map_or_else(|| fault(expr.at, format!("expected a scalar, found {}", value.shape)), Ok)
    }

    pub fn integer(&mut self, expr: &'a Expr<'a>, what: &str) -> Checked<i64> {
        let id = self.scalar(expr)?;
        let value = self.constant(expr.at, id, what)?;
        if value.lo != value.hi || value.lo.fract() != 0.0 {
            return fault(expr.at, format!("{what} must be exactly an integer"));
        }
        Ok(value.lo.clamp(-1e18, 1e18) as i64)
    }

    /// Runs `body` for each value of the counter.
    pub fn repeat(&mut self, counter: &'a Counter<'a>, mut body: impl FnMut(&mut Self) -> Checked<()>) -> Checked<()> {
        let (from, to) = (self.integer(&counter.from, "a loop's start")?, self.integer(&counter.to, "a loop's end")?);
        self.spend(counter.name.at, (to - from + 1).max(0) as usize)?;
        (from..=to).try_for_each(|i| {
            self.nested(counter.name.at, |scope| {
                let value = scope.graph.double(i as f64);
                scope.declare(counter.name, Meaning::Local(Tensor::from(value).into()))?;
                body(scope)
            })
        })
    }

    pub fn form(&mut self, expr: &'a Expr<'a>) -> Checked<Tensor> {
        let at = expr.at;
        match &expr.form {
            Form::Decimal(decimal) => Ok(self.graph.decimal(decimal).into()),
            Form::Double(value) if value.is_finite() => Ok(self.graph.double(*value).into()),
            Form::Double(_) => fault(at, "these bits are no finite number"),
            Form::Name(name) => self.named(at, name),
            Form::Chain(first, rest) => self.chain(first, rest),
            Form::Negate(inner) => {
                let inner = self.expand(inner)?;
                self.map(at, &inner, Graph::neg)
            }
            Form::Transpose(inner) => {
                let inner = self.expand(inner)?;
                self.spend(at, inner.entries.len())?;
                Ok(inner.transposed())
            }
            Form::Apply { target, arguments, first } => self.application(target, arguments, *first),
            Form::Sum(counter, term) => {
                let mut sum = None;
                self.repeat(counter, |scope| {
                    let term = scope.expand(term)?;
                    sum = Some(if let Some(sum) = &sum { scope.binary(at, '+', sum, &term)? } else { term });
                    Ok(())
                })?;
                Ok(sum.unwrap_or(Graph::ZERO.into()))
            }
            Form::Row(elements) | Form::Column(elements) => {
                let mut parts = Vec::new();
                for element in elements {
                    let part = self.expand(element)?;
                    self.spend(at, part.entries.len())?;
                    parts.push(part);
                }
                Self::joined(expr, parts)
            }
            Form::Interval(ends) => Ok(self.interval(at, &ends[0], &ends[1])?.into()),
            Form::Ball(parts) => self.ball(at, &parts[0], &parts[1]),
        }
    }

    fn chain(&mut self, first: &'a Expr<'a>, rest: &'a [(char, u32, Expr<'a>)]) -> Checked<Tensor> {
        let mut left = self.expand(first)?;
        for (place, (operator, at, operand)) in rest.iter().enumerate() {
            let right = self.expand(operand)?;
            if *operator == '*' {
                self.warn_if_meant_as_list(operand, left.shape);
            }
            if *operator == '*' && place == 0 {
                self.warn_if_meant_as_list(first, right.shape);
            }
            left = self.binary(*at, *operator, &left, &right)?;
        }
        Ok(left)
    }

    /// The row or the column `expr`, from the values of its elements.
    pub fn joined(expr: &Expr<'_>, parts: Vec<Tensor>) -> Checked<Tensor> {
        let turn = |part: Tensor| if matches!(expr.form, Form::Row(_)) { part.transposed() } else { part };
        match Tensor::stacked(&parts.into_iter().map(turn).collect::<Vec<_>>()) {
            Some(whole) => Ok(turn(whole)),
            None => fault(expr.at, "these parts differ in size"),
        }
    }

    fn named(&mut self, at: u32, name: &str) -> Checked<Tensor> {
        match self.look_up(name) {
            Some((Meaning::Constant(reading) | Meaning::Local(reading), _)) => Ok(reading.value),
            Some(_) => fault(at, format!("the function `{name}` needs its arguments")),
            None if name.eq_ignore_ascii_case("pi") || name == "π" => Ok(Graph::PI.into()),
            None if is_infinity(name) && name.len() < 3 => fault(at, "`oo` can only be a bound of an interval"),
            None => fault(
                at,
                match self.resembling(name) {
                    Some(known) if known == name => {
                        format!("`{name}` cannot be seen inside this function; pass it as an argument")
                    }
                    Some(known) => format!("`{name}` is not declared; did you mean `{known}`?"),
                    None => format!("`{name}` is not declared; add it to `variables` or `constants`"),
                },
            ),
        }
    }

    pub fn map(&mut self, at: u32, value: &Tensor, mut rule: impl FnMut(&mut Graph, Id) -> Id) -> Checked<Tensor> {
        self.spend(at, value.entries.len())?;
        let result = Tensor::new(value.shape, value.entries.iter().map(|&id| rule(&mut self.graph, id)));
        self.defined(at, result)
    }

    pub fn defined(&self, at: u32, value: Tensor) -> Checked<Tensor> {
        if value.entries.iter().any(|&id| self.graph.is_undefined(id)) {
            return fault(
                at,
                "this is undefined: it divides by zero, or its argument is outside the function's domain",
            );
        }
        Ok(value)
    }

    fn zip(&mut self, at: u32, a: &Tensor, b: &Tensor, rule: fn(&mut Graph, Id, Id) -> Id) -> Checked<Tensor> {
        let mut others = b.entries.iter().cycle();
        self.map(at, a, |graph, id| others.next().map_or(id, |&other| rule(graph, id, other)))
    }

    pub fn binary(&mut self, at: u32, operator: char, a: &Tensor, b: &Tensor) -> Checked<Tensor> {
        let ([layers, rows, inner], [other_layers, other_rows, columns]) = (a.shape.0, b.shape.0);
        match (operator, a.scalar(), b.scalar()) {
            ('+', ..) if a.shape == b.shape => self.zip(at, a, b, Graph::add),
            ('-', ..) if a.shape == b.shape => self.zip(at, a, b, Graph::sub),
            ('*', _, Some(_)) => self.zip(at, a, b, Graph::mul),
            ('*', Some(_), _) => self.zip(at, b, a, Graph::mul),
            ('/', _, Some(_)) => self.zip(at, a, b, Graph::div),
            ('^', Some(base), Some(exponent)) => self.power(at, base, exponent),
            ('*', ..) if inner == other_rows && layers == 1 && other_layers == 1 => {
                self.spend(at, (2 * inner).saturating_mul(rows).saturating_mul(columns))?;
                let entry = |k: usize| {
                    (0..inner).fold(Graph::ZERO, |sum, i| {
                        let term =
                            self.graph.mul(a.entries[k / columns * inner + i], b.entries[i * columns + k % columns]);
                        self.graph.add(sum, term)
                    })
                };
                Ok(Tensor::new(Shape::matrix(rows, columns), (0..rows * columns).map(entry)))
            }
            // IBEX reads the product of two columns as their dot product.
            ('*', ..) if a.shape == b.shape && a.shape.is_vector() && inner == 1 => {
                self.binary(at, '*', &a.transposed(), b)
            }
            _ => fault(at, format!("`{operator}` cannot join {} and {}", a.shape, b.shape)),
        }
    }

    /// Whether what follows `target` is arguments, and not indices.
    pub fn is_call(&mut self, target: &Expr<'_>, first: i64) -> bool {
        let (Form::Name(name), 1) = (&target.form, first) else { return false };
        matches!(self.look_up(name), None | Some((Meaning::Function(..), _)))
    }

    fn application(&mut self, target: &'a Expr<'a>, arguments: &'a [Argument<'a>], first: i64) -> Checked<Tensor> {
        if let (Form::Name(name), 1) = (&target.form, first) {
            match self.look_up(name) {
                Some((Meaning::Function(function, differentiated), globals)) => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.call(target.at, function, differentiated.as_deref(), globals, values);
                }
                None => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.built_in(target.at, name, &values);
                }
                _ => {}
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
        let mut ranges = shape.0.map(|size| 0..size);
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

    /// Writes the function's body out. It sees only the `globals` bindings made before it.
    fn call(
        &mut self,
        at: u32,
        function: &'a Function<'a>,
        differentiated: Option<&FxHashSet<&str>>,
        globals: usize,
        mut values: Vec<Tensor>,
    ) -> Checked<Tensor> {
        let (name, wanted) = (function.name.text, function.parameters.len());
        if values.len() != wanted {
            return fault(at, format!("`{name}` takes {wanted} argument(s), not {}", values.len()));
        }
        let substitution = differentiated.map(|names| self.separate_arguments(function, names, &mut values));
        self.frame = Frame { globals, locals: self.bound() };
        for (parameter, value) in function.parameters.iter().zip(values) {
            let shape = self.shape(parameter)?;
            if shape != value.shape {
                return fault(
                    at,
                    format!("`{}` of `{name}` must be {shape}, not {}", parameter.name.text, value.shape),
                );
            }
            self.bind(parameter.name, Meaning::Local(value.into()));
        }
        for (name, value) in &function.assignments {
            let value = self.expand(value)?;
            self.bind(*name, Meaning::Local(value.into()));
        }
        let result = self.expand(&function.result)?;
        function.assignments.iter().for_each(|(name, _)| self.warn_if_unused(*name));
        self.restore_arguments(at, result, &substitution.unwrap_or_default())
    }
}
