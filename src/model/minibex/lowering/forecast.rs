//! Counts what writing a model out would spend, so that one past the limit is refused before it is built.
//!
//! The count follows the syntax, and keeps of each value only its shape and, for a whole number, that
//! number. What it cannot follow counts as little as it might, so it is never above the true count,
//! which `Scope::spend` still keeps.

use rustc_hash::FxHashMap;

use super::scope::{Frame, Meaning, Scope};
use super::tensor::Shape;
use crate::budget;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Counter, Declaration, Expr, Form, Function, Item, Statement};

/// Up to this size, whole numbers are doubles, so the graph computes them exactly too.
const LARGEST_NUMBER: i64 = 1 << 53;

/// What is known of a value.
#[derive(Clone, Copy, Default)]
struct Sketch {
    shape: Option<Shape>,
    number: Option<i64>,
    /// The enclosing loops, a bit for each, on whose counters the number depends.
    counters: u64,
}

impl Sketch {
    const SCALAR: Self = Self { shape: Some(Shape::SCALAR), number: None, counters: 0 };

    fn of_shape(shape: Option<Shape>) -> Self {
        Self { shape, ..Self::default() }
    }

    fn of_number(value: f64) -> Self {
        let is_whole = value.fract() == 0.0 && value.abs() <= LARGEST_NUMBER as f64;
        Self { number: is_whole.then_some(value as i64), ..Self::SCALAR }
    }

    fn least_count(self) -> usize {
        self.shape.map_or(1, Shape::count)
    }
}

fn computed(operator: char, a: i64, b: i64) -> Option<i64> {
    let result = match operator {
        '+' => a.checked_add(b),
        '-' => a.checked_sub(b),
        '*' => a.checked_mul(b),
        '/' => (a.checked_rem(b) == Some(0)).then(|| a / b),
        _ => a.checked_pow(b.try_into().ok()?),
    };
    result.filter(|number| number.unsigned_abs() <= LARGEST_NUMBER as u64)
}

struct Tally<'s, 'a> {
    scope: &'s Scope<'a>,
    /// Counters, parameters and temporaries, each with the place of the one that it hides.
    locals: Vec<(&'a str, Sketch, Option<usize>)>,
    latest: FxHashMap<&'a str, usize>,
    /// In a function, the globals that it sees, and its first local.
    frame: Option<Frame>,
    loops: u32,
    depth: usize,
    /// The loops whose counters have decided a bound or a size. The passes of any other cost the same.
    uneven: u64,
    count: usize,
}

impl<'a> Scope<'a> {
    /// Returns the least that will have been spent once these items are written out. They must declare
    /// nothing that a later one of them uses.
    pub fn forecast(&self, items: &'a [Item<'a>]) -> Checked<usize> {
        let mut tally = Tally {
            scope: self,
            locals: Vec::new(),
            latest: FxHashMap::default(),
            frame: None,
            loops: 0,
            depth: 0,
            uneven: 0,
            count: self.spent(),
        };
        for item in items {
            match item {
                Item::Constant(Declaration { value: Some(value), .. })
                | Item::Variable(Declaration { value: Some(value), .. })
                | Item::Objective { value, .. } => _ = tally.expression(value)?,
                Item::Constraints(statements) => tally.statements(statements)?,
                Item::Constant(_) | Item::Variable(_) | Item::Function(_) => {}
            }
        }
        Ok(tally.count)
    }
}

impl<'s, 'a> Tally<'s, 'a> {
    fn spend(&mut self, at: u32, size: usize) -> Checked<()> {
        self.count = self.count.saturating_add(size);
        if self.count > limits::EXPANDED_SIZE { fault(at, limits::too_large()) } else { Ok(()) }
    }

    fn bind(&mut self, name: &'a str, sketch: Sketch) {
        let hides = self.latest.insert(name, self.locals.len());
        self.locals.push((name, sketch, hides));
    }

    fn forget_from(&mut self, first: usize) {
        for (name, _, hides) in self.locals.drain(first..).rev() {
            match hides {
                Some(index) => self.latest.insert(name, index),
                None => self.latest.remove(name),
            };
        }
    }

    fn local(&self, name: &str) -> Option<Sketch> {
        let index = *self.latest.get(name)?;
        self.frame.is_none_or(|frame| index >= frame.locals).then(|| self.locals[index].1)
    }

    fn global(&self, name: &str) -> Option<(&'s Meaning<'a>, usize)> {
        self.scope.find(name, self.frame.map_or(Frame::default(), |frame| Frame { locals: usize::MAX, ..frame }))
    }

    fn named(&self, name: &str) -> Sketch {
        self.local(name).unwrap_or_else(|| match self.global(name) {
            Some((Meaning::Constant(reading) | Meaning::Local(reading), _)) => {
                let value = reading.value.scalar().and_then(|id| self.scope.graph.value(id));
                match value.filter(|value| value.lo == value.hi) {
                    Some(value) => Sketch::of_number(value.lo),
                    None => Sketch::of_shape(Some(reading.value.shape)),
                }
            }
            _ => Sketch::default(),
        })
    }

    /// The number, which decides how much is written out.
    fn decisive(&mut self, expr: &'a Expr<'a>) -> Checked<Option<i64>> {
        let sketch = self.expression(expr)?;
        self.uneven |= sketch.counters;
        Ok(sketch.number)
    }

    /// Returns the number of passes, or zero if that is not known.
    fn repeat(&mut self, counter: &'a Counter<'a>, mut body: impl FnMut(&mut Self) -> Checked<()>) -> Checked<usize> {
        let (Some(from), Some(to)) = (self.decisive(&counter.from)?, self.decisive(&counter.to)?) else { return Ok(0) };
        let (at, own, bound) = (counter.name.at, 1u64 << self.loops.min(u64::BITS - 1), self.locals.len());
        let passes = (to - from + 1).max(0) as usize;
        self.spend(at, 2 * passes)?;
        self.loops += 1;
        for value in from..=to {
            let before = self.count;
            self.bind(counter.name.text, Sketch { number: Some(value), counters: own, ..Sketch::SCALAR });
            body(self)?;
            self.forget_from(bound);
            if self.uneven & own == 0 {
                self.spend(at, (self.count - before).saturating_mul((to - value) as usize))?;
                break;
            }
        }
        self.loops -= 1;
        if self.loops < u64::BITS - 1 {
            self.uneven &= !own;
        }
        Ok(passes)
    }

    fn statements(&mut self, statements: &'a [Statement<'a>]) -> Checked<()> {
        let bound = self.locals.len();
        for statement in statements {
            match statement {
                Statement::Compare { left: Expr { form: Form::Name(name), .. }, right, may_define: true, .. }
                    if self.local(name).is_none() && self.global(name).is_none() =>
                {
                    let value = self.expression(right)?;
                    self.bind(name, value);
                }
                Statement::Compare { left, right, .. } | Statement::Member(left, right) => {
                    let size = self.expression(left)?.least_count().max(self.expression(right)?.least_count());
                    self.spend(left.at, size)?;
                }
                Statement::Integer(value) => {
                    let size = self.expression(value)?.least_count();
                    self.spend(value.at, size)?;
                }
                Statement::Loop(counter, body) => _ = self.repeat(counter, |tally| tally.statements(body))?,
                Statement::Quantified { parameters, body, .. } => {
                    let outside = self.locals.len();
                    for parameter in parameters {
                        let shape = parameter.dimensions.is_empty().then_some(Shape::SCALAR);
                        self.bind(parameter.name.text, Sketch::of_shape(shape));
                    }
                    self.statements(std::slice::from_ref(body))?;
                    self.forget_from(outside);
                }
                Statement::AtLeast(_, body) => self.statements(body)?,
            }
        }
        self.forget_from(bound);
        Ok(())
    }

    fn expression(&mut self, expr: &'a Expr<'a>) -> Checked<Sketch> {
        // Too deep a nesting is left for the expansion to refuse.
        if self.depth > limits::SYNTAX_DEPTH {
            return Ok(Sketch::default());
        }
        budget::step();
        self.spend(expr.at, 1)?;
        self.depth += 1;
        let sketch = self.form(expr);
        self.depth -= 1;
        sketch
    }

    fn form(&mut self, expr: &'a Expr<'a>) -> Checked<Sketch> {
        let at = expr.at;
        Ok(match &expr.form {
            Form::Decimal(decimal) => decimal.whole().map_or(Sketch::SCALAR, Sketch::of_number),
            Form::Double(value) => Sketch::of_number(*value),
            Form::Name(name) => self.named(name),
            Form::Chain(first, rest) => {
                let mut left = self.expression(first)?;
                for (operator, at, operand) in rest {
                    let right = self.expression(operand)?;
                    left = self.binary(*at, *operator, left, right)?;
                }
                left
            }
            Form::Negate(inner) => {
                let inner = self.expression(inner)?;
                self.spend(at, inner.least_count())?;
                Sketch { number: inner.number.map(|number| -number), ..inner }
            }
            Form::Transpose(inner) => {
                let inner = self.expression(inner)?;
                self.spend(at, inner.least_count())?;
                Sketch {
                    shape: inner.shape.map(|Shape([layers, rows, columns])| Shape([layers, columns, rows])),
                    ..inner
                }
            }
            Form::Apply { target, arguments, first } => self.application(target, arguments, *first)?,
            Form::Sum(counter, term) => {
                let mut last = Sketch::default();
                let passes = self.repeat(counter, |tally| tally.expression(term).map(|term| last = term))?;
                self.spend(at, passes.saturating_sub(1).saturating_mul(last.least_count()))?;
                Sketch::of_shape(last.shape)
            }
            Form::Row(elements) | Form::Column(elements) => {
                let mut are_scalars = true;
                for element in elements {
                    let part = self.expression(element)?;
                    self.spend(at, part.least_count())?;
                    are_scalars &= part.shape == Some(Shape::SCALAR);
                }
                let [rows, columns] =
                    if matches!(expr.form, Form::Row(_)) { [1, elements.len()] } else { [elements.len(), 1] };
                Sketch::of_shape(are_scalars.then_some(Shape::matrix(rows, columns)))
            }
            Form::Interval(_) => Sketch::SCALAR,
            Form::Ball(_) => Sketch::default(),
        })
    }

    fn binary(&mut self, at: u32, operator: char, a: Sketch, b: Sketch) -> Checked<Sketch> {
        let is_scalar = |sketch: Sketch| sketch.shape == Some(Shape::SCALAR);
        let (shape, size) = match (operator, a.shape, b.shape) {
            ('^', ..) => (Some(Shape::SCALAR), 0),
            ('+' | '-', ..) => (a.shape.or(b.shape), a.least_count().max(b.least_count())),
            _ if operator == '/' || is_scalar(b) => (a.shape, a.least_count()),
            _ if is_scalar(a) => (b.shape, b.least_count()),
            (_, Some(Shape([1, rows, inner])), Some(Shape([1, other_rows, columns]))) if inner == other_rows => {
                (Some(Shape::matrix(rows, columns)), (2 * inner).saturating_mul(rows).saturating_mul(columns))
            }
            (_, Some(column), Some(other)) if column == other && column.is_vector() => {
                (Some(Shape::SCALAR), 2 * column.count())
            }
            _ => (None, 1),
        };
        self.spend(at, size)?;
        let number = a.number.zip(b.number).and_then(|(a, b)| computed(operator, a, b));
        Ok(Sketch { shape, number, counters: a.counters | b.counters })
    }

    fn application(&mut self, target: &'a Expr<'a>, arguments: &'a [Argument<'a>], first: i64) -> Checked<Sketch> {
        if let (Form::Name(name), 1) = (&target.form, first)
            && self.local(name).is_none()
            && let meaning @ (None | Some((Meaning::Function(..), _))) = self.global(name)
        {
            let values = arguments.iter().flat_map(Argument::parts).map(|value| self.expression(value));
            let values = values.collect::<Checked<Vec<_>>>()?;
            return match meaning {
                Some((Meaning::Function(function, _), globals)) => self.call(function, globals, values),
                _ => self.built_in(target.at, name, &values),
            };
        }
        let whole = self.expression(target)?;
        let mut lengths = Vec::new();
        for argument in arguments {
            lengths.push(match argument {
                Argument::All => None,
                Argument::Value(index) => self.expression(index).map(|_| Some(Some(1)))?,
                Argument::Range(ends) => {
                    let (from, to) = (self.decisive(&ends[0])?, self.decisive(&ends[1])?);
                    Some(from.zip(to).map(|(from, to)| (to - from + 1).max(1) as usize))
                }
            });
        }
        let selected = whole.shape.and_then(|mut shape| {
            for (axis, length) in shape.axes(arguments.len())?.zip(lengths) {
                shape.0[axis] = length.unwrap_or(Some(shape.0[axis]))?.min(shape.0[axis]);
            }
            Some(shape)
        });
        self.spend(target.at, selected.map_or(0, |shape| shape.count() - 1))?;
        Ok(Sketch::of_shape(selected))
    }

    fn built_in(&mut self, at: u32, name: &str, values: &[Sketch]) -> Checked<Sketch> {
        let is = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known));
        Ok(match *values {
            _ if is(&["diff", "cross"]) => Sketch::default(),
            [a, b] if is(&["min", "max"]) => {
                let number = a.number.zip(b.number).map(|(a, b)| if is(&["min"]) { a.min(b) } else { a.max(b) });
                Sketch { number, counters: a.counters | b.counters, ..Sketch::SCALAR }
            }
            [value] if !is(&["inf", "mid", "sup", "trace"]) => {
                self.spend(at, value.least_count())?;
                Sketch { number: value.number.filter(|_| is(&["floor", "ceil"])), ..value }
            }
            _ => Sketch::SCALAR,
        })
    }

    fn call(&mut self, function: &'a Function<'a>, globals: usize, values: Vec<Sketch>) -> Checked<Sketch> {
        let locals = self.locals.len();
        let outer = self.frame.replace(Frame { globals, locals });
        for (parameter, value) in function.parameters.iter().zip(values) {
            self.bind(parameter.name.text, value);
        }
        for (name, value) in &function.assignments {
            let value = self.expression(value)?;
            self.bind(name.text, value);
        }
        let result = self.expression(&function.result)?;
        self.forget_from(locals);
        self.frame = outer;
        Ok(result)
    }
}

#[cfg(test)]
mod tests {
    use super::Scope;
    use crate::model::minibex::parsed;

    /// Whether the objectives and constraints are refused, with nothing of them built.
    fn is_foreseen(text: &str) -> bool {
        let items = parsed::items(text);
        let mut scope = Scope::new(text);
        let refusal = scope.lower(&items, &mut Default::default()).unwrap_err();
        refusal.message.contains("exceeds the limit") && scope.graph.size() < 20_000
    }

    #[test]
    fn a_model_past_the_limit_is_refused_before_it_is_written_out() {
        let doubling: String =
            (1..40).map(|k| format!("function f{k}(a) return f{}(a + 1) * f{}(a - 2); end ", k - 1, k - 1)).collect();
        for rest in [
            "minimize sum(i = 1:n, sum(j = 1:n, (x(1) - i*j)^2));",
            "minimize sum(i = 1:n, sum(j = 1:i, x(i)*x(j)));",
            "minimize sum(i = 1:n, sum(j = i + 1:min(2*n, n^2/2), x(1)/(i + j)));",
            "minimize sum(i = 1:2000000, sin(i*x(1)));",
            "constraints for i = 1:n; for j = 1:n; x(i)*x(j) <= i + j; end end end",
            "constraints for i = 1:n; i*x = x; end end",
            "constraints for i = 1:n; t = x(1:i); t'*t <= i; end end",
            "constraints atleast 1: for i = 1:n; forall t in [0, 1]: sin(i*t*x) <= 0; end end end",
            "constraints for i = 1:n; integer(i*x); end end",
            "minimize sum(i = 1:600000, sin(i*x(1))); constraints sum(i = 1:600000, cos(i*x(1))) = 0; end",
            "constants c = sum(i = 1:n, sum(j = 1:n, i/j)); minimize c*x(1);",
            "function g(v[n], k) return sum(j = 1:k, v(j)/k); end minimize sum(i = 1:n, g(x, i));",
            &format!("function f0(a) return sin(a); end {doubling} minimize f39(x(1));"),
        ] {
            assert!(is_foreseen(&format!("constants n = 5000; variables x[n] in [0, 1]; {rest}")), "{rest}");
        }
    }
}
