// Foresees whether the host can prove a segment in the box, by taking the steps of `src/prove/inflation.rs` in plain
// floats. It narrows nothing. `slopes_N` is recorded from the rules of operation N.
//
// The table has a word with each variable's domain, the program of the equations, and from `count` on their sweeps.
// The scratch space has a row for each equation: the variables' coefficients, the constant, and then the multipliers
// of the slabs that it is made of. After those come the slab's own radius, and the row's pivot.

const STEPS = 3u;
const GROWTH = 0.15;
const DIVERGING = 3.0;
// Words of the program's variables: the enclosure, the region around it, and whether it is a pivot.
const ENCLOSURE = 5u;
const REGION = 7u;
const IS_PIVOT = 9u;

fn row_length() -> u32 { return plan.variables + 1u + table.stage.equations; }
fn entry(row: u32, column: u32) -> u32 { return table.stage.scratch + row * (row_length() + 2u) + column; }
fn radius_at(row: u32) -> u32 { return entry(row, row_length()); }
fn pivot_at(row: u32) -> u32 { return radius_at(row) + 1u; }
fn half_width(x: Span) -> f32 { return 0.5 * width(x); }

fn pass_down(at: u32, is_first: bool, passed: Span) {
    var sum = passed;
    if !is_first { sum = settle(sum + span(at + ADJOINT)); }
    put_span(at + ADJOINT, sum);
}

fn adjoint_of(instruction: vec4<u32>) -> Span {
    return select(span(column_of(instruction) + ADJOINT), Span(1.0), has_flag(instruction, 3u));
}

fn run_sweep(until: u32) {
    #while next < until
        #while next < until && comes(SUM)
            let instruction = fetch();
            let adjoint = adjoint_of(instruction);
            let last = next + instruction.w;
            #while next < last
                let term = fetch();
                pass_down(column_of(term), has_flag(term, 0u), settle(weigh(adjoint, bitcast<Span>(term.yy))));
            #end
        #end
        #each op OPERATIONS
        #while next < until && comes(FIRST_OPERATION + #op)
            let instruction = fetch();
            let adjoint = adjoint_of(instruction);
            let slopes = slopes_#op(span(column_of(instruction)), arguments_of(instruction));
            pass_down(instruction.y, has_flag(instruction, 0u), multiply(adjoint, slopes.x));
            if ARITY_#op > 1u { pass_down(instruction.z, has_flag(instruction, 1u), multiply(adjoint, slopes.y)); }
            if ARITY_#op > 2u { pass_down(instruction.w, has_flag(instruction, 2u), multiply(adjoint, slopes.z)); }
        #end
        #end
        #while next < until && comes(CONSTANT)
            next++;
        #end
    #end
}

// After an evaluation at the middle of the regions: each row is its function's value, and nothing else.
fn begin_rows() {
    next = table.stage.count;
    for (var row = 0u; row < table.stage.equations; row++) {
        let header = fetch();
        next = header.x + header.y;
        for (var k = 0u; k < row_length(); k++) { put_number(entry(row, k), f32(k == plan.variables + 1u + row)); }
        put_number(entry(row, plan.variables), middle(span(header.z)).x);
        put_number(radius_at(row), half_width(span(header.z)));
    }
}

// After one over the regions: the mean-value slabs. False if a slope is unbounded.
fn add_slopes() -> bool {
    var are_bounded = true;
    next = table.stage.count;
    for (var row = 0u; row < table.stage.equations; row++) {
        let header = fetch();
        run_sweep(header.x);
        var radius = number(radius_at(row));
        for (var k = 0u; k < header.y; k++) {
            let j = fetch().x;
            let slope = span(variable(j) + ADJOINT);
            let reach = half_width(span(variable(j)));
            are_bounded &= !any(infinite(slope));
            put_number(entry(row, j), middle(slope).x * reach);
            radius += half_width(slope) * reach;
        }
        put_number(radius_at(row), radius);
    }
    return are_bounded;
}

// Gauss-Jordan elimination, which marks the pivots. False if a row has none.
fn eliminate() -> bool {
    for (var j = 0u; j < plan.variables; j++) { put_word(variable(j) + IS_PIVOT, 0u); }
    for (var row = 0u; row < table.stage.equations; row++) {
        var column = 0u;
        var pivot = 0.0;
        for (var j = 0u; j < plan.variables; j++) {
            let own = select(number(entry(row, j)), 0.0, word(variable(j) + IS_PIVOT) != 0u);
            column = select(column, j, abs(own) > abs(pivot));
            pivot = select(pivot, own, abs(own) > abs(pivot));
        }
        if !(abs(pivot) > TINY) { return false; }
        put_word(variable(column) + IS_PIVOT, 1u);
        put_word(pivot_at(row), column);
        for (var other = 0u; other < table.stage.equations; other++) {
            let factor = select(number(entry(other, column)) / pivot, 0.0, other == row);
            var k = 0u;
            #while factor != 0.0 && k < plan.variables + 2u + row
                put_number(entry(other, k), number(entry(other, k)) - factor * number(entry(row, k)));
                k++;
            #end
        }
    }
    return true;
}

struct Comparison {
    is_inside: bool,
    is_diverging: bool,
    is_in_domain: bool,
}

// Makes the pivots' images their enclosures, and the other variables' own sides theirs.
fn take_images() -> Comparison {
    var comparison = Comparison(true, false, true);
    for (var j = 0u; j < plan.variables; j++) {
        put_span(variable(j) + ENCLOSURE, meet(span(side(j)), span(variable(j) + REGION)));
    }
    for (var row = 0u; row < table.stage.equations; row++) {
        let j = min(word(pivot_at(row)), plan.variables - 1u);
        var spread = 0.0;
        for (var k = 0u; k < row_length(); k++) {
            var weight = f32(k != j && k != plan.variables);
            if k > plan.variables { weight = number(radius_at(k - plan.variables - 1u)); }
            spread += abs(number(entry(row, k))) * weight;
        }
        let pivot = number(entry(row, j));
        let z = OUTWARD * (spread / abs(pivot)) - number(entry(row, plan.variables)) / pivot;
        let region = span(variable(j) + REGION);
        let image = settle(middle(region) + half_width(region) * z);
        comparison.is_inside &= z.x > -1.0 && z.y < 1.0;
        comparison.is_diverging |= !(half_width(z) <= DIVERGING);
        comparison.is_in_domain &= within(image, bitcast<Span>(table.words[j].xy));
        put_span(variable(j) + ENCLOSURE, image);
    }
    return comparison;
}

// Sets the variables to the regions, or to their middles. Until the pivots are known, only a side that is too thin
// to be seen as one is inflated.
fn put_regions(is_first: bool, at_middle: bool) {
    for (var j = 0u; j < plan.variables; j++) {
        let enclosure = select(span(variable(j) + ENCLOSURE), span(side(j)), is_first);
        let room = resolution(enclosure);
        let grows = select(word(variable(j) + IS_PIVOT) != 0u, width(enclosure) < room, is_first);
        let region = settle(enclosure + OUTWARD * select(0.0, GROWTH * width(enclosure) + room, grows));
        put_span(variable(j) + REGION, region);
        put_span(variable(j), select(region, middle(region), at_middle));
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    // Each step has two turns: one for the values, and one for the slopes.
    for (var turn = 0u; turn < 2u * STEPS; turn++) {
        put_regions(turn < 2u, turn % 2u == 0u);
        evaluate(table.stage.start, table.stage.end);
        if turn % 2u == 0u {
            begin_rows();
            continue;
        }
        if !is_lipschitz || !add_slopes() || !eliminate() { break; }
        let comparison = take_images();
        if comparison.is_inside { find(PROVABLE | select(OPEN, 0u, comparison.is_in_domain)); }
        if comparison.is_inside || (turn > 1u && comparison.is_diverging) { break; }
    }
}
