// A simplex tableau that a team of invocations holds in their registers. It knows no model, only its size:
// WIDTH columns, and OWN rows for each of the TEAM members. A workgroup has TEAMS teams, which go in step.
//
// Every variable is scaled to [-1, 1]. Those below WIDTH are the `z` of the slabs, and the others are the rows'
// values, in units of their radii. A row says: its variable is `constant + dot(entries, columns)`.
// Nothing here is proved, so it may be as inexact as it likes.

// In a label, beside the variable's number: which of its bounds are still to be tried.
const NUMBER = 0xffffu;
const WANTS_LOWER = 0x10000u;
const WANTS_UPPER = 0x20000u;

struct Row {
    entries: array<f32, WIDTH>,
    constant: f32,
    label: u32,
}

var<private> team: u32;
var<private> member: u32;
var<private> rows: array<Row, OWN>;
// The row that the team is looking at.
var<private> shown: Row;
// For each column, a bit for each of those two wishes.
var<private> wants_lower: vec4<u32>;
var<private> wants_upper: vec4<u32>;

var<workgroup> labels: array<array<u32, WIDTH>, TEAMS>;
var<workgroup> posted: array<Row, select(TEAMS, 1u, TEAM == 1u)>;
var<workgroup> written: array<atomic<u32>, TEAMS>;

fn row_number(own: u32) -> u32 { return own * TEAM + member; }
fn only(column: u32) -> vec4<u32> { return select(vec4(0u), vec4(1u << (column % 32u)), vec4(0u, 1u, 2u, 3u) == vec4(column / 32u)); }

fn agree() {
    if TEAM > 1u { workgroupBarrier(); }
}

// The table has a word for each row, with a bit for each variable in it.
fn load_tableau(is_wanted: bool) {
    #each r OWN
    {
        let row = row_number(#r);
        var pattern = vec4(0u);
        var scale = 0.0;
        rows[#r].label = WIDTH + row;
        if is_wanted && row < table.stage.rows {
            pattern = table.words[row];
            scale = 1.0 / max(number(radius_at(row)), THINNEST);
            rows[#r].constant = number(constant_at(row)) * scale;
        }
        #each j WIDTH
        if has_bit(pattern, #j) { rows[#r].entries[#j] = number(slab(row) + #j) * scale; }
        #end
    }
    #end
    #each j WIDTH
    wants_lower |= only(#j);
    #end
    wants_upper = wants_lower;
    for (var column = member; column < WIDTH; column += TEAM) { labels[team][column] = column; }
    if member == 0u { atomicStore(&written[team], 0u); }
}

fn show_own(own: u32) {
    shown = rows[0];
    #each r OWN
    #each j WIDTH
    shown.entries[#j] = select(shown.entries[#j], rows[#r].entries[#j], own == #r);
    #end
    shown.constant = select(shown.constant, rows[#r].constant, own == #r);
    shown.label = select(shown.label, rows[#r].label, own == #r);
    #end
}

// The owner of that row posts it. The others can `read_posted` once the team has agreed.
fn post(row: u32, is_wanted: bool) {
    show_own(row / TEAM);
    if TEAM > 1u && is_wanted && row % TEAM == member { posted[team] = shown; }
}

fn read_posted(is_wanted: bool) {
    if TEAM > 1u && is_wanted { shown = posted[team]; }
}

// Solves the shown row for the variable in that column, and leaves the solution shown.
fn solve_shown(column: u32, pivot: f32) {
    let inverse_pivot = 1.0 / pivot;
    #each j WIDTH
    shown.entries[#j] = select(-shown.entries[#j], 1.0, column == #j) * inverse_pivot;
    #end
    shown.constant = -shown.constant * inverse_pivot;
}

// Puts that solution in place of the column's variable. The pivot's own row becomes the solution.
fn substituted(old: Row, column: u32, is_pivot_row: bool) -> Row {
    var row = old;
    var factor = 0.0;
    #each j WIDTH
    factor = select(factor, old.entries[#j], column == #j);
    #end
    factor = select(factor, 1.0, is_pivot_row);
    #each j WIDTH
    row.entries[#j] = factor * shown.entries[#j] + select(old.entries[#j], 0.0, is_pivot_row | (column == #j));
    #end
    row.constant = factor * shown.constant + select(old.constant, 0.0, is_pivot_row);
    return row;
}

// The variable of the shown `row` changes places with that of the `column`.
fn exchange(row: u32, column: u32, pivot: f32) {
    solve_shown(column, pivot);
    let bit = only(column);
    var entering = select(0u, WANTS_LOWER, any((wants_lower & bit) != vec4(0u)));
    entering |= select(0u, WANTS_UPPER, any((wants_upper & bit) != vec4(0u)));
    wants_lower = select(wants_lower & ~bit, wants_lower | bit, (shown.label & WANTS_LOWER) != 0u);
    wants_upper = select(wants_upper & ~bit, wants_upper | bit, (shown.label & WANTS_UPPER) != 0u);
    if row % TEAM == member {
        entering |= labels[team][column];
        labels[team][column] = shown.label & NUMBER;
    }
    #each r OWN
    rows[#r] = substituted(rows[#r], column, row == row_number(#r));
    rows[#r].label = select(rows[#r].label, entering, row == row_number(#r));
    #end
}

// Writes the multipliers of the slabs that the row is made of, for `certify`. Whatever the tableau holds, no other word
// of the lane is touched.
fn write_combination(row: Row, flags: u32) {
    let at = combination_at(min(atomicAdd(&written[team], 1u), table.stage.count - 1u));
    let own = row.label & NUMBER;
    put_word(at, own | flags);
    for (var i = 0u; i < table.stage.rows; i++) { put_number(at + 1u + i, select(0.0, -1.0, WIDTH + i == own)); }
    #each j WIDTH
    {
        let label = labels[team][#j];
        if label - WIDTH < table.stage.rows { put_number(at + 1u + label - WIDTH, row.entries[#j]); }
    }
    #end
}
