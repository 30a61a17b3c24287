//! Powers, whose domain depends on whether the exponent is an integer constant.

use super::scope::Scope;
use super::tensor::Tensor;
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::input::remark::{Checked, fault};
use crate::model::problem::{Graph, Id};

/// Integer powers beyond this overflow for any base that is not within 1e-6 of one.
const LARGEST_EXPONENT: f64 = 1e9;

/// The derivative of that order, at `base`, of a power whose constant exponent may or may not be an integer.
#[derive(Clone, Copy)]
pub struct UncertainPower {
    pub base: Id,
    pub exponent: Id,
    pub order: u32,
}

impl Scope<'_> {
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
            self.graph.apply(Op::Pow, &[base, exponent])
        } else if is_uncertain {
            self.uncertain_power(UncertainPower { base, exponent, order: 0 })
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

    /// Writes it out, and remembers it, so that `diff` takes it whole.
    pub fn uncertain_power(&mut self, power: UncertainPower) -> Id {
        self.is_revised = true;
        let id = power.build(&mut self.graph);
        if self.graph.varies(id) {
            self.powers.insert(id, power);
        }
        id
    }
}

impl UncertainPower {
    /// Where only an integer exponent would give a value, the result encloses that value, and is not certainly defined.
    fn build(self, graph: &mut Graph) -> Id {
        let Self { base, mut exponent, order } = self;
        let enclosure = graph.value(exponent).unwrap_or(Interval::ENTIRE);
        let integers = Interval::new(enclosure.lo.ceil(), enclosure.hi.floor());
        let mut factor = Graph::ONE;
        for _ in 0..order {
            factor = graph.mul(factor, exponent);
            exponent = graph.sub(exponent, Graph::ONE);
        }
        let signs = match integers.lo == integers.hi {
            true => Interval::point(if (integers.lo % 2.0 == 0.0) == order.is_multiple_of(2) { 1.0 } else { -1.0 }),
            false => Interval::UNIT,
        };
        let sign_if_negative = graph.thick(signs);
        let negated = graph.neg(base);
        let sign = graph.apply(Op::Chi, &[negated, Graph::ONE, sign_if_negative]);
        let size = graph.apply(Op::Abs, &[base]);
        let may_be_constant = integers.intersects(Interval::new(0.0, f64::from(order)));
        let (magnitude, is_certain) = if may_be_constant {
            // 0^0 is one. Any other power of zero is zero, or undefined, or has a `factor` of zero.
            let at_zero = graph.thick(Interval::new(0.0, 1.0));
            let nonzero = graph.apply(Op::Chi, &[size, Graph::ONE, size]);
            let power = graph.apply(Op::Pow, &[nonzero, exponent]);
            (graph.apply(Op::Chi, &[size, at_zero, power]), graph.apply(Op::Chi, &[base, Graph::ZERO, Graph::ONE]))
        } else {
            (graph.apply(Op::Pow, &[size, exponent]), graph.apply(Op::Chi, &[negated, Graph::ONE, Graph::ZERO]))
        };
        let power = graph.mul(sign, magnitude);
        let value = graph.mul(factor, power);
        let doubt = graph.apply(Op::Slope, &[is_certain]);
        let zero = graph.vanished(doubt);
        graph.add(value, zero)
    }
}
