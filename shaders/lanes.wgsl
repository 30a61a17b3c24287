// What every kernel shares: the bindings, and the memory of a lane. `src/gpu/layout.rs` mirrors this.

// What the host tells a submission.
struct Plan {
    // Differs for each submission; and for each time that the host has collected the returned boxes.
    stamp: u32,
    epoch: u32,
    // The most boxes in a round, and the words of `cells` that each has.
    lanes: u32,
    columns: u32,
    // Records that the stack holds, and the returned boxes too. A power of two.
    capacity: u32,
    // A box has so many sides. First come the variables, which may be split, and then the costs.
    sides: u32,
    variables: u32,
    costs: u32,
    // A box is sampled if its lot is below this.
    sampling: u32,
    // In an optimisation, a box is split no further for the sake of the gap once it costs this much.
    settled: f32,
    cutoff_count: u32,
    is_best_first: u32,
    // As in `Cutoffs`: no box is wanted that is above one of them in every cost.
    cutoffs: array<vec4<f32>, 1000>,
}

// What one kernel is told about its work. Each uses only some of the fields.
struct Stage {
    // The STATE of the lanes that it works on, and the one in which it leaves a box that it has emptied.
    turn: u32,
    death: u32,
    // Bits that a box's TAG must have, or the kernel passes it on untouched.
    needs: u32,
    // The FINDINGS that it may set.
    findings: u32,
    // Its system has so many variables, rows and equations. The first variable is in this column.
    variables: u32,
    rows: u32,
    equations: u32,
    first: u32,
    // Where its instructions begin and end in the table. What lies before them is data.
    start: u32,
    end: u32,
    // How often it repeats its work, and on how many things.
    repeats: u32,
    count: u32,
    // The first columns of the slabs and of other scratch space.
    slabs: u32,
    scratch: u32,
    // The place in the ledger of the lengths of its lists.
    list: u32,
    kind: u32,
    // For each tool: how often it can be used in the time of a plain round, or one of the two below.
    thrift: vec4<f32>,
    // The first tool's place in the gauge.
    gauge: u32,
    eps: f32,
    // So many sides after the model's variables are none of its system's.
    skipped: u32,
    // It hides from the compiler that a load and a store have one address, which it would keep in registers meanwhile.
    // With SALT, which the host declares, it also makes a kernel new to every cache.
    zero: u32,
    // The last so many variables stand for subterms, and the last so many rows define them.
    defined: u32,
    // By how much its equations may fail.
    tolerance: f32,
}

const ALWAYS: f32 = -1.0;
const NEVER: f32 = 0.0;

// Places in the ledger. The stack is a ring, and its two ends count on for ever.
const STAMP = 0u;
const ROUND = 1u;
const BOTTOM = 2u;
const TOP = 3u;
// Each box that is POPPED must be counted once under one of the next five.
const POPPED = 4u;
const DISCARDED = 5u;
const SPLIT = 6u;
const KEPT = 7u;
const DEFERRED = 8u;
const RETURNED = 9u;
// The samples that were asked for, and a bit for each that the constraints refuted.
const SAMPLED = 10u;
const REFUTED = 11u;
// Of the present round: the boxes popped, and those that were given a lane.
const CANDIDATES = 12u;
const TAKEN = 13u;
// For each of two systems, the lanes that get a linear program, only a Newton step, and shaving.
const LISTS = 14u;
// For each nominee, its score, and the last round in which it was written.
const SCORES = 20u;
const CLAIMS = 28u;
const NOMINEES = 8u;
// For each place of the gauge, the tool's recent trials and the sum of their readings; and a bit if they pay.
const TRIALS = 36u;
const READINGS = 40u;
const FOR_ALL = 44u;
// The most that a box may cost if it is to get a lane in the present round.
const THRESHOLD = 45u;
// The reading at which a tool just pays.
const PAYS = 60u;

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage, read_write> ledger: array<atomic<u32>, 46>;
@group(0) @binding(2) var<storage, read_write> records: array<u32>;

// The first columns of a lane.
const STATE = 0u;
const ORIGIN = 1u;
const TAG = 2u;
const GAUGE = 3u;
const FINDINGS = 4u;
const SAMPLE = 5u;
const SCORE = 6u;
// An entry of the list of lanes that get multipliers, and one of those that are shaved.
const LISTED = 7u;
const LISTED_FOR_SHAVING = 8u;
// Whether this lane gets a linear program, and the count of its combinations.
const IS_PROGRAMMED = 9u;
const COMBINATIONS = 10u;
const SIDES = 11u;

// In STATE, beside the turns, which count from one. A box is NOT_OPTIMAL if it holds no stationary point.
const IDLE = 0u;
const INFEASIBLE = 0xfffffffeu;
const NOT_OPTIMAL = 0xffffffffu;

// In TAG: the splits since the origin, and whether the conditions of optimality apply throughout the box.
const DEPTH = 0xffffu;
const SMOOTH = 0x10000u;

// In FINDINGS. They only steer the search. Some constraint may fail in the box:
const OPEN = 1u;
// In every open constraint, rounding dominates the relaxation's error; or even the function's variation.
const FLAT = 2u;
const NOISY = 4u;
// Some value is too large for f32.
const BEYOND = 8u;
// The host can probably prove a segment.
const PROVABLE = 16u;

// The words of a register: its bounds, and whether they have narrowed since they were computed.
const MARK = 2u;
// What the reverse sweep of one row passes to it.
const ADJOINT = 3u;
const ROW_BLAME = 4u;
// A side is a register with more words. It is `CENTRE + REACH * z` in the slabs.
const CENTRE = 5u;
const REACH = 6u;
const BLAME = 7u;
const FIRST_WIDTH = 8u;
const SIDE_WORDS = 10u;

// The cells of so many lanes are interleaved, so that neighbours read neighbouring words.
const TILE = 32u;

var<private> lane: u32;
var<private> base: u32;

fn base_of(which: u32) -> u32 { return (which / TILE) * (plan.columns * TILE) + which % TILE; }

fn enter(which: u32) {
    lane = which;
    base = base_of(which);
}

fn word(at: u32) -> u32 { return load_cell(base + at * TILE); }
fn number(at: u32) -> f32 { return bitcast<f32>(word(at)); }
fn span(at: u32) -> Span { return Span(number(at), number(at + 1u)); }
fn put_word(at: u32, value: u32) { store_cell(base + (table.stage.zero & SALT) + at * TILE, value); }
fn put_number(at: u32, value: f32) { put_word(at, bitcast<u32>(value)); }

fn put_span(at: u32, value: Span) {
    put_number(at, value.x);
    put_number(at + 1u, value.y);
}

fn listed(list: u32, place: u32) -> u32 { return load_cell(base_of(place) + list * TILE); }
fn put_on_list(list: u32, place: u32) { store_cell(base_of(place) + list * TILE, lane); }

fn side(j: u32) -> u32 { return SIDES + j * SIDE_WORDS; }
// The side that is this variable of the stage's system.
fn side_of(j: u32) -> u32 { return side(j + select(table.stage.skipped, 0u, j < plan.variables)); }
fn width(x: Span) -> f32 { return x.y - x.x; }
fn lanes_taken() -> u32 { return min(atomicLoad(&ledger[TAKEN]), plan.lanes); }

// Enters the lane. True if the kernel has work in it.
fn begin(which: u32) -> bool {
    enter(which);
    if which >= lanes_taken() || word(STATE) != table.stage.turn { return false; }
    if table.stage.needs != 0u && (word(TAG) & table.stage.needs) == 0u {
        end(true, false);
        return false;
    }
    return true;
}

// A box dies only by this positive verdict. One whose work `is_whole` goes on to the next kernel. Any other is
// never counted, and so the ledger shows that a loop was cut short.
fn end(is_whole: bool, holds_nothing: bool) {
    if is_whole { put_word(STATE, select(table.stage.turn + 1u, table.stage.death, holds_nothing)); }
}

fn find(findings: u32) {
    let allowed = findings & table.stage.findings;
    if allowed != 0u { put_word(FINDINGS, word(FINDINGS) | allowed); }
}

// A number that looks random, and differs for each lane, round and `purpose`.
fn lot(purpose: u32) -> u32 {
    var bits = (lane + purpose * 0x01000193u) ^ (((plan.stamp << 12u) + atomicLoad(&ledger[ROUND])) * 0x9e3779b9u);
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

// A point of the side. One that spans many orders of magnitude is cut by its logarithm.
fn point_of(whole: Span, share: f32) -> f32 {
    let folds = sign(whole) * log(1.0 + abs(whole));
    let fold = mix(folds.x, folds.y, share);
    let far = width(whole) > 1e3 && folds.y - folds.x > 7.0;
    let point = select(whole.x + share * width(whole), sign(fold) * (exp(abs(fold)) - 1.0), far);
    return min(max(select(point, 0.0, abs(point) < TINY), whole.x), whole.y);
}

// A side that is wider than this has two floats inside it, and so can be split.
fn resolution(whole: Span) -> f32 { return max(0x1p-22f * size(whole).y, 0x1p-80f); }

// The bits of volume that a side has lost.
fn bits_lost(before: Span, after: Span) -> f32 {
    let least = max(resolution(before), table.stage.eps);
    return log2(max(width(before), least) / max(width(after), least));
}
