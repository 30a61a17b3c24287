// The kernels that move boxes: take a batch from the stack, compact it, slice it, and split it.
//
// A record is its origin, its depth, a checksum and its bounds. `records` holds the samples of
// discards, then the stack; returned boxes fill it from the far end.

const SAMPLES = 4u;
const SLICES_EACH = 4u;
// In a returned record's depth: f32 can do no more for this box or its parts.
const FOR_HOST = 0x80000000u;
// In the depth of a record on the stack: it is to be returned if it survives one more round.
const LAST_ROUND = 0x40000000u;

fn start_of(record: u32) -> u32 { return record * (3u + 2u * plan.variables); }
fn mix_in(sum: u32, word: u32) -> u32 { return (sum ^ word) * 0x01000193u; }

// Writes a lane's box, with `side` in place of that variable's. The checksum comes last.
// False if the loop was cut short.
fn store(record: u32, lane: u32, depth: u32, variable: u32, side: Span) -> bool {
    let start = start_of(record);
    var sum = mix_in(mix_in(plan.stamp, heads[lane].origin), depth);
    var j = 0u;
    for (; j < plan.variables; j++) {
        let bits = bitcast<vec2<u32>>(select(cells[cell(j, lane)].xy, side, j == variable));
        records[start + 3u + 2u * j] = bits.x;
        records[start + 4u + 2u * j] = bits.y;
        sum = mix_in(mix_in(sum, bits.x), bits.y);
    }
    records[start] = heads[lane].origin;
    records[start + 1u] = depth;
    records[start + 2u] = sum;
    return j == plan.variables;
}

// Workgroups for a kernel over boxes, and for one over their slices.
fn set_workgroups(groups: u32) {
    atomicStore(&workgroups[0], groups);
    atomicStore(&workgroups[1], 1u);
    atomicStore(&workgroups[2], 1u);
    atomicStore(&workgroups[3], groups * SLICES_EACH);
    atomicStore(&workgroups[4], 1u);
    atomicStore(&workgroups[5], 1u);
}

// A round adds at most one record for each that it takes, so it takes no more than there is room for.
@compute @workgroup_size(1)
fn advance() {
    let top = atomicLoad(&ledger[TOP]);
    let count = min(min(plan.lanes, top), plan.capacity - top - atomicLoad(&ledger[RETURNED]));
    atomicStore(&ledger[TOP], top - count);
    atomicStore(&ledger[TAKEN], count);
    atomicStore(&ledger[LIST], TAKEN);
    atomicStore(&ledger[LIVE], 0u);
    atomicAdd(&ledger[POPPED], count);
    atomicAdd(&ledger[ROUND], 1u);
    atomicStore(&ledger[STAMP], plan.stamp);
    set_workgroups(max((count + 63u) / 64u, 1u));
}

// Each of the first lanes keeps a copy of its box, until one of them is discarded.
fn is_sampling(lane: u32) -> bool {
    return lane < SAMPLES && records[start_of(lane) + 1u] != FOR_HOST;
}

@compute @workgroup_size(64)
fn take(@builtin(global_invocation_id) id: vec3<u32>) {
    let lane = id.x;
    if lane == 0u { set_workgroups(1u); }
    if lane >= atomicLoad(&ledger[TAKEN]) { return; }
    let start = start_of(SAMPLES + atomicLoad(&ledger[TOP]) + lane);
    var slot = 0u;
    for (; slot < plan.variables; slot++) {
        let side = bitcast<Span>(vec2(records[start + 3u + 2u * slot], records[start + 4u + 2u * slot]));
        cells[cell(slot, lane)] = vec4(side, side.y - side.x, side.y - side.x);
    }
    for (; slot < plan.slots; slot++) {
        cells[cell(slot, lane)] = vec4(ENTIRE, 0.0, 0.0);
    }
    heads[lane] = Head(select(0u, alive(), slot == plan.slots), records[start], records[start + 1u], 0u, 0u);
    if is_sampling(lane) { _ = store(lane, lane, 0u, NO_LANE, EMPTY); }
}

@compute @workgroup_size(64)
fn compact(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x == 0u { atomicStore(&ledger[LIST], LIVE); }
    if id.x < atomicLoad(&ledger[TAKEN]) && heads[id.x].state == alive() {
        let place = atomicAdd(&ledger[LIVE], 1u);
        heads[place].live = id.x;
        if place % 64u == 0u {
            atomicMax(&workgroups[0], place / 64u + 1u);
            atomicMax(&workgroups[3], (place / 64u + 1u) * SLICES_EACH);
        }
    }
}

struct Choice {
    variable: u32,
    // Every side has shrunk well, or is too narrow for f32. Near a root that is so before rounding errors
    // stall the steps; splitting after that would only make a cluster.
    converging: bool,
    // The share of the volume that the Newton step left.
    left: f32,
}

// The side with the most blame, among those that are wide enough for f32 to tell their halves apart.
fn choose(lane: u32, count: u32) -> Choice {
    var largest = 0.0;
    for (var j = 0u; j < count; j++) {
        largest = max(largest, size(cells[cell(j, lane)].xy).y);
    }
    var choice = Choice(NO_LANE, true, 1.0);
    var most = -1.0;
    var blocked = -1.0;
    for (var j = 0u; j < count; j++) {
        let side = cells[cell(j, lane)];
        let least = max(max(plan.eps, 0x1p-40f), 0x1p-10f * max(size(side.xy).y, 0x1p-6f * min(largest, 1.0)));
        let share = max(side.y - side.x, least) / max(side.w, least);
        choice.left *= min(share, 1.0);
        if side.y - side.x > least {
            choice.converging &= share < 0.6;
            if side.z * share > most {
                most = side.z * share;
                choice.variable = j;
            }
        } else {
            blocked = max(blocked, side.z * share);
        }
    }
    // Splitting the others would be futile.
    choice.variable = select(choice.variable, NO_LANE, blocked > 8.0 * most);
    return choice;
}

// A point of the side. One that spans many orders of magnitude is cut by its logarithm.
fn point_of(side: Span, share: f32) -> f32 {
    let folds = sign(side) * log(1.0 + abs(side));
    let fold = mix(folds.x, folds.y, share);
    let far = side.y - side.x > 1e3 && folds.y - folds.x > 7.0;
    return min(max(select(mix(side.x, side.y, share), sign(fold) * (exp(abs(fold)) - 1.0), far), side.x), side.y);
}

// Shaving: copies of each live box, with slices of one side, are propagated in lanes of their own.
@compute @workgroup_size(64)
fn slice(@builtin(global_invocation_id) id: vec3<u32>) {
    let live = atomicLoad(&ledger[LIVE]);
    if id.x == 0u {
        atomicStore(&ledger[SLICES], live * SLICES_EACH);
        atomicStore(&ledger[LIST], SLICES);
    }
    if id.x >= live { return; }
    let lane = heads[id.x].live;
    let variable = min(choose(lane, plan.variables).variable, plan.variables - 1u);
    let side = cells[cell(variable, lane)].xy;
    var lower = side.x;
    for (var k = 1u; k <= SLICES_EACH; k++) {
        let copy = plan.lanes + id.x * SLICES_EACH + k - 1u;
        let upper = select(max(lower, cut_at(side, f32(k) / f32(SLICES_EACH))), side.y, k == SLICES_EACH);
        var slot = 0u;
        for (; slot < plan.slots; slot++) {
            cells[cell(slot, copy)] = select(cells[cell(slot, lane)], vec4(lower, upper, 0.0, 0.0), slot == variable);
        }
        heads[copy].state = select(0u, alive(), slot == plan.slots);
        lower = upper;
    }
}

// Each slot becomes the hull of the slices that survive, if every slice has a verdict.
@compute @workgroup_size(64)
fn gather(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&ledger[LIVE]) { return; }
    let lane = heads[id.x].live;
    let first = plan.lanes + id.x * SLICES_EACH;
    let states = vec4(heads[first].state, heads[first + 1u].state, heads[first + 2u].state, heads[first + 3u].state);
    let living = states == vec4(alive());
    if heads[lane].state != alive() || !all(living | (states == vec4(dead()))) { return; }
    if !any(living) {
        heads[lane].state = dead();
        return;
    }
    for (var j = 0u; j < plan.variables; j++) {
        let at = cell(j, first);
        let left = hull(select(EMPTY, cells[at].xy, living.x), select(EMPTY, cells[at + 1u].xy, living.y));
        let right = hull(select(EMPTY, cells[at + 2u].xy, living.z), select(EMPTY, cells[at + 3u].xy, living.w));
        cells[cell(j, lane)] = vec4(hull(left, right), cells[cell(j, lane)].zw);
    }
}

fn cut_at(side: Span, share: f32) -> f32 {
    let point = point_of(side, share);
    return select(point, min(max(0.0, side.x), side.y), abs(point) < TINY);
}

// Each box is counted only after what is left of it has been written.
@compute @workgroup_size(64)
fn split(@builtin(global_invocation_id) id: vec3<u32>) {
    let lane = id.x;
    if lane >= atomicLoad(&ledger[TAKEN]) { return; }
    if heads[lane].state == dead() {
        if is_sampling(lane) { records[start_of(lane) + 1u] = FOR_HOST; }
        atomicAdd(&ledger[DISCARDED], 1u);
    }
    if heads[lane].state != alive() { return; }
    let depth = heads[lane].depth;
    let choice = choose(lane, plan.splittable);
    if plan.splittable == 0u || (depth & LAST_ROUND) != 0u {
        let record = SAMPLES + plan.capacity - 1u - atomicAdd(&ledger[RETURNED], 1u);
        _ = store(record, lane, depth | select(FOR_HOST, 0u, plan.splittable == 0u), NO_LANE, EMPTY);
        return;
    }
    // Many such boxes hold no root, and the next step shows that.
    if choice.variable == NO_LANE || choice.converging {
        let record = SAMPLES + atomicAdd(&ledger[TOP], 1u);
        atomicAdd(&ledger[KEPT], u32(store(record, lane, depth | LAST_ROUND, NO_LANE, EMPTY)));
        return;
    }
    // A box that has shrunk much is better contracted again than split.
    let halves = choice.left > 0.3;
    let side = cells[cell(choice.variable, lane)].xy;
    let cut = select(side.y, cut_at(side, 0.49), halves);
    let record = SAMPLES + atomicAdd(&ledger[TOP], 1u + u32(halves));
    var whole = store(record, lane, depth + u32(halves), choice.variable, Span(side.x, cut));
    if halves { whole &= store(record + 1u, lane, depth + 1u, choice.variable, Span(cut, side.y)); }
    atomicAdd(&ledger[select(KEPT, SPLIT, halves)], u32(whole));
}
