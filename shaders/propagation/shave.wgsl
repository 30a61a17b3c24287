// Constructive interval disjunction (Trombettoni and Chabert 2007) on `count` of the first `rows` variables, in turn.
//
// Each slice of a side is propagated, and the box becomes the hull of what is left of them. The slices cover the
// side, so no solution is lost. The hull is gathered in the scratch space.

const SLICES = 3u;

fn hull_at(j: u32) -> u32 { return table.stage.scratch + 2u * j; }

// Adds what is left of a slice to the hull, or begins that.
fn gather(is_first: bool) {
    var j = 0u;
    for (; j < table.stage.variables; j++) {
        var left = span(variable(j));
        if !is_first { left = hull(left, span(hull_at(j))); }
        put_span(hull_at(j), left);
    }
    is_whole &= j == table.stage.variables;
}

// Returns the bits of volume that it took off, or a negative number if no slice survives.
fn shave(which: u32) -> f32 {
    let whole = span(side_of(which));
    if width(whole) <= max(table.stage.eps, resolution(whole)) { return 0.0; }
    var lower = whole.x;
    var survivors = 0u;
    var k = 1u;
    for (; k <= SLICES; k++) {
        let upper = select(max(lower, point_of(whole, f32(k) / f32(SLICES))), whole.y, k == SLICES);
        copy_box(table.stage.variables);
        put_span(variable(which), Span(lower, upper));
        revise(table.stage.start, table.stage.end, table.stage.repeats);
        if !is_empty {
            gather(survivors == 0u);
            survivors++;
        }
        lower = upper;
    }
    is_whole &= k > SLICES;
    if !is_whole { return 0.0; }
    if survivors == 0u { return -1.0; }
    var bits = 0.0;
    for (var j = 0u; j < table.stage.variables; j++) {
        let left = span(hull_at(j));
        bits += max(bits_lost(span(side_of(j)), left), 0.0);
        put_span(side_of(j), left);
    }
    return bits;
}

// It takes no turn: a box is valid after each store, and is left as it is if a loop is cut short.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&ledger[table.stage.list + 2u]) || !begin(listed(LISTED_FOR_SHAVING, id.x)) { return; }
    var bits = 0.0;
    let first = lot(0x100u) % table.stage.rows;
    for (var k = 0u; k < table.stage.count; k++) {
        let gained = shave((first + k * table.stage.rows / table.stage.count) % table.stage.rows);
        if gained < 0.0 {
            put_word(STATE, table.stage.death);
            bits += DISCARD_BITS;
            break;
        }
        bits += gained;
    }
    put_word(GAUGE, booked(word(GAUGE), SHAVING, bits));
}
