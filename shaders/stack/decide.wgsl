// Ends a round: each box that is left is split, kept for another round, or returned. Any choice is sound.
//
// The table has a word for each variable: whether it is a whole number, whether a choice between two of those comes
// first, and its ruler's weight and window. After those comes the width to which a proved or settled box is refined.

// The stage's kinds: what the host wants of the search.
const ROOTS = 0u;
const SEGMENTS = 1u;
const REGION = 2u;
const OPTIMUM = 3u;
const FRONT = 4u;
const STATIONARY = 5u;
// The model has a function that the kernels lack, so they cannot tell whether a split helps.
const ONE_ROUND = 6u;

// Why a box is returned, in the top bits of its tag: for a round of the host's tools, for a proof, or because it
// is as narrow as was asked.
const STAYS = 0u;
const FOR_TOOLS = 1u;
const FOR_PROOF = 2u;
const FOR_LISTING = 3u;
const FATE_SHIFT = 30u;

// A box that keeps less than this share of its volume gets another round in place of a split.
const AGAIN = 0.3;
// No side is split if one that f32 cannot split is so many times as much to blame; or, where roots are sought, one that
// is narrow enough.
const FUTILE = 8.0;

struct Choice {
    // The side to split, or NONE.
    variable: u32,
    // Of the variables' sides.
    widest: f32,
    // The share of the volume that this round has left.
    left: f32,
}

// Beyond the window, as from far away.
fn seen(x: f32, window: f32) -> f32 {
    return select(x, sign(x) * window * (2.0 - window / max(abs(x), window)), abs(x) > window);
}

// A variable's width, to be held against the accuracy: see `Ruler`.
fn measure(variable: u32, bounds: Span) -> f32 {
    let ruler = bitcast<vec2<f32>>(table.words[variable].zw);
    if ruler.y > BIG { return width(bounds) * ruler.x; }
    return (seen(bounds.y, ruler.y) - seen(bounds.x, ruler.y)) * ruler.x;
}

fn choose() -> Choice {
    var choice = Choice(NONE, 0.0, 1.0);
    var most = -1.0;
    var blocked = -1.0;
    for (var j = 0u; j < plan.sides; j++) {
        let bounds = span(side(j));
        let least = max(table.stage.eps, resolution(bounds));
        choice.left *= min(max(width(bounds), least) / max(number(side(j) + FIRST_WIDTH), least), 1.0);
        if j >= plan.variables { continue; }
        let measured = measure(j, bounds);
        choice.widest = max(choice.widest, measured);
        // Blame shrinks with its side. A choice between two whole numbers comes first.
        // On curves it is the width, which counts as it is measured.
        let counted = select(width(bounds), measured, table.stage.kind == SEGMENTS);
        let share = min(counted / max(2.0 * number(side(j) + REACH), least), 1.0);
        let is_choice = table.words[j].y != 0u && abs(width(bounds) - 1.0) < 0.5;
        let blame = (number(side(j) + BLAME) + 0x1p-40f) * share * select(1.0, 0x1p40f, is_choice);
        let can_be_split = width(bounds) > least && measured > table.stage.eps;
        if can_be_split && blame > most {
            most = blame;
            choice.variable = j;
        } else if !can_be_split && (measured > table.stage.eps || table.stage.kind == ROOTS) {
            blocked = max(blocked, blame);
        }
    }
    choice.variable = select(choice.variable, NONE, blocked > FUTILE * most);
    return choice;
}

fn fate_of(choice: Choice) -> u32 {
    let findings = word(FINDINGS);
    let is_small = choice.widest <= table.stage.eps;
    let is_refined = choice.widest <= bitcast<f32>(table.words[plan.variables].x);
    let holds = (findings & OPEN) == 0u && is_refined;
    let is_stuck = choice.variable == NONE || (findings & (FLAT | NOISY)) != 0u;
    if (findings & BEYOND) != 0u { return FOR_TOOLS; }
    switch table.stage.kind {
        case ROOTS: {
            if is_stuck { return FOR_PROOF; }
        }
        case SEGMENTS: {
            if (findings & PROVABLE) != 0u && (is_small || (holds && choice.left > AGAIN)) { return FOR_PROOF; }
        }
        case REGION: {
            if holds { return FOR_PROOF; }
            if is_small { return FOR_LISTING; }
        }
        case OPTIMUM: {
            if is_refined && number(side(plan.variables)) >= plan.settled { return FOR_TOOLS; }
        }
        case FRONT: {
            if is_small { return FOR_LISTING; }
        }
        case ONE_ROUND: {
            return FOR_TOOLS;
        }
        default: {}
    }
    return select(STAYS, FOR_TOOLS, is_stuck);
}

// The box with the best score of its class is shown to the host, which looks for a feasible point in it.
fn nominate(tag: u32) {
    let nominee = tag % NOMINEES;
    if word(SCORE) != atomicLoad(&ledger[SCORES + nominee]) { return; }
    let round = atomicLoad(&ledger[ROUND]);
    if atomicExchange(&ledger[CLAIMS + nominee], round) != round {
        _ = store(start_of(SAMPLES + nominee), plan.stamp, tag, NONE, EMPTY);
    }
}

fn count_discard(state: u32) {
    let sample = word(SAMPLE);
    // Elsewhere the host can prove only that a point is feasible, which is no answer to a test of optimality.
    let can_be_audited = state == INFEASIBLE || table.stage.kind == STATIONARY;
    if can_be_audited && sample < SAMPLES { atomicOr(&ledger[REFUTED], 1u << sample); }
    atomicAdd(&ledger[DISCARDED], 1u);
}

// It is off centre, as roots favour round numbers. A whole number on the cut would be searched in both halves.
fn bisection(variable: u32, whole: Span) -> f32 {
    let cut = point_of(whole, 0.49);
    let between = floor(cut) + 0.5;
    let is_whole_number = table.words[variable].x != 0u;
    return select(cut, between, is_whole_number && whole.x < between && between < whole.y);
}

// A box is counted only after what is left of it has been written. A returned one is checked by the host.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= lanes_taken() { return; }
    enter(id.x);
    let state = word(STATE);
    put_word(STATE, IDLE);
    if state >= INFEASIBLE { count_discard(state); }
    if state != table.stage.turn { return; }

    let tag = word(TAG);
    if table.stage.kind == OPTIMUM { nominate(tag); }
    let choice = choose();
    let fate = fate_of(choice);
    if fate != STAYS {
        let place = atomicAdd(&ledger[RETURNED], 1u);
        let start = start_of(SAMPLES + NOMINEES + plan.capacity + place);
        _ = store(start, plan.epoch + place, tag | (fate << FATE_SHIFT), NONE, EMPTY);
        return;
    }

    let halves = choice.left > AGAIN;
    let whole = span(side(choice.variable));
    let cut = select(whole.y, bisection(choice.variable, whole), halves);
    let deeper = tag + u32(halves && (tag & DEPTH) != DEPTH);
    let place = atomicAdd(&ledger[TOP], 1u + u32(halves));
    var is_whole = store(on_stack(place), place, deeper, choice.variable, Span(whole.x, cut));
    if halves { is_whole &= store(on_stack(place + 1u), place + 1u, deeper, choice.variable, Span(cut, whole.y)); }
    atomicAdd(&ledger[select(KEPT, SPLIT, halves)], u32(is_whole));
}
