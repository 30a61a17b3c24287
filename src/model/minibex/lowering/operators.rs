//! Arithmetic on tensors.

use super::composite::Composite;
use super::composite::uncertain_power::UncertainPower;
use super::scope::{Power, Scope};
use super::value::tensor::{Shape, Tensor};
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::input::limits::LARGEST_EXPONENT;
use crate::model::input::remark::{Checked, fault};
use crate::model::problem::{Graph, Id};

impl Scope<'_> {
    /// Applies `rule` to each entry.
    pub fn map(&mut self, at: u32, value: &Tensor, mut rule: impl FnMut(&mut Graph, Id) -> Id) -> Checked<Tensor> {
        self.spend(at, value.entries.len())?;
        let result = Tensor::new(value.shape, value.entries.iter().map(|&id| rule(&mut self.graph, id)));
        self.defined(at, result)
    }

    /// Refuses a value that is certainly undefined.
    pub fn defined(&self, at: u32, value: Tensor) -> Checked<Tensor> {
        if value.entries.iter().any(|&id| self.graph.is_undefined(id)) {
            return fault(
                at,
                "this is undefined: it divides by zero, or its argument is outside the function's domain",
            );
        }
        Ok(value)
    }

    /// `b` has the shape of `a`, or is a scalar.
    fn zip(&mut self, at: u32, a: &Tensor, b: &Tensor, rule: fn(&mut Graph, Id, Id) -> Id) -> Checked<Tensor> {
        let mut others = b.entries.iter().cycle();
        self.map(at, a, |graph, id| others.next().map_or(id, |&other| rule(graph, id, other)))
    }

    pub fn binary(&mut self, at: u32, operator: char, a: &Tensor, b: &Tensor) -> Checked<Tensor> {
        match (operator, a.scalar(), b.scalar()) {
            ('+', ..) if a.shape == b.shape => self.zip(at, a, b, Graph::add),
            ('-', ..) if a.shape == b.shape => self.zip(at, a, b, Graph::sub),
            ('*', _, Some(_)) => self.zip(at, a, b, Graph::mul),
            ('*', Some(_), _) => self.zip(at, b, a, Graph::mul),
            ('/', _, Some(_)) => self.zip(at, a, b, Graph::div),
            ('^', Some(base), Some(exponent)) => self.power(at, base, exponent),
            ('*', ..) if a.shape.conforms_to(b.shape) => self.matrix_product(at, a, b),
            // IBEX reads the product of two columns as their dot product.
            ('*', ..) if a.shape == b.shape && a.shape.is_vector() && a.shape.columns == 1 => {
                self.binary(at, '*', &a.transposed(), b)
            }
            _ => {
                let cure = "; go through the entries, as in `sum(i = 1:length(v), v(i)^2)` or `for i = 1:length(v);`";
                let cure = if a.shape.is_vector() && b.shape.is_vector() { cure } else { "" };
                fault(at, format!("`{operator}` cannot join {} and {}{cure}", a.shape, b.shape))
            }
        }
    }

    fn matrix_product(&mut self, at: u32, a: &Tensor, b: &Tensor) -> Checked<Tensor> {
        self.spend(at, a.shape.product_cost(b.shape))?;
        let inner = a.shape.columns;
        let columns = b.shape.columns;
        let entry = |k: usize| {
            let row = k / columns;
            let column = k % columns;
            let mut sum = Graph::ZERO;
            for i in 0..inner {
                self.graph.add_product(&mut sum, a.entries[row * inner + i], b.entries[i * columns + column]);
            }
            sum
        };
        let shape = Shape::matrix(a.shape.rows, columns);
        Ok(Tensor::new(shape, (0..shape.count()).map(entry)))
    }

    /// Its domain depends on whether the exponent is an integer constant.
    pub fn power(&mut self, at: u32, base: Id, exponent: Id) -> Checked<Tensor> {
        let value = self.graph.value(exponent).unwrap_or(Interval::ENTIRE);
        let may_be_integer = !self.graph.varies(exponent) && value.lo.ceil() <= value.hi;
        // An exponent from `inf`, `mid` or `sup` cannot be written as a number, so it is not refused below.
        let may_be_measured = self.intervals.has_inexact_measure && value.lo < value.hi;
        let is_uncertain = self.graph.is_thick(exponent) || self.graph.value(exponent).is_none() || may_be_measured;
        let is_ordinary = |base: Interval| base.positive() || (base.lo >= 0.0 && value.positive());
        let id = if value == Interval::point(0.5) {
            self.graph.apply(Op::Sqrt, &[base])
        } else if !may_be_integer || (is_uncertain && self.graph.value(base).is_some_and(is_ordinary)) {
            let power = self.graph.apply(Op::Pow, &[base, exponent]);
            self.note_power(power, Power { at, base, exponent })?;
            power
        } else if is_uncertain {
            self.is_revised = true;
            self.write_out(Composite::Power(UncertainPower { base, exponent, order: 0 }))
        } else if value.magnitude() > LARGEST_EXPONENT {
            return fault(at, format!("this exponent is beyond the limit of {LARGEST_EXPONENT}"));
        } else if value.lo < value.hi {
            return fault(
                at,
                "rounding hides whether this exponent is an integer, which matters for a negative base; write it as a number",
            );
        } else {
            self.graph.powi(base, value.lo as i32)
        };
        self.defined(at, id.into())
    }
}
