// The batch on the device: what every kernel shares. `src/gpu/layout.rs` mirrors this.

struct Plan {
    // Differs for each submission.
    stamp: u32,
    // Boxes that one round takes from the stack.
    lanes: u32,
    // Lanes in a column of `cells`, those for slices included.
    pitch: u32,
    // Records that the stack and the returned boxes may fill together.
    capacity: u32,
    variables: u32,
    // The variables, and after them the shared subterms.
    slots: u32,
    // The leading variables that may be split. With none, every survivor is returned.
    splittable: u32,
    eps: f32,
}

// Places in the ledger. Each box that is POPPED must be counted once under one of the next four.
const STAMP = 0u;
const ROUND = 1u;
const TOP = 2u;
const POPPED = 3u;
const DISCARDED = 4u;
const SPLIT = 5u;
const KEPT = 6u;
const RETURNED = 7u;
// Which of the next three lists, with these lengths, the contracting kernels work on.
const LIST = 8u;
const TAKEN = 9u;
const LIVE = 10u;
const SLICES = 11u;

struct Head {
    // The round's `alive` or `dead`. Anything else is stale, and is counted nowhere.
    state: u32,
    origin: u32,
    depth: u32,
    // An entry of the LIVE list.
    live: u32,
    // The stages of the Newton step that have ended in this round.
    stage: u32,
}

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage, read_write> ledger: array<atomic<u32>, 12>;
@group(0) @binding(2) var<storage, read_write> records: array<u32>;
@group(0) @binding(3) var<storage, read_write> heads: array<Head>;
// For each slot and lane: the bounds, the blame, and the width when that was shared out.
@group(0) @binding(4) var<storage, read_write> cells: array<vec4<f32>>;

// The workgroups of later kernels, for indirect dispatch: so a round costs only as much as it has boxes.
// There are two such buffers, and each kernel is bound to the one that did not give its own size.
@group(0) @binding(5) var<storage, read_write> workgroups: array<atomic<u32>, 6>;

const NO_LANE = 0xffffffffu;

fn alive() -> u32 { return (plan.stamp << 12u) + 2u * atomicLoad(&ledger[ROUND]); }
fn dead() -> u32 { return alive() + 1u; }
fn cell(slot: u32, lane: u32) -> u32 { return slot * plan.pitch + lane; }

// The lane that a contracting kernel's invocation works on, if it has one that is alive.
fn lane_of(id: u32) -> u32 {
    let list = atomicLoad(&ledger[LIST]);
    if id >= atomicLoad(&ledger[list]) { return NO_LANE; }
    let lane = select(select(id, heads[id].live, list == LIVE), plan.lanes + id, list == SLICES);
    return select(NO_LANE, lane, heads[lane].state == alive());
}
