// Outward-rounded f32 intervals, from nothing but what the WGSL specification promises.
//
// An interval is (lower, upper). A lower bound of -BIG and an upper bound of BIG stand for the
// infinities, so that no product of bounds overflows. No bound is subnormal.
//
// The functions that a long kernel calls most spell out the shortest ones. Mesa takes time in the square of the calls.

alias Span = vec2<f32>;

const BIG: f32 = 0x1p62f;
const TINY: f32 = 0x1p-100f;
// Bounds the relative error of +, - and *, which may round to either neighbour.
const UNIT: f32 = 0x1p-23f;
const OUTWARD = Span(-1.0, 1.0);
const ENTIRE = Span(-BIG, BIG);
const EMPTY = Span(BIG, -BIG);

// Takes bounds that may have underflowed away from zero, and those beyond BIG back to it.
fn settle(x: Span) -> Span {
    return min(max(select(x, OUTWARD * (2.0 * TINY), abs(x) < Span(TINY)), Span(-BIG)), Span(BIG));
}

// nextafter, outward, on the bits: no compiler can fuse or reorder arithmetic across it.
fn rounded(x: Span) -> Span {
    let bits = bitcast<vec2<i32>>(x);
    let up = (bits >> vec2(31u)) | vec2(1);
    let stepped = bitcast<Span>(bits + vec2(-up.x, up.y));
    return min(max(select(stepped, OUTWARD * TINY, abs(x) < Span(TINY)), Span(-BIG)), Span(BIG));
}

fn infinite(x: Span) -> vec2<bool> {
    return vec2(x.x <= -BIG, x.y >= BIG);
}

fn thin(x: f32) -> Span { return settle(Span(x)); }
fn negate(x: Span) -> Span { return -x.yx; }
fn hull(a: Span, b: Span) -> Span { return Span(min(a.x, b.x), max(a.y, b.y)); }
fn meet(a: Span, b: Span) -> Span { return Span(max(a.x, b.x), min(a.y, b.y)); }
fn middle(x: Span) -> Span { return Span(min(max(0.5 * x.x + 0.5 * x.y, x.x), x.y)); }
fn at_most(a: Span, b: Span) -> bool { return (a.y <= b.x) & (a.y < BIG) & (b.x > -BIG); }
fn within(a: Span, b: Span) -> bool { return (b.x <= a.x) & (a.y <= b.y); }
fn size(x: Span) -> Span { return Span(max(max(x.x, -x.y), 0.0), max(x.y, -x.x)); }

fn add(a: Span, b: Span) -> Span {
    return select(rounded(a + b), ENTIRE, max(OUTWARD * a, OUTWARD * b) >= Span(BIG));
}

// Where the true product is unbounded, a corner with BIG in it has that sign.
fn multiply(a: Span, b: Span) -> Span {
    let corners = a.xxyy * b.xyxy;
    let least = min(corners.xy, corners.zw);
    let most = max(corners.xy, corners.zw);
    let product = Span(min(least.x, least.y), max(most.x, most.y));
    let unbounded = any(max(OUTWARD * a, OUTWARD * b) >= Span(BIG));
    return select(rounded(product), ENTIRE, vec2(unbounded & (product.x < 0.0), unbounded & (product.y > 0.0)));
}

fn square(x: Span) -> Span {
    let sizes = size(x);
    return max(rounded(sizes * sizes), Span(0.0));
}

// For sizes from zero to infinity: lower bounds of their inverses, then upper bounds.
// Division errs by 2.5 ULP at most, for divisors in this range.
fn inverses(sizes: Span) -> vec4<f32> {
    let near = 1.0 / max(sizes, Span(1.0 / BIG));
    let lower = select(near * (1.0 - 6.0 * UNIT), Span(0.0), sizes >= Span(BIG));
    return vec4(lower, min(near * (1.0 + 6.0 * UNIT), Span(BIG)));
}

// The inverse of an interval that has one sign, from the `inverses` of its bounds.
fn inverse(b: Span, ends: vec4<f32>) -> Span {
    return select(-ends.wx, ends.yz, b.y > 0.0);
}

fn divide(a: Span, b: Span) -> Span {
    let quotient = multiply(a, inverse(b, inverses(abs(b))));
    return select(select(quotient, ENTIRE, (b.x < 0.0) & (b.y > 0.0)), EMPTY, all(b == Span(0.0)));
}

// The members of x that, times a member of `factor`, can lie in `product`. If only the factor
// holds zero, they lie outside a gap around zero.
fn solve_product(x: Span, factor: Span, product: Span) -> Span {
    let ends = inverses(abs(factor));
    let least = max(product.x, min(product.y, 0.0));
    let reach = select(ends.yx, ends.xy, least > 0.0) * (abs(least) * (1.0 - 4.0 * UNIT));
    let gap = select(min(reach, Span(BIG)), Span(0.0), reach < Span(TINY)) * OUTWARD;
    let beside = Span(select(x.x, max(x.x, gap.y), gap.x < x.x), select(x.y, min(x.y, gap.x), x.y < gap.y));
    let quotient = multiply(product, select(-ends.wx, ends.yz, factor.y > 0.0));
    return select(beside, Span(max(x.x, quotient.x), min(x.y, quotient.y)), (factor.x > 0.0) | (factor.y < 0.0));
}

// As accurate as 1 / inverseSqrt: 4.5 ULP.
fn square_root(x: Span) -> Span {
    let root = rounded(sqrt(max(x, Span(TINY))) * (1.0 + 8.0 * UNIT * OUTWARD));
    return select(select(root, Span(0.0, BIG), vec2((x.x < TINY), x.y >= BIG)), EMPTY, x.y < 0.0);
}

// Terms of a sum are added without rounding, in any order: their coefficients were widened for
// that, and `settle` finishes the sum. In a term, HUGE stands for infinity, and outweighs a
// thousand finite terms.
const HUGE: f32 = 0x1p114f;

// For a coefficient of one sign, between 2^-40 and 2^40 in size.
fn weigh(x: Span, coefficient: Span) -> Span {
    let is_negative = coefficient.x < 0.0;
    let turned = select(x, -x.yx, is_negative);
    let corners = turned.xxyy * abs(coefficient.xyxy);
    return select(Span(min(corners.x, corners.y), max(corners.z, corners.w)), OUTWARD * HUGE, OUTWARD * turned >= Span(BIG));
}

// Where a term's argument lies, given the `others` and the total. The compiler may add the total to the terms in any
// order, so it must have been weighed as one of them.
fn solve_term(total: Span, others: Span, inverse_weight: Span) -> Span {
    return settle(weigh(settle(total - others.yx), inverse_weight));
}
