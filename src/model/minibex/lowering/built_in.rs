//! Writes out the functions that the language provides.

use super::catalogue::BuiltIn;
use super::composite::Composite;
use super::composite::cardinal::{Cardinal, Quotient};
use super::scope::{Meaning, Scope};
use super::suggestions;
use super::value::tensor::Tensor;
use crate::interval::special::HIGHEST_ORDER;
use crate::interval::{Op, Special};
use crate::model::input::remark::{Checked, fault};
use crate::model::problem::{Graph, Id};

fn cot(graph: &mut Graph, x: Id) -> Id {
    let cosine = graph.apply(Op::Cos, &[x]);
    let sine = graph.apply(Op::Sin, &[x]);
    graph.div(cosine, sine)
}

fn sum(graph: &mut Graph, terms: impl IntoIterator<Item = Id>) -> Id {
    terms.into_iter().fold(Graph::ZERO, |sum, term| graph.add(sum, term))
}

fn norm(graph: &mut Graph, entries: &[Id]) -> Id {
    if let &[only] = entries {
        return graph.apply(Op::Abs, &[only]);
    }
    let squares: Vec<Id> = entries.iter().map(|&entry| graph.powi(entry, 2)).collect();
    let square = sum(graph, squares);
    graph.apply(Op::Sqrt, &[square])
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

impl Scope<'_> {
    pub fn built_in(&mut self, at: u32, written: &str, values: &[Tensor]) -> Checked<Tensor> {
        let Some(function) = BuiltIn::named(written) else { return fault(at, self.unknown_function(written)) };
        let scalars: Option<Vec<Id>> = values.iter().map(Tensor::scalar).collect();
        self.warn_if_mistaken(at, written, function, scalars.as_deref());
        match (function, values, scalars.as_deref()) {
            (BuiltIn::Operation(op), [value], _) if op.arity() == 1 => {
                self.map(at, value, |graph, x| graph.apply(op, &[x]))
            }
            (BuiltIn::Operation(op @ (Op::Min | Op::Max)), _, Some(ids @ [_, _, ..])) => {
                Ok(self.extreme(op, ids).into())
            }
            (BuiltIn::Operation(op), _, Some(ids)) if op.arity() == ids.len() => self.apply_to_scalars(at, op, ids),
            (BuiltIn::Cardinal(quotient), [value], _) => self.cardinal(at, quotient, value),
            (BuiltIn::Bessel { of_order, alternates }, [order, value], _) => {
                self.bessel(at, of_order, alternates, order, value)
            }
            (BuiltIn::Logarithm(base), [value], _) => self.map(at, value, |graph, x| graph.logarithm(base, x)),
            (BuiltIn::Ceil, [value], _) => self.map(at, value, Graph::ceil),
            (BuiltIn::Cot, [value], _) => self.map(at, value, cot),
            (BuiltIn::Pow, _, Some(&[base, exponent])) => self.power(at, base, exponent),
            (BuiltIn::Hypot, _, Some(ids @ [_, _, ..])) => Ok(norm(&mut self.graph, ids).into()),
            (BuiltIn::Norm, [vector], _) if vector.shape.is_vector() => {
                self.spend(at, 2 * vector.entries.len())?;
                Ok(norm(&mut self.graph, &vector.entries).into())
            }
            (BuiltIn::Sum, [vector], _) if vector.shape.is_vector() => {
                self.spend(at, vector.entries.len())?;
                Ok(sum(&mut self.graph, vector.entries.iter().copied()).into())
            }
            (BuiltIn::Length, [vector], _) if vector.shape.is_vector() => Ok(self.count(vector.entries.len())),
            (BuiltIn::Rows, [matrix], _) => Ok(self.count(matrix.shape.rows)),
            (BuiltIn::Columns, [matrix], _) => Ok(self.count(matrix.shape.columns)),
            (BuiltIn::Trace, [matrix], _) if matrix.shape.is_square() => {
                self.spend(at, matrix.shape.rows)?;
                Ok(sum(&mut self.graph, matrix.entries.iter().copied().step_by(matrix.shape.rows + 1)).into())
            }
            (BuiltIn::Cross, [a, b], _) if a.entries.len() == 3 && b.entries.len() == 3 => {
                Ok(cross(&mut self.graph, a, b))
            }
            (BuiltIn::Diff, [function, variables @ ..], _) if !variables.is_empty() => {
                self.derivative(at, function, variables)
            }
            (BuiltIn::Measure, _, Some(&[id])) => Ok(self.measure(at, &written.to_ascii_lowercase(), id)?.into()),
            _ => fault(at, format!("`{written}` takes {}", function.wanted_arguments())),
        }
    }

    fn warn_if_mistaken(&mut self, at: u32, written: &str, function: BuiltIn, scalars: Option<&[Id]>) {
        // A function may use the built-in one that it hides from the rest of the model.
        let is_meant = |own: &&&str| own.eq_ignore_ascii_case(written) && !self.is_within_function(own);
        if let Some(own) = self.namesakes.iter().find(is_meant) {
            let why = if *own == written { "which cannot be seen here" } else { "which is spelt otherwise" };
            self.warn(at, format!("this is the built-in function, and not the model's own `{own}`, {why}"));
        }
        if let (BuiltIn::Sum | BuiltIn::Norm | BuiltIn::Length, Some(&[only])) = (function, scalars)
            && self.graph.is_thick(only)
            && !self.graph.varies(only)
        {
            self.warn(at, "this is of one interval; a list of two numbers is written `(a; b)`");
        }
    }

    /// Whether that is the name of a function which is out of sight, as it is from its own body.
    fn is_within_function(&self, name: &str) -> bool {
        let is_function = self.bindings.of(name).any(|(_, binding)| matches!(binding.meaning, Meaning::Function(_)));
        is_function && self.find(name, self.frame).is_none()
    }

    fn unknown_function(&self, name: &str) -> String {
        let unknown = format!("`{name}` is neither declared nor a built-in function");
        let can_be_applied =
            |known: &&str| self.find(known, self.frame).is_some_and(|own| own.meaning.can_be_applied());
        if let Some(ours) = suggestions::translation(name) {
            return format!("{unknown}; write `{ours}`");
        }
        match suggestions::nearest(name, self.bindings.names().filter(can_be_applied).chain(BuiltIn::names())) {
            Some(known) => format!("{unknown}; did you mean `{known}`?"),
            None => unknown,
        }
    }

    fn count(&mut self, count: usize) -> Tensor {
        self.graph.double(count as f64).into()
    }

    fn cardinal(&mut self, at: u32, quotient: Quotient, value: &Tensor) -> Checked<Tensor> {
        self.spend(at, value.entries.len())?;
        let entry = |&argument| self.write_out(Composite::Cardinal(Cardinal { quotient, order: 0, argument }));
        let result = Tensor::new(value.shape, value.entries.iter().map(entry));
        self.defined(at, result)
    }

    fn bessel(
        &mut self,
        at: u32,
        of_order: fn(u16) -> Special,
        alternates: bool,
        order: &Tensor,
        value: &Tensor,
    ) -> Checked<Tensor> {
        let order = order.scalar().and_then(|id| self.graph.value(id));
        let is_allowed = |n: f64| n.fract() == 0.0 && n.abs() <= f64::from(HIGHEST_ORDER);
        let Some(order) = order.filter(|order| order.lo == order.hi && is_allowed(order.lo)).map(|order| order.lo)
        else {
            let limit = HIGHEST_ORDER;
            return fault(
                at,
                format!("the order comes first, and must be a constant integer from -{limit} to {limit}"),
            );
        };
        let op = Op::Special(of_order(order.abs() as u16));
        let result = self.map(at, value, |graph, x| graph.apply(op, &[x]))?;
        if alternates && order % 2.0 == -1.0 { self.map(at, &result, Graph::neg) } else { Ok(result) }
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
}
