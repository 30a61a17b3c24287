//! Counts what writing a model out would spend, so that one past the limit is refused before it is built.
//!
//! The count follows the syntax, and keeps of each value only its shape and, for a whole number, that
//! number. What it cannot follow counts as little as it might, so it is never above the true count,
//! which `Scope::spend` still keeps.

use super::bindings::Bindings;
use super::catalogue::BuiltIn;
use super::scope::{Callee, Frame, Meaning, Scope};
use super::value::tensor::Shape;
use crate::budget;
use crate::interval::Op;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Counter, Declaration, Expr, Form, Item, Name, Statement};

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

/// How much of an axis an index picks.
#[derive(Clone, Copy)]
enum Picked {
    All,
    Count(usize),
    Unknown,
}

/// The shape of what indices pick from a value of shape `whole`.
fn selected_shape(whole: Shape, indices: &[Picked]) -> Option<Shape> {
    let mut sizes = whole.sizes();
    for (axis, picked) in whole.axes(indices.len())?.zip(indices) {
        match *picked {
            Picked::All => {}
            Picked::Count(count) => sizes[axis] = sizes[axis].min(count),
            Picked::Unknown => return None,
        }
    }
    Some(sizes.into())
}

struct Tally<'s, 'a> {
    scope: &'s Scope<'a>,
    /// Counters, parameters and temporaries.
    locals: Bindings<'a, Sketch>,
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
            locals: Bindings::default(),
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
                | Item::Output(_, value)
                | Item::Objective { value, .. } => {
                    tally.expression(value)?;
                }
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

    fn local(&self, name: &str) -> Option<Sketch> {
        let (index, binding) = self.locals.of(name).next()?;
        self.frame.is_none_or(|frame| index >= frame.locals).then_some(binding.meaning)
    }

    fn global(&self, name: &str) -> Option<&'s Meaning<'a>> {
        let frame = self.frame.map_or(Frame::default(), |frame| Frame { locals: usize::MAX, ..frame });
        Some(&self.scope.find(name, frame)?.meaning)
    }

    fn named(&self, name: &str) -> Sketch {
        if let Some(sketch) = self.local(name) {
            return sketch;
        }
        let Some(Meaning::Constant(named) | Meaning::Local(named)) = self.global(name) else {
            return Sketch::default();
        };
        match named.value.scalar().and_then(|id| self.scope.graph.value(id)) {
            Some(value) if value.lo == value.hi => Sketch::of_number(value.lo),
            _ => Sketch::of_shape(Some(named.value.shape)),
        }
    }

    /// The number, which decides how much is written out.
    fn decisive(&mut self, expr: &'a Expr<'a>) -> Checked<Option<i64>> {
        let sketch = self.expression(expr)?;
        self.uneven |= sketch.counters;
        Ok(sketch.number)
    }

    /// Returns the number of passes, or zero if that is not known.
    fn repeat(&mut self, counter: &'a Counter<'a>, mut body: impl FnMut(&mut Self) -> Checked<()>) -> Checked<usize> {
        let from = self.decisive(&counter.from)?;
        let to = self.decisive(&counter.to)?;
        let (Some(from), Some(to)) = (from, to) else { return Ok(0) };
        let at = counter.name.at;
        // Loops that are nested too deep to have a bit of their own share the last one.
        let own = 1u64 << self.loops.min(u64::BITS - 1);
        let bound = self.locals.count();
        let passes = (to - from + 1).max(0) as usize;
        self.spend(at, 2 * passes)?;
        self.loops += 1;
        for value in from..=to {
            let before = self.count;
            self.locals.bind(counter.name, Sketch { number: Some(value), counters: own, ..Sketch::SCALAR });
            body(self)?;
            self.locals.truncate(bound);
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
        let bound = self.locals.count();
        for statement in statements {
            match statement {
                Statement::Compare { left: Expr { at, form: Form::Name(text) }, right, may_define: true, .. }
                    if self.local(text).is_none() && self.global(text).is_none() =>
                {
                    let value = self.expression(right)?;
                    self.locals.bind(Name { text, at: *at }, value);
                }
                Statement::Compare { left, right, .. } | Statement::Member(left, right) => {
                    let size = self.expression(left)?.least_count().max(self.expression(right)?.least_count());
                    self.spend(left.at, size)?;
                }
                Statement::Integer(value) => {
                    let size = self.expression(value)?.least_count();
                    self.spend(value.at, size)?;
                }
                Statement::Loop(counter, body) => {
                    self.repeat(counter, |tally| tally.statements(body))?;
                }
                Statement::Quantified { parameters, body, .. } => {
                    let outside = self.locals.count();
                    for parameter in parameters {
                        let shape = (parameter.dimensions.is_empty() && parameter.open_dimensions == 0)
                            .then_some(Shape::SCALAR);
                        self.locals.bind(parameter.name, Sketch::of_shape(shape));
                    }
                    self.statements(std::slice::from_ref(body))?;
                    self.locals.truncate(outside);
                }
                Statement::AtLeast(_, body) | Statement::Any(body) | Statement::All(body) => self.statements(body)?,
            }
        }
        self.locals.truncate(bound);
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
                Sketch { shape: inner.shape.map(Shape::transposed), ..inner }
            }
            Form::Apply { target, arguments, first } => self.application(target, arguments, *first)?,
            Form::Sum(counter, term) => self.sum(at, counter, term)?,
            Form::Row(elements) => self.list(at, elements, Shape::matrix(1, elements.len()))?,
            Form::Column(elements) => self.list(at, elements, Shape::matrix(elements.len(), 1))?,
            Form::Interval(_) => Sketch::SCALAR,
            Form::Ball(_) => Sketch::default(),
        })
    }

    fn sum(&mut self, at: u32, counter: &'a Counter<'a>, term: &'a Expr<'a>) -> Checked<Sketch> {
        let mut last = Sketch::default();
        let passes = self.repeat(counter, |tally| {
            last = tally.expression(term)?;
            Ok(())
        })?;
        self.spend(at, passes.saturating_sub(1).saturating_mul(last.least_count()))?;
        Ok(Sketch::of_shape(last.shape))
    }

    /// A row or a column, which has that `shape` if its elements are scalars.
    fn list(&mut self, at: u32, elements: &'a [Expr<'a>], shape: Shape) -> Checked<Sketch> {
        let mut are_scalars = true;
        for element in elements {
            let part = self.expression(element)?;
            self.spend(at, part.least_count())?;
            are_scalars &= part.shape == Some(Shape::SCALAR);
        }
        Ok(Sketch::of_shape(are_scalars.then_some(shape)))
    }

    fn binary(&mut self, at: u32, operator: char, a: Sketch, b: Sketch) -> Checked<Sketch> {
        let (shape, size) = match (operator, a.shape, b.shape) {
            ('^', ..) => (Some(Shape::SCALAR), 0),
            ('+' | '-', ..) => (a.shape.or(b.shape), a.least_count().max(b.least_count())),
            ('/', ..) | (_, _, Some(Shape::SCALAR)) => (a.shape, a.least_count()),
            (_, Some(Shape::SCALAR), _) => (b.shape, b.least_count()),
            (_, Some(left), Some(right)) if left.conforms_to(right) => {
                (Some(Shape::matrix(left.rows, right.columns)), left.product_cost(right))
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
            && let meaning @ (None | Some(Meaning::Function(_))) = self.global(name)
        {
            let values = arguments.iter().flat_map(Argument::parts).map(|value| self.expression(value));
            let values = values.collect::<Checked<Vec<_>>>()?;
            return match meaning {
                Some(Meaning::Function(callee)) => self.call(callee, values),
                _ => self.built_in(target.at, name, &values),
            };
        }
        let whole = self.expression(target)?;
        let indices = arguments.iter().map(|argument| self.index(argument)).collect::<Checked<Vec<_>>>()?;
        let selected = whole.shape.and_then(|shape| selected_shape(shape, &indices));
        self.spend(target.at, selected.map_or(0, |shape| shape.count() - 1))?;
        Ok(Sketch::of_shape(selected))
    }

    fn index(&mut self, argument: &'a Argument<'a>) -> Checked<Picked> {
        match argument {
            Argument::All => Ok(Picked::All),
            Argument::Value(index) => {
                self.expression(index)?;
                Ok(Picked::Count(1))
            }
            Argument::Range(ends) => {
                let from = self.decisive(&ends[0])?;
                let to = self.decisive(&ends[1])?;
                Ok(from.zip(to).map_or(Picked::Unknown, |(from, to)| Picked::Count((to - from + 1).max(1) as usize)))
            }
        }
    }

    fn built_in(&mut self, at: u32, name: &str, values: &[Sketch]) -> Checked<Sketch> {
        let Some(function) = BuiltIn::named(name) else { return Ok(Sketch::default()) };
        let size = |of: fn(Shape) -> usize, value: Sketch| {
            value.shape.map_or(Sketch::SCALAR, |shape| Sketch::of_number(of(shape) as f64))
        };
        Ok(match (function, values) {
            (BuiltIn::Diff | BuiltIn::Cross | BuiltIn::Bessel { .. }, _) => Sketch::default(),
            (BuiltIn::Operation(op @ (Op::Min | Op::Max)), &[a, b]) => {
                let number = a.number.zip(b.number).map(|(a, b)| if op == Op::Min { a.min(b) } else { a.max(b) });
                Sketch { number, counters: a.counters | b.counters, ..Sketch::SCALAR }
            }
            (BuiltIn::Length, &[value]) => size(Shape::count, value),
            (BuiltIn::Rows, &[value]) => size(|shape| shape.rows, value),
            (BuiltIn::Columns, &[value]) => size(|shape| shape.columns, value),
            (_, &[value]) if function.is_entrywise() => {
                self.spend(at, value.least_count())?;
                let keeps_whole_numbers = matches!(function, BuiltIn::Ceil | BuiltIn::Operation(Op::Floor));
                if keeps_whole_numbers { value } else { Sketch { number: None, ..value } }
            }
            _ => Sketch::SCALAR,
        })
    }

    fn call(&mut self, callee: &Callee<'a>, values: Vec<Sketch>) -> Checked<Sketch> {
        let Callee { function, globals, .. } = *callee;
        let locals = self.locals.count();
        let outer = self.frame.replace(Frame { globals, locals });
        for (parameter, value) in function.parameters.iter().zip(values) {
            self.locals.bind(parameter.name, value);
        }
        for (name, value) in &function.assignments {
            let value = self.expression(value)?;
            self.locals.bind(*name, value);
        }
        let result = self.expression(&function.result)?;
        self.locals.truncate(locals);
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
