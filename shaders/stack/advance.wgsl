// Begins a round: pops its candidates off the stack, and sizes its other kernels.

// The workgroups of `take`, of a kernel with one invocation for each lane, and of each system's `multipliers`.
@group(0) @binding(3) var<storage, read_write> workgroups: array<vec4<u32>, 4>;

// A best-first round looks at so many boxes for each lane, and so takes that part of the stack at least.
const CHOICE = 16u;
const POLL = 64u;

var<workgroup> polled: array<f32, POLL>;

fn enough_for(count: u32, each: u32) -> vec4<u32> { return vec4(max((count + each - 1u) / each, 1u), 1u, 1u, 0u); }

// A tool is judged once it has had the first many trials, and the second many are remembered.
const FEWEST_TRIALS = 16u;
const MOST_TRIALS = 256u;

fn judge_tools() {
    var for_all = 0u;
    for (var place = 0u; place < 4u; place++) {
        let trials = atomicLoad(&ledger[TRIALS + place]);
        let mean = atomicLoad(&ledger[READINGS + place]) / max(trials, 1u);
        for_all |= u32(trials >= FEWEST_TRIALS && mean >= PAYS) << place;
        if trials > MOST_TRIALS {
            atomicStore(&ledger[TRIALS + place], MOST_TRIALS);
            atomicStore(&ledger[READINGS + place], MOST_TRIALS * mean);
        }
    }
    atomicStore(&ledger[FOR_ALL], for_all);
}

@compute @workgroup_size(POLL)
fn main(@builtin(local_invocation_index) own: u32) {
    let bottom = atomicLoad(&ledger[BOTTOM]);
    let waiting = atomicLoad(&ledger[TOP]) - bottom;
    let chooses = plan.is_best_first != 0u && waiting > plan.lanes;

    // The threshold is a quantile of the least costs of boxes from all over the stack.
    polled[own] = stored_side(on_stack(bottom + own * waiting / POLL), min(plan.variables, plan.sides - 1u)).x;
    storageBarrier();
    workgroupBarrier();
    if chooses {
        var rank = 0u;
        for (var other = 0u; other < POLL; other++) {
            rank += u32(polled[other] < polled[own] || (polled[other] == polled[own] && other < own));
        }
        if rank == max(plan.lanes * POLL / waiting, POLL / CHOICE) {
            atomicStore(&ledger[THRESHOLD], bitcast<u32>(polled[own]));
        }
    }
    if own != 0u { return; }
    if !chooses { atomicStore(&ledger[THRESHOLD], bitcast<u32>(BIG)); }

    // A round adds at most one record for each that it pops, so it pops no more than there is room for.
    let room = plan.capacity - max(waiting, atomicLoad(&ledger[RETURNED]));
    let count = min(min(waiting, room), select(1u, CHOICE, chooses) * plan.lanes);
    atomicSub(&ledger[TOP], count);
    atomicAdd(&ledger[POPPED], count);
    atomicStore(&ledger[CANDIDATES], count);
    atomicStore(&ledger[TAKEN], 0u);
    for (var list = LISTS; list < SCORES; list++) { atomicStore(&ledger[list], 0u); }
    atomicAdd(&ledger[ROUND], 1u);
    atomicStore(&ledger[STAMP], plan.stamp);
    judge_tools();

    let lanes = min(count, plan.lanes);
    workgroups[0] = enough_for(count, 64u);
    workgroups[1] = enough_for(lanes, 64u);
    workgroups[2] = enough_for(lanes, table.words[0].x);
    workgroups[3] = enough_for(lanes, table.words[0].y);
}
