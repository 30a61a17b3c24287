// Combines the slabs afresh with the multipliers that were found, and narrows the box by each combination.
// Whatever the multipliers are, a combined slab holds every solution: soundness rests on this kernel alone.
//
// It takes BATCH combinations at a time, with their multipliers for the ROWS slabs in registers. `image_of` is
// recorded from `Combination::solve`. The table has a word for each variable, with a bit for each row that has it.

struct Combination {
    variable: u32,
    constant: f32,
    radius: f32,
    weight: f32,
    pivot: f32,
    others: f32,
}

struct Image {
    z: Span,
    misses: bool,
}

// What is not an ordinary number becomes zero. The test is on the bits, which mean the same on every device.
fn ordinary(bits: u32) -> f32 { return bitcast<f32>(select(0u, bits, (bits & 0x7fffffffu) < bitcast<u32>(0x1p30f))); }

// The bits of volume that the elimination and the linear program have taken off.
var<private> gains: vec2<f32>;
var<private> holds_nothing: bool;

fn narrow_by(sum: Combination) {
    let image = image_of(sum);
    let j = sum.variable & (BY_PROGRAM - 1u);
    var bits = 0.0;
    var misses = image.misses;
    if j < table.stage.variables {
        let before = span(side_of(j));
        let reach = number(side_of(j) + REACH);
        let allowed = add(thin(number(side_of(j) + CENTRE)), multiply(thin(reach), image.z));
        // A side that is too wide for its reach is in no row, and is left whole.
        let after = meet(before, select(ENTIRE, allowed, reach < LIMIT));
        put_span(side_of(j), after);
        misses |= after.x > after.y;
        bits = bits_lost(before, after);
    }
    bits = select(bits, DISCARD_BITS, misses);
    gains += select(vec2(bits, 0.0), vec2(0.0, bits), sum.variable >= BY_PROGRAM);
    holds_nothing |= misses;
}

// False if a loop was cut short.
fn narrow_by_batch(first: u32, count: u32) -> bool {
    var sums: array<Combination, BATCH>;
    var multipliers: array<array<f32, ROWS>, BATCH>;
    #each i ROWS
    {
        let constant = number(constant_at(#i));
        let radius = number(radius_at(#i));
        #each k BATCH
        if first + #k < count {
            let multiplier = ordinary(word(combination_at(first + #k) + 1u + #i)) / max(radius, THINNEST);
            multipliers[#k][#i] = multiplier;
            sums[#k].constant += multiplier * constant;
            sums[#k].radius += abs(multiplier) * radius;
            sums[#k].weight += abs(multiplier);
        }
        #end
    }
    #end
    #each k BATCH
    if first + #k < count { sums[#k].variable = word(combination_at(first + #k)); }
    #end

    var j = 0u;
    for (; j < table.stage.variables; j++) {
        let pattern = table.words[j];
        var combined = array<f32, BATCH>();
        #each i ROWS
        if has_bit(pattern, #i) {
            let coefficient = number(slab(#i) + j);
            #each k BATCH
            combined[#k] += multipliers[#k][#i] * coefficient;
            #end
        }
        #end
        #each k BATCH
        {
            let is_pivot = (sums[#k].variable & (BY_PROGRAM - 1u)) == j;
            sums[#k].pivot = select(sums[#k].pivot, combined[#k], is_pivot);
            sums[#k].others += select(abs(combined[#k]), 0.0, is_pivot);
        }
        #end
    }
    #each k BATCH
    if first + #k < count { narrow_by(sums[#k]); }
    #end
    return j == table.stage.variables;
}

// The stage's `count` is the most combinations that a lane has room for.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    let count = word(COMBINATIONS);
    var is_whole = true;
    if count <= table.stage.count {
        for (var first = 0u; first < count && !holds_nothing; first += BATCH) {
            is_whole &= narrow_by_batch(first, count);
        }
        var gauge = booked(word(GAUGE), NEWTON, gains.x);
        if word(IS_PROGRAMMED) != 0u { gauge = booked(gauge, SIMPLEX, gains.y); }
        put_word(GAUGE, gauge);
    }
    end(is_whole, holds_nothing);
}
