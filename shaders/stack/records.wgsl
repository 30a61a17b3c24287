// Boxes as they are stored: an origin, a tag, a gauge, a checksum, and the bounds.
//
// `records` holds the samples, the nominees, the stack and the returned boxes, in that order. A checksum is
// salted with what the record's place means at present, so that a stale record does not pass.

const SAMPLES = 32u;
const CHECKSUM = 3u;
const HEADER = 4u;
const NONE = 0xffffffffu;

fn start_of(record: u32) -> u32 { return record * (HEADER + 2u * plan.sides); }
fn on_stack(place: u32) -> u32 { return start_of(SAMPLES + NOMINEES + (place & (plan.capacity - 1u))); }
fn mix_in(sum: u32, next: u32) -> u32 { return (sum ^ next) * 0x01000193u; }

// No checksum is zero, so memory that was never written does not pass.
fn sealed(sum: u32) -> u32 { return sum | 1u; }

fn stored_side(start: u32, j: u32) -> Span {
    return bitcast<Span>(vec2(records[start + HEADER + 2u * j], records[start + HEADER + 2u * j + 1u]));
}

// Writes the lane's box, with `part` in place of that variable's side. False if the loop was cut short.
fn store(start: u32, salt: u32, tag: u32, variable: u32, part: Span) -> bool {
    let origin = word(ORIGIN);
    let gauge = word(GAUGE);
    var sum = mix_in(mix_in(mix_in(salt, origin), tag), gauge);
    var j = 0u;
    for (; j < plan.sides; j++) {
        let bits = bitcast<vec2<u32>>(select(span(side(j)), part, j == variable));
        records[start + HEADER + 2u * j] = bits.x;
        records[start + HEADER + 2u * j + 1u] = bits.y;
        sum = mix_in(mix_in(sum, bits.x), bits.y);
    }
    records[start] = origin;
    records[start + 1u] = tag;
    records[start + 2u] = gauge;
    records[start + CHECKSUM] = sealed(sum);
    return j == plan.sides;
}
