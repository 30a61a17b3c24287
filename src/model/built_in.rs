//! The functions that the language provides.

use super::graph::{Graph, Id, Node};
use super::scope::Scope;
use super::source::{Checked, fault};
use super::tensor::{Shape, Tensor};
use crate::interval::Op;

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

/// `top / x^n`, continued at zero by `limit`.
fn cardinal(graph: &mut Graph, x: Id, top: Id, n: i32, limit: Id) -> Id {
    let size = graph.apply(Op::Abs, &[x]);
    let nonzero = graph.apply(Op::Chi, &[size, Graph::ONE, x]);
    let bottom = graph.powi(nonzero, n);
    let quotient = graph.div(top, bottom);
    graph.apply(Op::Chi, &[size, limit, quotient])
}

fn composed(name: &str) -> Option<fn(&mut Graph, Id) -> Id> {
    Some(match name {
        "ceil" => |graph, x| {
            let negated = graph.neg(x);
            let floor = graph.apply(Op::Floor, &[negated]);
            graph.neg(floor)
        },
        "sinc" => |graph, x| {
            let sine = graph.apply(Op::Sin, &[x]);
            let value = cardinal(graph, x, sine, 1, Graph::ONE);
            // sinc x lies between 1 - x^2 and 1, which bounds it where the quotient is 0/0.
            let square = graph.powi(x, 2);
            let floor = graph.sub(Graph::ONE, square);
            let value = graph.apply(Op::Max, &[value, floor]);
            graph.apply(Op::Min, &[value, Graph::ONE])
        },
        "atanhc" => |graph, x| {
            let top = graph.apply(Op::Atanh, &[x]);
            cardinal(graph, x, top, 1, Graph::ONE)
        },
        "atanhccc" => |graph, x| {
            let (whole, three) = (graph.apply(Op::Atanh, &[x]), graph.double(3.0));
            let (top, third) = (graph.sub(whole, x), graph.div(Graph::ONE, three));
            cardinal(graph, x, top, 3, third)
        },
        _ => return None,
    })
}

impl Scope<'_> {
    pub fn built_in(&mut self, at: u32, written: &str, values: &[Tensor]) -> Checked<Tensor> {
        let name = written.to_ascii_lowercase();
        let scalars: Option<Vec<Id>> = values.iter().map(Tensor::scalar).collect();
        if let (Some(rule), [value]) = (composed(&name), values) {
            return self.map(at, value, rule);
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
            ("inf" | "mid" | "sup", _, _, Some(&[id])) => {
                let value = self.constant(at, id, "the argument")?;
                let bound = if name == "inf" {
                    value.lo
                } else if name == "sup" {
                    value.hi
                } else {
                    value.mid()
                };
                return if bound.is_finite() {
                    Ok(self.graph.double(bound).into())
                } else {
                    fault(at, "this bound is infinite")
                };
            }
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
            (_, op, ..) if op.is_some() || composed(&name).is_some() => "one argument",
            _ => return fault(at, format!("`{written}` is neither declared nor a built-in function")),
        };
        fault(at, format!("`{written}` takes {wanted}"))
    }

    /// A gradient as a column, as in IBEX, or a Jacobian with a row for each entry of `function`.
    fn derivative(&mut self, at: u32, function: &Tensor, variables: &[Tensor]) -> Checked<Tensor> {
        let mut indices = Vec::new();
        for &id in variables.iter().flat_map(|variable| variable.entries.iter()) {
            self.spend(at, function.entries.len())?;
            let Node::Variable(index) = self.graph.node(id) else {
                return fault(at, "`diff` differentiates in variables only");
            };
            indices.push(index as usize);
        }
        let mut entries = Vec::new();
        for &root in function.entries.iter() {
            self.spend(at, 8 * self.graph.cone(&[root]).len())?;
            // The derivative of ln(x) is 1/x, but it is still undefined where x is negative.
            let (gradient, zero) = (self.graph.gradient(root), self.graph.vanished(root));
            entries
                .extend(indices.iter().map(|index| self.graph.add(zero, *gradient.get(index).unwrap_or(&Graph::ZERO))));
        }
        let shape = match function.scalar() {
            Some(_) => Shape::matrix(indices.len(), 1),
            None => Shape::matrix(function.entries.len(), indices.len()),
        };
        Ok(Tensor::new(shape, entries))
    }
}
