//! Linear enclosures of the operations over a box, as in affine arithmetic.

use super::derivative::{curvature, partials};
use super::forward::{forward, regularity};
use crate::interval::op::Op;
use crate::interval::{Bounds, Mask, Real};

/// Says that an operation's value lies in `sum(slopes[i] * argument[i]) + offset`.
#[derive(Clone, Copy)]
pub struct Affine<A: Bounds> {
    pub slopes: [A::Real; 3],
    pub offset: A,
}

impl<A: Bounds> Affine<A> {
    #[inline(always)]
    fn flat(value: A) -> Self {
        Self { slopes: [A::Real::splat(0.0); 3], offset: value }
    }

    /// This enclosure where it is `valid` and narrower than the bare range, else that range.
    #[inline(always)]
    fn or_flat(self, valid: A::Mask, value: A) -> Self {
        let tame = self.offset.magnitude().lt(A::Real::splat(A::Real::LIMIT)) & !self.offset.is_empty();
        let mut widest = value.extent();
        if A::Real::BLUR > 0.0 {
            let size = (self.offset.magnitude() + value.magnitude()).min(A::Real::splat(A::Real::LIMIT));
            widest = widest + size.mul_add(A::Real::splat(A::Real::BLUR), A::Real::splat(A::Real::FLOOR));
        }
        let better = valid & tame & self.offset.extent().le(widest);
        let [a, b, c] = self.slopes;
        let zero = A::Real::splat(0.0);
        Self {
            slopes: [
                A::Real::select(better, a, zero),
                A::Real::select(better, b, zero),
                A::Real::select(better, c, zero),
            ],
            offset: A::select(better, self.offset, value),
        }
    }
}

/// Holds at every point of `arguments` where `op` is defined and its value is in `value`.
/// `fixed` says that the second argument is a constant.
#[inline(always)]
pub fn linearise<A: Bounds>(op: Op, value: A, arguments: [A; 3], fixed: bool) -> Affine<A> {
    let [x, y, _] = arguments;
    let zero = A::Real::splat(0.0);
    match op {
        // x y = b x + a y - a b + (x - a)(y - b)
        Op::Mul => {
            let (a, b) = (centre(x), centre(y));
            let (at_a, at_b) = (A::thin(a), A::thin(b));
            Affine { slopes: [b, a, zero], offset: (x - at_a) * (y - at_b) - at_a * at_b }
        }
        // x^2 = 2 a x - a^2 + (x - a)^2
        Op::Sqr => {
            let a = centre(x).clamp(A::Real::LIMIT / 2.0);
            Affine { slopes: [a + a, zero, zero], offset: (x - A::thin(a)).sqr() - A::thin(a).sqr() }
        }
        // Taking any line from a cubic leaves a cubic.
        Op::Cubic => {
            let (lo, hi) = (x.lower(), x.upper());
            let slope = centre(lo.sqr() + lo * hi + hi.sqr() + y);
            Affine { slopes: [slope, zero, zero], offset: forward(op, [x, y - A::thin(slope), y]) }
                .or_flat(A::Mask::splat(true), value)
        }
        Op::Div => A::outlined(
            #[inline(always)]
            move || quotient(value, y),
        ),
        Op::Sign | Op::Slope | Op::Floor | Op::Defined => Affine::flat(value),
        _ => A::outlined(
            #[inline(always)]
            move || {
                let is_of_one_variable = op != Op::Pow || fixed;
                let line = if is_of_one_variable { secant(op, value, arguments) } else { None };
                match line {
                    Some(line) => line,
                    None => mean_value(op, value, arguments),
                }
            },
        ),
    }
}

#[inline(always)]
fn centre<A: Bounds>(x: A) -> A::Real {
    x.middle().lo().clamp(A::Real::LIMIT)
}

/// With `q = x / y`, and any `s` and `t`: `q = s x + t y + q (1 - s y) - t y`.
/// Around the centres `c` of `q` and `b` of `y`, the rest is `(q - c)(1 - s y) + c - (c s + t) y`.
#[inline(always)]
fn quotient<A: Bounds>(value: A, y: A) -> Affine<A> {
    let one = A::point(1.0);
    let c = A::thin(centre(value));
    let s = centre(A::select(y.nonzero(), one / y.middle(), one));
    let t = centre(-(c * A::thin(s)));
    let offset = (value - c) * (one - A::thin(s) * y) + c - (c * A::thin(s) + A::thin(t)) * y;
    Affine { slopes: [s, t, A::Real::splat(0.0)], offset }.or_flat(y.nonzero(), value)
}

/// The line through the function's two ends. What is left, `g`, differs from its own chord by
/// `-g''(t) (x - lo)(hi - x) / 2`; where it is convex or concave, it also lies on one side of its
/// tangent at the middle.
#[inline(always)]
fn secant<A: Bounds>(op: Op, value: A, [x, y, z]: [A; 3]) -> Option<Affine<A>> {
    let whole = if matches!(op, Op::Powi(_) | Op::Pow | Op::Ln | Op::XLnX | Op::XLnXOrZero | Op::Sqrt | Op::Atan) {
        value
    } else {
        range(op, [x, y, z])
    };
    let bend = curvature(op, whole, [x, y, z])?;
    let (lo, hi) = (x.lower(), x.upper());
    let at_lo = range(op, [lo, y, z]);
    let at_hi = range(op, [hi, y, z]);
    let width = hi - lo;
    let slope = centre(A::select(width.positive(), (at_hi - at_lo).middle() / width.middle(), A::point(0.0)));
    let line = A::thin(slope);
    let chord = (at_lo - line * lo).hull(at_hi - line * hi);
    let mut offset = (chord - bend * (width.sqr() * A::between(0.0, 0.125))).meet(value - line * x);
    let (convex, concave) = (!bend.lower().negative(), !bend.upper().positive());
    let has_a_cheap_tangent =
        matches!(op, Op::Powi(_) | Op::Pow | Op::Exp | Op::Ln | Op::XLnX | Op::XLnXOrZero | Op::Sqrt);
    if has_a_cheap_tangent && (convex | concave).maybe() {
        let middle = x.middle();
        let at_middle = range(op, [middle, y, z]);
        let tangent =
            at_middle - line * middle + (outlined_partials(op, at_middle, [middle, y, z])[0] - line) * (x - middle);
        let usable = regularity(op, [middle, y, z]).lipschitz;
        let from = A::select(convex & usable, tangent, offset);
        offset = offset.meet(A::span(from, A::select(concave & usable, tangent, offset)));
    }
    let bounded = x.magnitude().lt(A::Real::splat(A::Real::LIMIT));
    let valid = regularity(op, [x, y, z]).continuous & bounded & !bend.is_empty() & width.positive();
    let zero = A::Real::splat(0.0);
    Some(Affine { slopes: [slope, zero, zero], offset }.or_flat(valid, value))
}

#[inline(always)]
fn mean_value<A: Bounds>(op: Op, value: A, arguments: [A; 3]) -> Affine<A> {
    let [x, y, z] = arguments;
    let middles = [x.middle(), y.middle(), z.middle()];
    let derivatives = outlined_partials(op, range(op, arguments), arguments);
    let mut line = Affine::flat(range(op, middles));
    for i in 0..op.arity() {
        line.slopes[i] = centre(derivatives[i]);
        let slope = A::thin(line.slopes[i]);
        line.offset = line.offset - slope * middles[i] + (derivatives[i] - slope) * (arguments[i] - middles[i]);
    }
    let line = line.or_flat(regularity(op, arguments).lipschitz, value);
    if matches!(op, Op::Min | Op::Max) { or_branch(op, line, x, y) } else { line }
}

/// Where `min` or `max` is one of its arguments throughout, that argument; and elsewhere the `line`. Propagation often
/// leaves the value thin, and no line with rounding errors would then be preferred to a level one.
#[inline(always)]
fn or_branch<A: Bounds>(op: Op, line: Affine<A>, x: A, y: A) -> Affine<A> {
    let (is_first, is_second) = if op == Op::Max { (y.below(x), x.below(y)) } else { (x.below(y), y.below(x)) };
    let (zero, one) = (A::Real::splat(0.0), A::Real::splat(1.0));
    let of_first = A::Real::select(is_first, one, A::Real::select(is_second, zero, line.slopes[0]));
    let of_second = A::Real::select(is_second, one, A::Real::select(is_first, zero, line.slopes[1]));
    Affine { slopes: [of_first, of_second, zero], offset: A::select(is_first | is_second, A::point(0.0), line.offset) }
}

/// `forward`, compiled once. Each inlined call would be a copy of every operation, for every instruction set.
#[inline(always)]
fn range<A: Bounds>(op: Op, arguments: [A; 3]) -> A {
    A::outlined(
        #[inline(always)]
        move || forward(op, arguments),
    )
}

/// The same for `partials`.
#[inline(always)]
pub fn outlined_partials<A: Bounds>(op: Op, value: A, arguments: [A; 3]) -> [A; 3] {
    A::outlined(
        #[inline(always)]
        move || partials(op, value, arguments),
    )
}
