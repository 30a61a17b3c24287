//! The functions that the language provides.

use super::cardinal::{Cardinal, Quotient};
use super::scope::Scope;
use super::tensor::{Shape, Tensor};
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

impl Scope<'_> {
    pub fn built_in(&mut self, at: u32, written: &str, values: &[Tensor]) -> Checked<Tensor> {
        let name = written.to_ascii_lowercase();
        let scalars: Option<Vec<Id>> = values.iter().map(Tensor::scalar).collect();
        if let (Some(quotient), [value]) = (Quotient::named(&name), values) {
            self.spend(at, value.entries.len())?;
            let entries =
                value.entries.iter().map(|&argument| self.cardinal(Cardinal { quotient, order: 0, argument }));
            let result = Tensor::new(value.shape, entries);
            return self.defined(at, result);
        }
        let wanted = match (name.as_str(), operation(&name), values, scalars.as_deref()) {
            (_, Some(op), [value], _) if op.arity() == 1 => {
                return self.map(at, value, |graph, x| graph.apply(op, &[x]));
            }
            (_, Some(op @ (Op::Min | Op::Max)), _, Some([first, rest @ ..])) if !rest.is_empty() => {
                return Ok(rest.iter().fold(*first, |best, &next| self.graph.apply(op, &[best, next])).into());
            }
            (_, Some(op), _, Some(ids)) if op.arity() == ids.len() => {
                if op == Op::Chi && ids[1..].iter().any(|&id| self.graph.is_partial(id)) {
                    self.warn(at, "`chi` is undefined wherever either branch is, even the one not taken; keep each defined, as in `sqrt(max(x, 0))`");
                }
                let id = self.graph.apply(op, ids);
                return self.defined(at, id.into());
            }
            ("pow", _, _, Some(&[base, exponent])) => return self.power(at, base, exponent),
            ("ceil", _, [value], _) => return self.map(at, value, ceil),
            ("inf" | "mid" | "sup", _, _, Some(&[id])) => return Ok(self.measure(at, &name, id)?.into()),
            ("diff", _, [function, variables @ ..], _) if !variables.is_empty() => {
                return self.derivative(at, function, variables);
            }
            ("trace", _, [matrix], _) if matrix.shape == Shape::matrix(matrix.shape.0[1], matrix.shape.0[1]) => {
                self.spend(at, matrix.shape.0[1])?;
                let diagonal = matrix.entries.iter().step_by(matrix.shape.0[1] + 1);
                return Ok(diagonal.fold(Graph::ZERO, |sum, &id| self.graph.add(sum, id)).into());
            }
            ("cross", _, [a, b], _) if a.entries.len() == 3 && b.entries.len() == 3 => {
                let component = |(i, j): (usize, usize)| {
                    let (first, second) =
                        (self.graph.mul(a.entries[i], b.entries[j]), self.graph.mul(a.entries[j], b.entries[i]));
                    self.graph.sub(first, second)
                };
                return Ok(Tensor::new(a.shape, [(1, 2), (2, 0), (0, 1)].map(component)));
            }
            ("min" | "max", ..) => "two or more scalars",
            ("pow" | "atan2", ..) => "two scalars",
            ("chi", ..) => "three scalars",
            ("inf" | "mid" | "sup", ..) => "one interval",
            ("diff", ..) => "an expression, then variables",
            ("trace", ..) => "a square matrix",
            ("cross", ..) => "two vectors of three",
            ("sum", ..) => "a counter and a term, as in `sum(i = 1:n, x(i))`",
            (_, op, ..) if op.is_some() || name == "ceil" || Quotient::named(&name).is_some() => "one argument",
            _ => return fault(at, format!("`{written}` is neither declared nor a built-in function")),
        };
        fault(at, format!("`{written}` takes {wanted}"))
    }
}
