//! Expressions to nodes of the graph.

use super::intervals::is_infinity;
use super::scope::{Meaning, Scope};
use super::suggestions;
use super::value::tensor::Tensor;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Counter, Expr, Form};
use crate::model::problem::{Graph, Id};

impl<'a> Scope<'a> {
    pub fn expand(&mut self, expr: &'a Expr<'a>) -> Checked<Tensor> {
        self.nested(expr.at, |scope| scope.form(expr))
    }

    pub fn scalar(&mut self, expr: &'a Expr<'a>) -> Checked<Id> {
        let value = self.expand(expr)?;
        match value.scalar() {
            Some(id) => Ok(id),
            None => fault(expr.at, format!("expected a scalar, found {}", value.shape)),
        }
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
        let from = self.integer(&counter.from, "a loop's start")?;
        let to = self.integer(&counter.to, "a loop's end")?;
        self.spend(counter.name.at, (to - from + 1).max(0) as usize)?;
        for i in from..=to {
            self.nested(counter.name.at, |scope| {
                let value = scope.graph.double(i as f64);
                scope.declare(counter.name, Meaning::Local(Tensor::from(value).into()))?;
                body(scope)
            })?;
        }
        Ok(())
    }

    /// As `expand`, for a caller that has already gone one level deeper.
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
            Form::Sum(counter, term) => self.sum(at, counter, term),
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

    fn sum(&mut self, at: u32, counter: &'a Counter<'a>, term: &'a Expr<'a>) -> Checked<Tensor> {
        let mut sum = None;
        self.repeat(counter, |scope| {
            let term = scope.expand(term)?;
            sum = Some(if let Some(sum) = &sum { scope.binary(at, '+', sum, &term)? } else { term });
            Ok(())
        })?;
        Ok(sum.unwrap_or(Graph::ZERO.into()))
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
            Some(Meaning::Constant(named) | Meaning::Local(named)) => Ok(named.value),
            Some(Meaning::Function(_)) => fault(at, format!("the function `{name}` needs its arguments")),
            None if name.eq_ignore_ascii_case("pi") || name == "π" => Ok(Graph::PI.into()),
            None if is_infinity(name) && name.len() < 3 => fault(at, "`oo` can only be a bound of an interval"),
            None => fault(at, self.undeclared(name)),
        }
    }

    fn undeclared(&self, name: &str) -> String {
        let in_any_case = self.bindings.names().find(|known| known.eq_ignore_ascii_case(name));
        match in_any_case.or_else(|| suggestions::nearest(name, self.bindings.names())) {
            Some(known) if known == name => {
                format!("`{name}` cannot be seen inside this function; pass it as an argument")
            }
            Some(known) => format!("`{name}` is not declared; did you mean `{known}`?"),
            None if name == "e" => "`e` is not declared; for a power of Euler's number, write `exp(x)`".to_owned(),
            None => format!("`{name}` is not declared; add it to `variables` or `constants`"),
        }
    }
}
