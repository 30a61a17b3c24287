//! Expressions to nodes of the graph.

use super::Range;
use super::graph::{Graph, Id};
use super::scope::{Frame, Meaning, Scope};
use super::source::{Checked, fault};
use super::syntax::{Argument, Counter, Expr, Form, Function};
use super::tensor::{Shape, Tensor};
use crate::interval::{Arithmetic, Interval, Op};

/// Integer powers beyond this overflow for any base that is not within 1e-6 of one.
const LARGEST_EXPONENT: f64 = 1e9;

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
                scope.declare(counter.name, Meaning::Local(value.into()))?;
                body(scope)
            })
        })
    }

    fn form(&mut self, expr: &'a Expr<'a>) -> Checked<Tensor> {
        let at = expr.at;
        match &expr.form {
            Form::Decimal(decimal) => Ok(self.graph.decimal(decimal).into()),
            Form::Double(value) if value.is_finite() => Ok(self.graph.double(*value).into()),
            Form::Double(_) => fault(at, "these bits are no finite number"),
            Form::Name(name) => self.named(at, name),
            Form::Chain(first, rest) => rest.iter().try_fold(self.expand(first)?, |left, (operator, at, right)| {
                let right = self.expand(right)?;
                self.binary(*at, *operator, &left, &right)
            }),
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
                let turn = |part: Tensor| if matches!(expr.form, Form::Row(_)) { part.transposed() } else { part };
                let mut parts = Vec::new();
                for element in elements {
                    let part = self.expand(element)?;
                    self.spend(at, part.entries.len())?;
                    parts.push(turn(part));
                }
                Tensor::stacked(&parts).map_or_else(|| fault(at, "these parts differ in size"), |whole| Ok(turn(whole)))
            }
            Form::Interval(ends) => self.interval(at, &ends[0], &ends[1]),
            Form::Ball(parts) => {
                let (centre, radius) = (self.expand(&parts[0])?, self.scalar(&parts[1])?);
                let radius = self.constant(at, radius, "a radius")?.magnitude();
                centre.entries.iter().try_for_each(|&id| self.constant(at, id, "a centre").map(drop))?;
                self.map(at, &centre, |graph, id| {
                    graph.value(id).map_or(id, |value| graph.enclosed(value.inflate(radius), true))
                })
            }
        }
    }

    fn named(&mut self, at: u32, name: &str) -> Checked<Tensor> {
        match self.look_up(name) {
            Some((Meaning::Constant(value) | Meaning::Local(value), _)) => Ok(value),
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

    /// The sign of an infinity, if that is what `expr` is.
    fn infinity(&mut self, expr: &Expr<'_>) -> Option<f64> {
        match &expr.form {
            Form::Name(name) if is_infinity(name) && self.look_up(name).is_none() => Some(f64::INFINITY),
            Form::Double(value) if value.is_infinite() => Some(*value),
            Form::Negate(inner) => self.infinity(inner).map(|value| -value),
            _ => None,
        }
    }

    fn interval(&mut self, at: u32, from: &'a Expr<'a>, to: &'a Expr<'a>) -> Checked<Tensor> {
        let mut end = |expr: &'a Expr<'a>| match self.infinity(expr) {
            Some(infinity) => Ok((None, Interval::point(infinity))),
            None => self.scalar(expr).and_then(|id| Ok((Some(id), self.constant(expr.at, id, "a bound")?))),
        };
        let ((first, lo), (last, hi)) = (end(from)?, end(to)?);
        let range = Range { outer: Interval::span(lo, hi), inner: Interval::new(lo.hi, hi.lo) };
        if range.outer.is_empty() || lo.lo == f64::INFINITY || hi.hi == f64::NEG_INFINITY {
            return fault(at, "this interval is empty: write its lower bound first");
        }
        let id = first.filter(|_| first == last).unwrap_or_else(|| self.graph.enclosed(range.outer, true));
        if first != last || first.is_none() {
            self.intervals.insert(id, range);
        }
        Ok(id.into())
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

    pub fn power(&mut self, at: u32, base: Id, exponent: Id) -> Checked<Tensor> {
        let id = match self.graph.value(exponent) {
            Some(value) if value.lo.ceil() <= value.hi && !self.graph.is_thick(exponent) => {
                if value.magnitude() > LARGEST_EXPONENT {
                    return fault(at, format!("this exponent is beyond the limit of {LARGEST_EXPONENT}"));
                }
                if value.lo < value.hi {
                    return fault(
                        at,
                        "rounding hides whether this exponent is an integer, which matters for a negative base; write it as a number",
                    );
                }
                self.graph.powi(base, value.lo as i32)
            }
            Some(value) if value == Interval::point(0.5) => self.graph.apply(Op::Sqrt, &[base]),
            _ => self.graph.apply(Op::Pow, &[base, exponent]),
        };
        self.defined(at, id.into())
    }

    fn application(&mut self, target: &'a Expr<'a>, arguments: &'a [Argument<'a>], first: i64) -> Checked<Tensor> {
        if let (Form::Name(name), 1) = (&target.form, first) {
            match self.look_up(name) {
                Some((Meaning::Function(function), globals)) => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.call(target.at, function, globals, values);
                }
                None => {
                    let values = self.arguments(target.at, arguments)?;
                    return self.built_in(target.at, name, &values);
                }
                _ => {}
            }
        }
        let value = self.expand(target)?;
        let Some(axes) = value.shape.axes(arguments.len()) else {
            return fault(target.at, format!("too many indices for {}", value.shape));
        };
        let mut ranges = value.shape.0.map(|size| 0..size);
        for (axis, argument) in axes.zip(arguments) {
            let (from, to) = match argument {
                Argument::All => continue,
                Argument::Value(index)
                    if value.scalar().is_some() && !matches!(target.form, Form::Name(_) | Form::Apply { .. }) =>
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
        let part = value.slice(ranges);
        self.spend(target.at, part.entries.len() - 1)?;
        Ok(part)
    }

    fn arguments(&mut self, at: u32, arguments: &'a [Argument<'a>]) -> Checked<Vec<Tensor>> {
        let value = |argument: &'a Argument<'a>| match argument {
            Argument::Value(value) => self.expand(value),
            _ => fault(at, "a range with `:` is no argument of a function"),
        };
        arguments.iter().map(value).collect()
    }

    /// Writes the function's body out. It sees only the `globals` bindings made before it.
    fn call(&mut self, at: u32, function: &'a Function<'a>, globals: usize, values: Vec<Tensor>) -> Checked<Tensor> {
        let (name, wanted) = (function.name.text, function.parameters.len());
        if values.len() != wanted {
            return fault(at, format!("`{name}` takes {wanted} argument(s), not {}", values.len()));
        }
        self.frame = Frame { globals, locals: self.bound() };
        for (parameter, value) in function.parameters.iter().zip(values) {
            let shape = self.shape(parameter)?;
            if shape != value.shape {
                return fault(
                    at,
                    format!("`{}` of `{name}` must be {shape}, not {}", parameter.name.text, value.shape),
                );
            }
            self.bind(parameter.name, Meaning::Local(value));
        }
        for (name, value) in &function.assignments {
            let value = self.expand(value)?;
            self.bind(*name, Meaning::Local(value));
        }
        let result = self.expand(&function.result)?;
        function.assignments.iter().for_each(|(name, _)| self.warn_if_unused(*name));
        Ok(result)
    }
}

fn is_infinity(name: &str) -> bool {
    ["oo", "inf", "infinity", "∞"].iter().any(|word| name.eq_ignore_ascii_case(word))
}
