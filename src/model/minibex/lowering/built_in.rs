//! The functions that the language provides.

use super::composite::Composite;
use super::composite::cardinal::{Cardinal, Quotient};
use super::scope::Scope;
use super::value::tensor::Tensor;
use crate::interval::Op;
use crate::model::input::remark::{Checked, fault};
use crate::model::problem::{Graph, Id};

fn operation(name: &str) -> Option<Op> {
    Some(match name {
        "sqr" => Op::Sqr,
        "sqrt" => Op::Sqrt,
        "exp" => Op::Exp,
        "ln" | "log" => Op::Ln,
        "sin" => Op::Sin,
        "cos" => Op::Cos,
        "tan" => Op::Tan,
        "asin" | "arcsin" => Op::Asin,
        "acos" | "arccos" => Op::Acos,
        "atan" | "arctan" => Op::Atan,
        "atan2" => Op::Atan2,
        "sinh" => Op::Sinh,
        "cosh" => Op::Cosh,
        "tanh" => Op::Tanh,
        "asinh" => Op::Asinh,
        "acosh" => Op::Acosh,
        "atanh" => Op::Atanh,
        "abs" => Op::Abs,
        "sign" => Op::Sign,
        "floor" => Op::Floor,
        "chi" => Op::Chi,
        "min" => Op::Min,
        "max" => Op::Max,
        _ => return None,
    })
}

fn ceil(graph: &mut Graph, x: Id) -> Id {
    let negated = graph.neg(x);
    let floor = graph.apply(Op::Floor, &[negated]);
    graph.neg(floor)
}

/// Of two vectors of three.
fn cross(graph: &mut Graph, a: &Tensor, b: &Tensor) -> Tensor {
    let component = |(i, j): (usize, usize)| {
        let first = graph.mul(a.entries[i], b.entries[j]);
        let second = graph.mul(a.entries[j], b.entries[i]);
        graph.sub(first, second)
    };
    Tensor::new(a.shape, [(1, 2), (2, 0), (0, 1)].map(component))
}

/// What the function takes, in words. `None` if there is no such function.
fn wanted_arguments(name: &str) -> Option<&'static str> {
    let is_known = operation(name).is_some() || name == "ceil" || Quotient::named(name).is_some();
    match name {
        "min" | "max" => Some("two or more scalars"),
        "pow" | "atan2" => Some("two scalars"),
        "chi" => Some("three scalars"),
        "inf" | "mid" | "sup" => Some("one interval"),
        "diff" => Some("an expression, then variables"),
        "trace" => Some("a square matrix"),
        "cross" => Some("two vectors of three"),
        "sum" => Some("a counter and a term, as in `sum(i = 1:n, x(i))`"),
        _ => is_known.then_some("one argument"),
    }
}

impl Scope<'_> {
    pub fn built_in(&mut self, at: u32, written: &str, values: &[Tensor]) -> Checked<Tensor> {
        let name = written.to_ascii_lowercase();
        if let (Some(quotient), [value]) = (Quotient::named(&name), values) {
            return self.cardinal(at, quotient, value);
        }
        let scalars: Option<Vec<Id>> = values.iter().map(Tensor::scalar).collect();
        if let Some(op) = operation(&name) {
            match (values, scalars.as_deref()) {
                ([value], _) if op.arity() == 1 => return self.map(at, value, |graph, x| graph.apply(op, &[x])),
                (_, Some(ids @ [_, _, ..])) if matches!(op, Op::Min | Op::Max) => {
                    return Ok(self.extreme(op, ids).into());
                }
                (_, Some(ids)) if op.arity() == ids.len() => return self.apply_to_scalars(at, op, ids),
                _ => {}
            }
        }
        match (name.as_str(), values, scalars.as_deref()) {
            ("pow", _, Some(&[base, exponent])) => self.power(at, base, exponent),
            ("ceil", [value], _) => self.map(at, value, ceil),
            ("inf" | "mid" | "sup", _, Some(&[id])) => Ok(self.measure(at, &name, id)?.into()),
            ("diff", [function, variables @ ..], _) if !variables.is_empty() => {
                self.derivative(at, function, variables)
            }
            ("trace", [matrix], _) if matrix.shape.is_square() => self.trace(at, matrix),
            ("cross", [a, b], _) if a.entries.len() == 3 && b.entries.len() == 3 => Ok(cross(&mut self.graph, a, b)),
            _ => match wanted_arguments(&name) {
                Some(wanted) => fault(at, format!("`{written}` takes {wanted}")),
                None => fault(at, format!("`{written}` is neither declared nor a built-in function")),
            },
        }
    }

    fn cardinal(&mut self, at: u32, quotient: Quotient, value: &Tensor) -> Checked<Tensor> {
        self.spend(at, value.entries.len())?;
        let entry = |&argument| self.write_out(Composite::Cardinal(Cardinal { quotient, order: 0, argument }));
        let result = Tensor::new(value.shape, value.entries.iter().map(entry));
        self.defined(at, result)
    }

    /// `op` is `Min` or `Max`.
    fn extreme(&mut self, op: Op, ids: &[Id]) -> Id {
        let mut extreme = ids[0];
        for &next in &ids[1..] {
            extreme = self.graph.apply(op, &[extreme, next]);
        }
        extreme
    }

    fn apply_to_scalars(&mut self, at: u32, op: Op, ids: &[Id]) -> Checked<Tensor> {
        if op == Op::Chi && ids[1..].iter().any(|&id| self.graph.is_partial(id)) {
            self.warn(
                at,
                "`chi` is undefined wherever either branch is, even the one not taken; keep each defined, as in \
                 `sqrt(max(x, 0))`",
            );
        }
        let id = self.graph.apply(op, ids);
        self.defined(at, id.into())
    }

    fn trace(&mut self, at: u32, matrix: &Tensor) -> Checked<Tensor> {
        self.spend(at, matrix.shape.rows)?;
        let mut sum = Graph::ZERO;
        for &id in matrix.entries.iter().step_by(matrix.shape.rows + 1) {
            sum = self.graph.add(sum, id);
        }
        Ok(sum.into())
    }
}
