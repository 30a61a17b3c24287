//! Powers, whose domain depends on whether the exponent is an integer constant.

use super::graph::{Graph, Id};
use super::scope::Scope;
use super::source::{Checked, fault};
use super::tensor::Tensor;
use crate::interval::{Arithmetic, Interval, Op};

/// Integer powers beyond this overflow for any base that is not within 1e-6 of one.
const LARGEST_EXPONENT: f64 = 1e9;

impl Scope<'_> {
    pub fn power(&mut self, at: u32, base: Id, exponent: Id) -> Checked<Tensor> {
        let value = self.graph.value(exponent).unwrap_or(Interval::ENTIRE);
        let may_be_integer = !self.graph.varies(exponent) && value.lo.ceil() <= value.hi;
        // An exponent from `inf`, `mid` or `sup` cannot be written as a number, so it is not refused below.
        let may_be_measured = self.intervals.has_inexact_measure && value.lo < value.hi;
        let is_uncertain = self.graph.is_thick(exponent) || self.graph.value(exponent).is_none() || may_be_measured;
        let id = if value == Interval::point(0.5) {
            self.graph.apply(Op::Sqrt, &[base])
        } else if !may_be_integer {
            self.graph.apply(Op::Pow, &[base, exponent])
        } else if is_uncertain {
            self.uncertain_power(base, exponent, value)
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

    /// For a constant exponent in `enclosure` that may or may not be an integer. Where only an integer
    /// would give a value, the result encloses that value, and is not certainly defined.
    fn uncertain_power(&mut self, base: Id, exponent: Id, enclosure: Interval) -> Id {
        let graph = &mut self.graph;
        let is_ordinary = |base: Interval| base.positive() || (base.lo >= 0.0 && enclosure.positive());
        if graph.value(base).is_some_and(is_ordinary) {
            return graph.apply(Op::Pow, &[base, exponent]);
        }
        self.is_revised = true;
        let integers = Interval::new(enclosure.lo.ceil(), enclosure.hi.floor());
        let signs = match integers.lo == integers.hi {
            true => Interval::point(if integers.lo % 2.0 == 0.0 { 1.0 } else { -1.0 }),
            false => Interval::UNIT,
        };
        let sign_if_negative = graph.enclosed(signs, true);
        let negated = graph.neg(base);
        let sign = graph.apply(Op::Chi, &[negated, Graph::ONE, sign_if_negative]);
        let size = graph.apply(Op::Abs, &[base]);
        let (magnitude, is_certain) = if enclosure.contains(0.0) {
            // 0^0 is one, and any other power of zero is zero or undefined.
            let at_zero = graph.enclosed(Interval::new(0.0, 1.0), true);
            let nonzero = graph.apply(Op::Chi, &[size, Graph::ONE, size]);
            let power = graph.apply(Op::Pow, &[nonzero, exponent]);
            (graph.apply(Op::Chi, &[size, at_zero, power]), graph.apply(Op::Chi, &[base, Graph::ZERO, Graph::ONE]))
        } else {
            (graph.apply(Op::Pow, &[size, exponent]), graph.apply(Op::Chi, &[negated, Graph::ONE, Graph::ZERO]))
        };
        let value = graph.mul(sign, magnitude);
        let doubt = graph.apply(Op::Slope, &[is_certain]);
        let zero = graph.vanished(doubt);
        graph.add(value, zero)
    }
}
