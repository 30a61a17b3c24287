// Gives each candidate a lane, unless feasible points rule out its costs, or cheaper boxes are to go first.

struct Costs {
    least: vec4<f32>,
    most: vec4<f32>,
}

// The first four. A box with more gets no cutoffs, and the places that it lacks cut nothing off.
fn costs_of(start: u32) -> Costs {
    var costs = Costs(vec4(0.0), vec4(0.0));
    for (var k = 0u; k < min(plan.costs, 4u); k++) {
        let cost = stored_side(start, plan.variables + k);
        let is_own = vec4(0u, 1u, 2u, 3u) == vec4(k);
        costs = Costs(select(costs.least, vec4(cost.x), is_own), select(costs.most, vec4(cost.y), is_own));
    }
    return costs;
}

// Where a cutoff is below all costs of the box but one, that one cannot exceed the cutoff's: the feasible point
// would be better in every cost. If it is below them all, one side is thereby emptied.
fn cut_off(costs: Costs) -> vec4<f32> {
    var most = costs.most;
    for (var i = 0u; i < plan.cutoff_count; i++) {
        let cutoff = plan.cutoffs[i];
        let not_below = vec4<u32>(cutoff >= costs.least);
        let others = vec4(dot(not_below, vec4(1u))) - not_below;
        most = select(most, min(most, cutoff), (others == vec4(0u)) & (cutoff > vec4(-BIG)));
    }
    return most;
}

// Where a candidate goes.
const INTO_THE_LANE = 0u;
const TO_THE_BOTTOM = 1u;
const NOWHERE = 2u;

// Checks the record, and spoils it so that it cannot be popped again. The bottom of the stack is at `to`.
// True if it was intact.
fn move_record(place: u32, destination: u32, to: u32) -> bool {
    let is_deferred = destination == TO_THE_BOTTOM;
    let start = on_stack(place);
    let copy = on_stack(to);
    var sum = place;
    var copy_sum = to;
    let length = HEADER + 2u * plan.sides;
    var k = 0u;
    for (; k < length; k++) {
        if k == CHECKSUM { continue; }
        let next = records[start + k];
        sum = mix_in(sum, next);
        copy_sum = mix_in(copy_sum, next);
        if is_deferred {
            records[copy + k] = next;
        } else if destination == INTO_THE_LANE {
            put_word(select(side((k - HEADER) / 2u) + k % 2u, ORIGIN + k, k < HEADER), next);
        }
    }
    let is_intact = k == length && sealed(sum) == records[start + CHECKSUM];
    records[start + CHECKSUM] = 0u;
    if is_deferred { records[copy + CHECKSUM] = sealed(copy_sum); }
    return is_intact;
}

fn prepare_lane(most: vec4<f32>) {
    for (var k = 0u; k < min(plan.costs, 4u); k++) {
        put_number(side(plan.variables + k) + 1u, most[k]);
    }
    for (var j = 0u; j < plan.sides; j++) {
        let first = width(span(side(j)));
        put_number(side(j) + FIRST_WIDTH, first);
        put_number(side(j) + BLAME, first);
        put_number(side(j) + REACH, 0.5 * first);
    }
    put_word(FINDINGS, 0u);
    var sample = NONE;
    if lot(0u) < plan.sampling { sample = atomicAdd(&ledger[SAMPLED], 1u); }
    if sample < SAMPLES { _ = store(start_of(sample), plan.stamp, word(TAG), NONE, EMPTY); }
    put_word(SAMPLE, sample);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&ledger[CANDIDATES]) { return; }
    let place = atomicLoad(&ledger[TOP]) + id.x;
    let costs = costs_of(on_stack(place));
    let most = cut_off(costs);

    var destination = NOWHERE;
    var to = 0u;
    if !any(most < costs.least) {
        var own = NONE;
        if costs.least.x <= bitcast<f32>(atomicLoad(&ledger[THRESHOLD])) { own = atomicAdd(&ledger[TAKEN], 1u); }
        if own < plan.lanes {
            destination = INTO_THE_LANE;
            enter(own);
        } else {
            destination = TO_THE_BOTTOM;
            to = atomicSub(&ledger[BOTTOM], 1u) - 1u;
        }
    }
    let is_intact = move_record(place, destination, to);
    if destination == INTO_THE_LANE {
        prepare_lane(most);
        put_word(STATE, select(IDLE, 1u, is_intact));
    } else {
        atomicAdd(&ledger[select(DISCARDED, DEFERRED, destination == TO_THE_BOTTOM)], u32(is_intact));
    }
}
