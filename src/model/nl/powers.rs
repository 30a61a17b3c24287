//! Powers. As in Minibex, a base may be negative if the exponent is an integer constant. Here it also may if the exponent
//! varies with integer variables alone, as the modelling languages have it.

use super::conditions::Condition;
use crate::interval::{Arithmetic, Op};
use crate::model::input::limits::LARGEST_EXPONENT;
use crate::model::problem::{Graph, Id};

/// `is_whole` is by variable.
pub fn power(graph: &mut Graph, base: Id, exponent: Id, is_whole: &[bool]) -> Result<Id, String> {
    let Some(value) = graph.value(exponent) else { return with_variable_exponent(graph, base, exponent, is_whole) };
    if value.lo == 0.5 && value.hi == 0.5 {
        Ok(graph.apply(Op::Sqrt, &[base]))
    } else if value.whole_part().is_empty() {
        Ok(graph.apply(Op::Pow, &[base, exponent]))
    } else if value.magnitude() > LARGEST_EXPONENT {
        Err(format!("this exponent is beyond the limit of {LARGEST_EXPONENT}"))
    } else if value.lo < value.hi {
        Err("rounding hides whether this exponent is an integer; write it as a number".to_owned())
    } else {
        Ok(graph.powi(base, value.lo as i32))
    }
}

fn with_variable_exponent(graph: &mut Graph, base: Id, exponent: Id, is_whole: &[bool]) -> Result<Id, String> {
    let constant = graph.value(base);
    if !constant.is_some_and(Arithmetic::positive) && graph.variables_of(&[exponent]).iter().all(|&j| is_whole[j]) {
        return Ok(of_any_sign(graph, base, exponent));
    }
    if constant.is_some_and(Arithmetic::negative) {
        return Err("a negative number to the power of a continuous variable is not supported".to_owned());
    }
    Ok(graph.apply(Op::Pow, &[base, exponent]))
}

/// As C's `pow`: `0^0` is one, and a negative base has a power just where the exponent is whole.
fn of_any_sign(graph: &mut Graph, base: Id, exponent: Id) -> Id {
    let [size, size_of_exponent] = [base, exponent].map(|id| graph.apply(Op::Abs, &[id]));
    let either = graph.add(size, size_of_exponent);
    let nonzero = graph.apply(Op::Chi, &[either, Graph::ONE, size]);
    let magnitude = graph.apply(Op::Pow, &[nonzero, exponent]);

    // For a whole exponent, the distance of its half from a whole number is 0 or 1/2.
    let [half, minus_four] = [0.5, -4.0].map(|value| graph.double(value));
    let halved = graph.mul(half, exponent);
    let oddness = distance_from_whole(graph, halved);
    let mut sign = Graph::ONE;
    graph.add_product(&mut sign, minus_four, oddness);

    let fraction = distance_from_whole(graph, exponent);
    let never_positive = graph.neg(fraction);
    let zero_if_whole = graph.apply(Op::Sqrt, &[never_positive]);
    let sign = graph.add(sign, zero_if_whole);
    let is_negative = Condition::positive(graph.neg(base));
    let sign = is_negative.choose(graph, sign, Graph::ONE);
    graph.mul(sign, magnitude)
}

fn distance_from_whole(graph: &mut Graph, value: Id) -> Id {
    let signed = graph.apply(Op::Saw, &[value]);
    graph.apply(Op::Abs, &[signed])
}
