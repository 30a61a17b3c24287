// `exists`: a solution satisfies the body in some piece of the parameters' ranges. So a box holds none if a search
// of those pieces refutes them all. If it refutes no corner of the box either, the clause seems to hold.
//
// The table has a word for each of the `count` parameters: its column, and the bounds of its range. After those
// comes a word for each variable, with the width of its domain; that is zero if the body does not read it.
// The pieces that wait are in the scratch space.

const MOST_WAITING = 48u;
const CORNERS = 4u;
const NO_CORNER = CORNERS + 1u;
// Pieces are split until they are this much finer, within their range, than the box is in its own.
const FINENESS = 0.25;

fn waiting_at(place: u32, k: u32) -> u32 { return table.stage.scratch + 2u * (place * table.stage.count + k); }

fn fine_share() -> f32 {
    var widest = 0x1p-18f;
    for (var j = 0u; j < plan.variables; j++) {
        let domain = bitcast<f32>(table.words[table.stage.count + j].x);
        let bounds = span(side(j));
        if domain > 0.0 { widest = max(widest, width(bounds) / select(domain, 1.0 + size(bounds).x, domain >= BIG)); }
    }
    return FINENESS * widest;
}

// For a corner below CORNERS, the variables are at that corner; and else they are the box.
fn put_piece(corner: u32, place: u32) {
    var j = 0u;
    var read = 0u;
    for (; j < plan.variables; j++) {
        let bounds = span(side(j));
        let is_upper = ((corner >> (read % 2u)) & 1u) != (read / 2u) % 2u;
        read += u32(table.words[table.stage.count + j].x != 0u);
        put_span(variable(j), select(bounds, select(bounds.xx, bounds.yy, is_upper), corner < CORNERS));
    }
    var k = 0u;
    for (; k < table.stage.count; k++) { put_span(column_of(table.words[k]), span(waiting_at(place, k))); }
    is_whole &= j == plan.variables && k == table.stage.count;
}

// Puts the halves of what is left of the piece at `place` and after it. False if it is fine enough already.
fn split_piece(place: u32, fine: f32) -> bool {
    var widest = 0u;
    var widest_share = 0.0;
    var k = 0u;
    for (; k < table.stage.count; k++) {
        let left = span(column_of(table.words[k]));
        let share = width(left) / max(width(bitcast<Span>(table.words[k].yz)), TINY);
        widest = select(widest, k, share > widest_share);
        widest_share = max(widest_share, share);
        put_span(waiting_at(place, k), left);
        put_span(waiting_at(place + 1u, k), left);
    }
    is_whole &= k == table.stage.count;
    let cut = point_of(span(waiting_at(place, widest)), 0.5);
    put_number(waiting_at(place, widest), cut);
    put_number(waiting_at(place + 1u, widest) + 1u, cut);
    return widest_share > fine;
}

// How a search has ended. It is UNDECIDED if it ran out of steps or of room.
const REFUTES = 0u;
const SURVIVES = 1u;
const UNDECIDED = 2u;

fn search(corner: u32, fine: f32) -> u32 {
    var k = 0u;
    for (; k < table.stage.count; k++) { put_span(waiting_at(0u, k), bitcast<Span>(table.words[k].yz)); }
    is_whole &= k == table.stage.count;
    var waiting = 1u;
    var outcome = UNDECIDED;
    for (var steps = 0u; steps < table.stage.repeats && waiting < MOST_WAITING; steps++) {
        waiting--;
        put_piece(corner, waiting);
        revise(table.stage.start, table.stage.end, 1u);
        if !is_empty {
            let is_satisfied = seems_to_hold();
            if is_satisfied || !split_piece(waiting, fine) {
                outcome = SURVIVES;
                break;
            }
            waiting += 2u;
        } else if waiting == 0u {
            outcome = REFUTES;
            break;
        }
    }
    return outcome;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    let fine = fine_share();
    // The corners are tried until one fails. Only if the first does is the whole box worth a search.
    var corner = 0u;
    var holds_nothing = false;
    #while corner <= CORNERS
        let outcome = search(corner, fine);
        holds_nothing = corner == CORNERS && outcome == REFUTES;
        if outcome != SURVIVES { find(OPEN); }
        let after_failing = select(NO_CORNER, CORNERS, corner == 0u);
        corner = select(after_failing, select(NO_CORNER, corner + 1u, corner + 1u < CORNERS), outcome == SURVIVES);
    #end
    end(is_whole, holds_nothing);
}
