//! Powers whose constant exponent may or may not be an integer, which decides their domain.

use crate::interval::{Interval, Op};
use crate::model::problem::{Graph, Id};

/// The derivative of that order, at `base`.
#[derive(Clone, Copy)]
pub struct UncertainPower {
    pub base: Id,
    pub exponent: Id,
    pub order: u32,
}

impl UncertainPower {
    /// Where only an integer exponent would give a value, the result encloses that value, and is not certainly defined.
    pub fn build(self, graph: &mut Graph) -> Id {
        let Self { base, mut exponent, order } = self;
        let enclosure = graph.value(exponent).unwrap_or(Interval::ENTIRE);
        let integers = Interval::new(enclosure.lo.ceil(), enclosure.hi.floor());
        let mut factor = Graph::ONE;
        for _ in 0..order {
            factor = graph.mul(factor, exponent);
            exponent = graph.sub(exponent, Graph::ONE);
        }
        let signs = if integers.lo == integers.hi {
            Interval::point(if (integers.lo % 2.0 == 0.0) == order.is_multiple_of(2) { 1.0 } else { -1.0 })
        } else {
            Interval::UNIT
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
            let magnitude = graph.apply(Op::Chi, &[size, at_zero, power]);
            let is_positive = graph.apply(Op::Chi, &[base, Graph::ZERO, Graph::ONE]);
            (magnitude, is_positive)
        } else {
            let magnitude = graph.apply(Op::Pow, &[size, exponent]);
            let is_nonnegative = graph.apply(Op::Chi, &[negated, Graph::ONE, Graph::ZERO]);
            (magnitude, is_nonnegative)
        };
        let power = graph.mul(sign, magnitude);
        let value = graph.mul(factor, power);
        let doubt = graph.apply(Op::Slope, &[is_certain]);
        let zero = graph.vanished(doubt);
        graph.add(value, zero)
    }
}
