// Elementary functions: a reduction, a Taylor polynomial, and a bound on the error. Each works on
// both bounds at once. The built-in functions promise too little to be used.
//
// The bounds hold in any order of evaluation. With u = UNIT, a polynomial errs by at most the sum
// of (2k + 2) u |a_k x^k|, and taking a multiple of a constant from x by 2 u |x|.

const PI: f32 = 3.14159265358979;
const LN_2: f32 = 0.693147180559945;

fn enclose(value: Span, units: Span) -> Span {
    return rounded(value + OUTWARD * units * UNIT);
}

// |r| < 0.35, where the polynomial is within 6 u, relatively.
fn exponential(span: Span) -> Span {
    let x = min(max(span, Span(-68.0)), Span(44.0));
    let k = floor(x * (1.0 / LN_2) + 0.5);
    let r = x - k * LN_2;
    let tail = 1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0 + r * (1.0 / 5040.0)));
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * tail)));
    let value = enclose(series, series * (10.0 + 2.0 * abs(x))) * bitcast<Span>((vec2<i32>(k) + 127) << vec2(23u));
    return min(Span(select(value.x, 0.0, span.x < -68.0), value.y), Span(BIG));
}

// ln m = 2 atanh(s), where s = (m - 1) / (m + 1) is below 0.172.
fn logarithm(span: Span) -> Span {
    let bits = bitcast<vec2<i32>>(max(span, Span(TINY)));
    let exponent = (bits - 0x3f3504f3) >> vec2(23u);
    let m = bitcast<Span>(bits - exponent * 0x800000);
    let s = (m - 1.0) / (m + 1.0);
    let q = s * s;
    let value = Span(exponent) * LN_2 + s * (2.0 + q * (2.0 / 3.0 + q * (0.4 + q * (2.0 / 7.0 + q * (2.0 / 9.0)))));
    let finite = enclose(value, 20.0 + 4.0 * abs(value));
    return select(select(finite, ENTIRE, vec2((span.x < TINY), span.y >= BIG)), EMPTY, span.y <= 0.0);
}

// The reduced argument is below 0.42.
fn arctangent(x: Span) -> Span {
    let t = abs(x);
    let low = t < Span(0.42);
    let high = t > Span(2.4);
    let base = select(select(Span(PI / 4.0), Span(PI / 2.0), high), Span(0.0), low);
    let s = select(select(t - 1.0, Span(-1.0), high), t, low) / select(select(t + 1.0, t, high), Span(1.0), low);
    let q = -(s * s);
    let tail = 1.0 / 9.0 + q * (1.0 / 11.0 + q * (1.0 / 13.0 + q * (1.0 / 15.0 + q * (1.0 / 17.0))));
    let value = base + s * (1.0 + q * (1.0 / 3.0 + q * (0.2 + q * (1.0 / 7.0 + q * tail))));
    return enclose(select(value, -value, x < Span(0.0)), Span(32.0));
}

const LARGEST_ANGLE: f32 = 16384.0;

// sin(x + shift * pi). Each bound lies on a monotone piece k: an even one rises, an odd one falls.
// Next to an extremum k may be the neighbour's, but there the enclosure reaches that extremum.
fn sine(span: Span, shift: f32) -> Span {
    let x = min(max(span, Span(-LARGEST_ANGLE)), Span(LARGEST_ANGLE));
    let k = floor(x * (1.0 / PI) + (shift + 0.5));
    let r = x - (k - shift) * PI;
    let q = -(r * r);
    let tail = 1.0 / 362880.0 + q * (1.0 / 39916800.0 + q * (1.0 / 6227020800.0));
    let series = r * (1.0 + q * (1.0 / 6.0 + q * (1.0 / 120.0 + q * (1.0 / 5040.0 + q * tail))));
    let rising = (vec2<i32>(k) & vec2(1)) == vec2(0);
    let value = select(-series, series, rising);
    let units = 28.0 + 6.0 * max(abs(x.x), abs(x.y));
    let ends = enclose(Span(min(value.x, value.y), max(value.x, value.y)), Span(units));
    let turns = k.x != k.y;
    let both = (k.y - k.x > 1.0) | any(abs(x) >= Span(LARGEST_ANGLE));
    return select(meet(ends, OUTWARD), OUTWARD, vec2(both | (turns & !rising.x), both | (turns & rising.x)));
}
