//! Interval slopes (Krawczyk and Neumaier 1985) for a Newton step. They are about half as wide as the Jacobian.
//!
//! Between the middle `m` of a box and any point `x` of it, `f(x) - f(m) = S (x - m)` for some `S` in the slopes'
//! enclosure. That is all that narrowing needs. It says nothing of two other points, so no proof of uniqueness uses it.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::contract::differentiation::Differentiator;
use crate::interval::simd::{Vector, dispatch};
use crate::interval::{Arithmetic, Interval, LaneSet, Lanes, Op, Pack, rules};
use crate::tape::{Step, read};

/// Like `Differentiator::run`, but its `jacobian` then holds the slopes.
pub fn run(differentiator: &mut Differentiator<'_>, rows: usize, sides: &[Pack]) -> LaneSet {
    let lipschitz = differentiator.evaluate(rows, sides);
    if lipschitz.is_empty() {
        return lipschitz;
    }
    let Differentiator { pattern, over_box, at_middle, jacobian, scratch, .. } = differentiator;
    let tape = over_box.tape;
    dispatch!(V => {
        let over_box: &[Lanes<V>] = cast_slice(&over_box.registers);
        let at_middle: &[Lanes<V>] = cast_slice(&at_middle.registers);
        let (adjoints, partials) = cast_slice_mut::<_, Lanes<V>>(scratch).split_at_mut(tape.registers());
        let partials = partials.as_chunks_mut::<3>().0;
        for register in tape.variables..tape.registers_of_rows(rows) {
            if let Step::Apply(op, arguments) = tape.step(register) {
                let values = [over_box[register], at_middle[register]];
                partials[register] = slopes(*op, values, read(over_box, *arguments), read(at_middle, *arguments));
            }
        }
        tape.chain(pattern, rows, partials, adjoints, cast_slice_mut(jacobian));
    });
    lipschitz
}

/// Of one operation, from its values and its arguments over the box and at its middle.
#[inline(always)]
fn slopes<V: Vector>(
    op: Op,
    [value, at_middle]: [Lanes<V>; 2],
    arguments: [Lanes<V>; 3],
    middles: [Lanes<V>; 3],
) -> [Lanes<V>; 3] {
    let [x, y, z] = arguments;
    let [a, b, _] = middles;
    let zero = Lanes::point(0.0);
    match op {
        // x y - a b = y (x - a) + a (y - b)
        Op::Mul => [y, a, zero],
        // x / y - a / b = (x - a) / y - (a / b) (y - b) / y
        Op::Div => [Lanes::point(1.0) / y, -(at_middle / y), zero],
        Op::Sqr => [x + a, zero, zero],
        Op::Sqrt => [Lanes::point(1.0) / (value + at_middle), zero, zero],
        _ => Lanes::<V>::outlined(
            #[inline(always)]
            move || {
                let mut slopes = rules::outlined_partials(op, value, arguments);
                // By Taylor's theorem, the slope of a function of one argument is f'(a) + f''(t) (x - a) / 2.
                if op.arity() == 1
                    && let Some(curvature) = rules::curvature(op, value, arguments)
                {
                    let tangent = rules::outlined_partials(op, at_middle, [a, b, z])[0];
                    let second_order = tangent + curvature * (x - a) * Lanes::point(0.5);
                    let is_bounded =
                        curvature.within(Lanes::constant(Interval::new(f64::MIN, f64::MAX))) & !curvature.is_empty();
                    slopes[0] = Lanes::select(is_bounded, slopes[0].meet(second_order), slopes[0]);
                }
                slopes
            },
        ),
    }
}
