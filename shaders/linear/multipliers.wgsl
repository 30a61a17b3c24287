// Finds combinations of the slabs that narrow the box: by Gauss-Jordan elimination, and then, for the lanes that
// the gauge has chosen, by the dual simplex method with long steps on each bound of each variable.
// PROGRAMS is zero if it never chooses any.

// A bound is worth a combination if it moves by this much, out of a width of two.
const LEAST_GAIN = 0.04;
// It is not even tried if a feasible vertex has come this near to it.
const REACHED = 0.4;
// The linear program is left out if the elimination leaves less than this share of the volume.
const ENOUGH = 0.02;
const FEASIBLE = 0x1p-9f;
const SMALLEST_PIVOT = 0x1p-17f;
// No cost is zero, so its sign tells at which bound its column is.
const TIE_BREAK = 0x1p-30f;

// A vote is, from the top: the step, whether it is for a row that is out of bounds, a score, and the row.
const STEP_SHIFT = 22u;
const VIOLATED = 0x200000u;
const ROW_BITS = 0x7fu;
const NO_TURN = 0xffffffffu;

var<workgroup> ballots: array<atomic<u32>, TEAMS>;
var<workgroup> bits_gained: array<atomic<u32>, TEAMS>;
// The last step in which some team had work.
var<workgroup> last_busy: atomic<u32>;

// What is being made least: the variable with its label, or the negative of that.
var<private> costs: Row;
// Of this member's rows, at the present vertex.
var<private> values: array<f32, OWN>;

fn eliminate(row: u32, is_wanted: bool) {
    agree();
    post(row, is_wanted);
    agree();
    read_posted(is_wanted);
    var column = WIDTH;
    var pivot = SMALLEST_PIVOT;
    #each j WIDTH
    {
        let is_better = has_bit(wants_lower, #j) & (abs(shown.entries[#j]) > abs(pivot));
        column = select(column, #j, is_better);
        pivot = select(pivot, shown.entries[#j], is_better);
    }
    #end
    if is_wanted && column < WIDTH { exchange(row, column, pivot); }
}

// Writes the combinations of those of this member's rows that narrow or miss the box.
fn write_eliminated() {
    for (var own = 0u; own < OWN && row_number(own) < table.stage.rows; own++) {
        show_own(own);
        var spread = 0.0;
        #each j WIDTH
        spread += abs(shown.entries[#j]);
        #end
        let variable = shown.label & NUMBER;
        let left = min(shown.constant + spread, 1.0) - max(shown.constant - spread, -1.0);
        if left < select(0.0, 2.0 - LEAST_GAIN, variable < WIDTH) {
            write_combination(shown, 0u);
            atomicAdd(&bits_gained[team], u32(-16.0 * log2(clamp(0.5 * left, 0x1p-20f, 1.0))));
        }
    }
}

// The row's variable at the present vertex, and the square of the row's length.
fn measure(row: Row) -> vec2<f32> {
    var measures = vec2(row.constant, 1.0);
    #each j WIDTH
    measures += row.entries[#j] * vec2(select(-1.0, 1.0, costs.entries[#j] < 0.0), row.entries[#j]);
    #end
    return measures;
}

fn score_bits(score: f32) -> u32 { return ((bitcast<u32>(score) >> 10u) & (VIOLATED - 1u) & ~ROW_BITS) | (ROW_BITS + 1u); }

// The bound of a row's variable that is still wanted and nearest to `value`: -1, 1, or 0 if there is none.
// One that a feasible vertex has nearly reached cannot move by much.
fn nearest_wish(label: u32, value: f32) -> f32 {
    let lower = ((label & WANTS_LOWER) != 0u) & (value > REACHED - 1.0);
    let upper = ((label & WANTS_UPPER) != 0u) & (value < 1.0 - REACHED);
    return select(select(0.0, 1.0, upper), -1.0, lower & ((value < 0.0) | !upper));
}

// For the row that is furthest out of bounds for its length; or else for the one that is nearest to a wanted bound.
fn vote_of(row: Row, row_place: u32, measures: vec2<f32>) -> u32 {
    let outside = abs(measures.x) - 1.0;
    let wish = nearest_wish(row.label, measures.x);
    let for_objective = select(0u, score_bits(2.0 + wish * measures.x) | row_place, wish != 0.0);
    return select(for_objective, VIOLATED | score_bits(outside * outside / measures.y) | row_place, outside > FEASIBLE);
}

// How far the shown row comes back for half a change of that column's bound, given the sign of the row's value.
fn relief(entry: f32, cost: f32, sign_of_value: f32) -> f32 { return entry * select(-sign_of_value, sign_of_value, cost < 0.0); }

// The order in which the columns change: by cost for each unit of relief, and then by their number.
fn turn_of(gain: f32, cost: f32, column: u32) -> u32 {
    let ratio = bitcast<u32>(abs(cost) / max(gain, SMALLEST_PIVOT));
    return select(NO_TURN, (ratio & ~ROW_BITS) | column, gain > SMALLEST_PIVOT);
}

// Long steps: columns change their bounds in turn, until the shown row would be back within its own.
// Returns the turn at which that happens.
fn ratio_test(value: f32) -> u32 {
    var left = abs(value) - 1.0;
    var passed = 0u;
    #while passed != NO_TURN && (passed == 0u || left > FEASIBLE)
        var earliest = NO_TURN;
        var gained = 0.0;
        #each j WIDTH
        {
            let gain = relief(shown.entries[#j], costs.entries[#j], sign(value));
            let turn = turn_of(gain, costs.entries[#j], #j);
            let is_earlier = (turn > passed) & (turn < earliest);
            earliest = select(earliest, turn, is_earlier);
            gained = select(gained, gain, is_earlier);
        }
        #end
        left -= 2.0 * gained;
        passed = earliest;
    #end
    return passed;
}

fn tie_break(column: u32) -> f32 { return TIE_BREAK * (1.0 + f32(column) / f32(WIDTH)); }

// The costs after a pivot at that turn. Their signs are set by the turns, as rounding may lose them.
fn update_costs(value: f32, last_turn: u32, entering: vec2<f32>) {
    let stride = entering.y / entering.x;
    #each j WIDTH
    {
        let cost = costs.entries[#j];
        let entry = shown.entries[#j];
        let changes = turn_of(relief(entry, cost, sign(value)), cost, #j) < last_turn;
        let is_entering = (last_turn & ROW_BITS) == #j;
        let magnitude = max(abs(select(cost - stride * entry, stride, is_entering)), tie_break(#j));
        let is_negative = select((cost < 0.0) != changes, value > 0.0, is_entering);
        costs.entries[#j] = select(magnitude, -magnitude, is_negative);
    }
    #end
    costs.constant -= stride * shown.constant;
}

// The columns stay at their bounds where the shown row leaves that open.
fn aim_at_shown(wish: f32) {
    let direction = -wish;
    #each j WIDTH
    costs.entries[#j] = direction * shown.entries[#j] + select(1.0, -1.0, costs.entries[#j] < 0.0) * tie_break(#j);
    #end
    costs.constant = direction * shown.constant;
    costs.label = shown.label & NUMBER;
}

// At a feasible vertex, each column has reached one of its bounds.
fn note_columns() {
    var at_upper = vec4(0u);
    #each j WIDTH
    at_upper |= select(vec4(0u), only(#j), costs.entries[#j] < 0.0);
    #end
    wants_upper &= ~at_upper;
    wants_lower &= at_upper;
}

// Shows the first column that has a wanted bound as a row of its own, and returns that bound.
fn show_column() -> f32 {
    let wanted = wants_lower | wants_upper;
    let places = select(firstTrailingBit(wanted) + vec4(0u, 32u, 64u, 96u), vec4(WIDTH), wanted == vec4(0u));
    let column = min(min(places.x, places.y), min(places.z, places.w));
    if column == WIDTH { return 0.0; }
    #each j WIDTH
    shown.entries[#j] = f32(column == #j);
    #end
    shown.constant = 0.0;
    shown.label = labels[team][column];
    let is_lower = any((wants_lower & only(column)) != vec4(0u));
    wants_lower &= ~only(column);
    wants_upper &= ~only(column);
    return select(1.0, -1.0, is_lower);
}

fn objective_gains() -> bool { return measure(costs).x > LEAST_GAIN - 1.0 && costs.label < WIDTH; }

// Brings the shown row within its bounds. False if it cannot be: then it shows that the slabs miss the box.
fn pivot_on_shown(row: u32) -> bool {
    let value = measure(shown).x;
    let turn = ratio_test(value);
    if turn == NO_TURN {
        costs = shown;
        return false;
    }
    // The pivot, and its column's cost.
    var entering = vec2(1.0);
    #each j WIDTH
    entering = select(entering, vec2(shown.entries[#j], costs.entries[#j]), (turn & ROW_BITS) == #j);
    #end
    update_costs(value, turn, entering);
    exchange(row, turn & ROW_BITS, entering.x);
    return true;
}

// At a feasible vertex: takes a bound of the shown `row` as the next objective, or else one of a column.
// False if none is left.
fn aim_at_next(row: u32, has_row: bool) -> bool {
    var wish = nearest_wish(shown.label, measure(shown).x);
    #each r OWN
    {
        let tried = select(0.0, wish, has_row & (row == row_number(#r)));
        rows[#r].label &= ~select(0u, WANTS_LOWER, (tried < 0.0) | (values[#r] <= REACHED - 1.0));
        rows[#r].label &= ~select(0u, WANTS_UPPER, (tried > 0.0) | (values[#r] >= 1.0 - REACHED));
    }
    #end
    note_columns();
    if !has_row { wish = show_column(); }
    aim_at_shown(wish);
    return wish != 0.0;
}

// This member's best vote. It notes the `values` on the way.
fn own_vote() -> u32 {
    var vote = 0u;
    #each r OWN
    {
        let measures = measure(rows[#r]);
        values[#r] = measures.x;
        vote = max(vote, vote_of(rows[#r], row_number(#r), measures));
    }
    #end
    return vote;
}

// Each step is a pivot, or the choice of the next objective. A team whose slabs miss the box takes one more, in
// which it writes the row that shows this.
fn run_programs(is_wanted: bool) {
    var is_busy = is_wanted;
    var is_stuck = false;
    #each j WIDTH
    costs.entries[#j] = tie_break(#j);
    #end
    costs.label = NUMBER;
    for (var count = 1u; count <= table.stage.repeats; count++) {
        var vote = own_vote();
        if TEAM > 1u {
            if is_busy {
                atomicMax(&ballots[team], (count << STEP_SHIFT) | vote);
                atomicStore(&last_busy, count);
            }
            if workgroupUniformLoad(&last_busy) != count { break; }
            vote = atomicLoad(&ballots[team]) & ((1u << STEP_SHIFT) - 1u);
        } else if !is_busy {
            break;
        }

        let is_feasible = (vote & VIOLATED) == 0u;
        let is_last = is_stuck || count == table.stage.repeats;
        let has_a_result = is_stuck || ((is_feasible || is_last) && objective_gains());
        if is_busy && member == 0u && has_a_result { write_combination(costs, BY_PROGRAM); }
        is_busy &= !is_last;

        let row = vote & ROW_BITS;
        post(row, is_busy && vote != 0u);
        agree();
        read_posted(is_busy && vote != 0u);
        if is_busy && is_feasible {
            is_busy = aim_at_next(row, vote != 0u);
        } else if is_busy {
            is_stuck = !pivot_on_shown(row);
        }
    }
}

@compute @workgroup_size(TEAMS * TEAM)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) own: u32) {
    team = own / TEAM;
    member = own % TEAM;
    let place = group.x * TEAMS + team;
    let is_programmed = place < atomicLoad(&ledger[table.stage.list]);
    let is_wanted = place < lanes_taken() && (is_programmed || place + atomicLoad(&ledger[table.stage.list + 1u]) >= lanes_taken());
    enter(select(0u, listed(LISTED, min(place, plan.lanes - 1u)), is_wanted));
    if member == 0u {
        atomicStore(&ballots[team], 0u);
        atomicStore(&bits_gained[team], 0u);
    }
    if own == 0u { atomicStore(&last_busy, 0u); }
    workgroupBarrier();
    if is_wanted { atomicStore(&last_busy, NUMBER); }
    if workgroupUniformLoad(&last_busy) == 0u { return; }

    load_tableau(is_wanted);
    for (var row = 0u; row < table.stage.equations; row++) { eliminate(row, is_wanted); }
    agree();
    if is_wanted { write_eliminated(); }
    agree();
    let has_enough = f32(atomicLoad(&bits_gained[team])) > -16.0 * log2(ENOUGH);
    if PROGRAMS != 0u { run_programs(is_programmed && !has_enough); }
    agree();
    if is_wanted && member == 0u {
        put_word(COMBINATIONS, atomicLoad(&written[team]));
        put_word(IS_PROGRAMMED, u32(is_programmed && !has_enough));
    }
}
