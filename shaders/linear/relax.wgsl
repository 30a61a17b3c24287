// Slabs by affine arithmetic, after `src/contract/linear/affine.rs`. `line_N` is recorded from the rules of operation N.
//
// Each step is a linear function of its arguments plus an offset, and a reverse sweep adds these equations up, each
// times its adjoint. Here they are written for each register's distance above its lower bound. So only the few
// roundings within one step are as large as the values; those of the long sums are as small as the widths.
//
// Each row's reverse sweep also passes down the blame for its error, and adds up how much of that is rounding.
// A row is a word (the end of its steps, the count of its variables, its root, and its `pad`), its steps from the
// root down, and a word for each variable. A flag on an argument says that nothing has been passed to it yet.

const ADJOINT_LIMIT = LIMIT / 4096.0;
// An adjoint that is flushed to zero loses 2^-126 times a width of 2^63 at most, and a row has under 2^16 of them.
const UNDERFLOWS = 8.0 * FLOOR;
// Against the blame for curvature, which alone would never split a variable that enters linearly.
const SMEAR_WEIGHT = 0.1;
// A row whose error is below so many tolerances has little to blame.
const HARMLESS = 1000.0;
// A row is FLAT once its error is at most so many times its noise, and NOISY once all its variation is.
const FLAT_RATIO = 3.0;
const NOISY_RATIO = 0.25;
// A box is BEYOND f32 if all values of some step are larger than this.
const LARGEST_VALUE = 0x1p48f;

// An operation's value lies in `offset + dot(slopes, arguments)`. The rest only steers the search.
struct Line {
    slopes: vec3<f32>,
    offset: Span,
    x: Span,
    y: Span,
    z: Span,
    // What each argument adds to its width.
    widths: vec3<f32>,
    // Half the width that the line does not explain; and the width that it has even at a point.
    error: f32,
    noise: f32,
}

// What the sweep of one row has added up.
struct Sweep {
    centre: f32,
    radius: f32,
    is_valid: bool,
    error: f32,
    noise: f32,
}

var<private> sweep: Sweep;
var<private> pad: f32;
var<private> is_beyond: bool;

fn centre_radius(x: Span) -> vec2<f32> {
    let centre = middle(x).x;
    return vec2(centre, min(size(add(x, negate(thin(centre)))).y, LIMIT));
}

// The step's adjoint and blame. The root's flag says that it has none yet.
fn receive(instruction: vec4<u32>) -> vec2<f32> {
    if has_flag(instruction, 3u) { return vec2(1.0, 0.0); }
    let adjoint = limited(number(column_of(instruction) + ADJOINT), ADJOINT_LIMIT);
    sweep.is_valid &= abs(adjoint) < ADJOINT_LIMIT;
    return vec2(adjoint, min(number(column_of(instruction) + ROW_BLAME), LIMIT));
}

fn pass_down(at: u32, is_first: bool, passed: vec2<f32>) {
    var sum = passed;
    if !is_first { sum += span(at + ADJOINT); }
    put_span(at + ADJOINT, sum);
}

// The arguments' part in a step: its value where they are at their lower bounds, the sum of the sizes of those terms,
// how far it can be from that value, and what inexact slopes may add.
struct Terms {
    value: f32,
    size: f32,
    reach: f32,
    doubt: f32,
}

const NO_TERMS = Terms(0.0, 0.0, 0.0, 0.0);

fn with_term(terms: Terms, argument: Span, slope: vec2<f32>) -> Terms {
    let sizes = size(argument);
    is_beyond |= sizes.x > LARGEST_VALUE;
    sweep.is_valid &= sizes.y < LIMIT || slope.x == 0.0;
    return Terms(
        terms.value + limited(slope.x * argument.x, LIMIT),
        min(terms.size + abs(slope.x * argument.x), LIMIT),
        min(terms.reach + abs(slope.x) * width(argument), LIMIT),
        min(terms.doubt + slope.y * sizes.y, LIMIT),
    );
}

// Adds a step's equation, times its adjoint. It has so many terms. Returns the offset's radius.
fn add_step(instruction: vec4<u32>, adjoint: f32, offset: Span, terms: Terms, count: u32) -> f32 {
    let line = centre_radius(offset);
    // The root's value is taken as it is.
    let own = select(number(column_of(instruction)), 0.0, has_flag(instruction, 3u));
    let sizes = terms.size + abs(line.x) + abs(own);
    let distance = limited(terms.value + line.x - own, LIMIT);
    let residue = sizes * (f32(count + 2u) * (1.125 * UNIT)) + (terms.reach + abs(distance)) * pad + 1.125 * terms.doubt;
    sweep.is_valid &= sizes + line.y + terms.reach + terms.doubt < LIMIT;
    sweep.centre += adjoint * distance;
    sweep.radius += abs(adjoint) * (line.y + residue);
    sweep.noise += abs(adjoint) * residue;
    return line.y;
}

fn sweep_constant() {
    let instruction = fetch();
    let adjoint = receive(instruction).x;
    let radius = add_step(instruction, adjoint, bitcast<Span>(instruction.yz), NO_TERMS, 0u);
    sweep.noise += abs(adjoint) * radius;
}

// A term is a word with its argument, its weight, and how far off that may be.
fn sweep_sum() {
    let instruction = fetch();
    let own = receive(instruction);
    let blame_rate = min(own.y / max(number(column_of(instruction) + SUM_WIDTH), FLOOR), LIMIT);
    var terms = NO_TERMS;
    var k = 0u;
    #while k < instruction.w
        let term = table.words[next + k];
        let weight = bitcast<vec2<f32>>(term.yz);
        let argument = span(column_of(term));
        terms = with_term(terms, argument, weight);
        let blame = min(min(width(argument) * abs(weight.x), LIMIT) * blame_rate, own.y);
        pass_down(column_of(term), has_flag(term, 0u), vec2(own.x * weight.x, blame));
        k++;
    #end
    is_whole &= k == instruction.w;
    next += instruction.w;
    let radius = add_step(instruction, own.x, bitcast<Span>(instruction.yz), terms, instruction.w);
    sweep.noise += abs(own.x) * radius;
}

fn sweep_operation(instruction: vec4<u32>, line: Line, arity: u32) {
    let own = receive(instruction);
    let error = min(abs(own.x) * line.error, LIMIT);
    let blames = (own.y + error) * ((line.widths + FLOOR) / (dot(line.widths, vec3(1.0)) + f32(arity) * FLOOR));
    var terms = with_term(NO_TERMS, line.x, vec2(line.slopes.x, 0.0));
    pass_down(instruction.y, has_flag(instruction, 0u), vec2(own.x * line.slopes.x, blames.x));
    if arity > 1u {
        terms = with_term(terms, line.y, vec2(line.slopes.y, 0.0));
        pass_down(instruction.z, has_flag(instruction, 1u), vec2(own.x * line.slopes.y, blames.y));
    }
    if arity > 2u {
        terms = with_term(terms, line.z, vec2(line.slopes.z, 0.0));
        pass_down(instruction.w, has_flag(instruction, 2u), vec2(own.x * line.slopes.z, blames.z));
    }
    _ = add_step(instruction, own.x, line.offset, terms, arity);
    sweep.error += error;
    sweep.noise += abs(own.x) * line.noise;
}

fn run_sweep(until: u32) {
    sweep = Sweep(0.0, UNDERFLOWS, true, 0.0, UNDERFLOWS);
    #while next < until
        #while next < until && comes(SUM)
            sweep_sum();
        #end
        #each op OPERATIONS
        #while next < until && comes(FIRST_OPERATION + #op)
            let instruction = fetch();
            sweep_operation(instruction, line_#op(span(column_of(instruction)), arguments_of(instruction)), ARITY_#op);
        #end
        #end
        #while next < until && comes(CONSTANT)
            sweep_constant();
        #end
    #end
    is_whole &= next == until;
}

// The variables' part of a row: its value at the centre of the box, a bound on the sizes of its terms, and the sum
// of the sizes of its coefficients.
struct Linear {
    shift: f32,
    terms: f32,
    norm: f32,
}

// Turns the adjoints of the row's variables into their coefficients, in place.
fn set_coefficients(count: u32) -> Linear {
    var linear = Linear(0.0, 0.0, FLOOR);
    var k = 0u;
    #while k < count
        let at = side_of(table.words[next + k].x);
        let adjoint = limited(number(at + ADJOINT), ADJOINT_LIMIT);
        let centre = limited(number(at + CENTRE) - number(at), LIMIT);
        let reach = number(at + REACH);
        let coefficient = limited(adjoint * reach, LIMIT);
        sweep.is_valid &= abs(adjoint) < ADJOINT_LIMIT && (reach < LIMIT || adjoint == 0.0);
        linear.shift += adjoint * centre;
        linear.terms += abs(adjoint) * (abs(centre) + reach);
        linear.norm += abs(coefficient);
        put_number(at + ADJOINT, coefficient);
        k++;
    #end
    is_whole &= k == count;
    linear.norm += linear.norm * rounding(count);
    return linear;
}

// What one row, or all of them, say of the box.
struct Verdict {
    misses: bool,
    is_open: bool,
    is_flat: bool,
    is_noisy: bool,
}

// A row that defines a subterm passes on the blame that the constraints have laid on that.
fn units_of_blame(row: u32) -> f32 {
    let from_the_end = table.stage.count - row;
    if from_the_end > table.stage.defined { return 1.0; }
    return min(number(side(table.stage.variables - from_the_end) + BLAME) / SMEAR_WEIGHT, 0x1p10f);
}

fn relax_row(row: u32) -> Verdict {
    let header = fetch();
    let count = header.y;
    pad = bitcast<f32>(header.w);
    run_sweep(header.x);
    let linear = set_coefficients(count);

    let radius = linear.terms * rounding(count) + (sweep.radius * pad + sweep.radius);
    let known = add(thin(limited(sweep.centre, LIMIT)), thin(limited(linear.shift, LIMIT)));
    let doubt = thin(min(radius, LIMIT)).y * OUTWARD;
    let range = meet(add(add(span(header.z), negate(known)), doubt), thin(linear.norm).y * OUTWARD);
    let slab_range = centre_radius(range);
    let largest = max(linear.norm, max(abs(slab_range.x), slab_range.y));
    let is_valid = sweep.is_valid && radius + abs(sweep.centre) + linear.terms < LIMIT && largest < LIMIT;
    let scale = select(0.0, 1.0 / min(largest, LIMIT), is_valid);

    // Each row that may fail has one unit of blame for its error, and a little for its width.
    let is_open = word(header.z + MARK) == 0u;
    let noise = min(sweep.noise + linear.terms * rounding(count), LIMIT);
    let wholes = vec2(sweep.error, min(linear.norm, LIMIT)) + (noise + HARMLESS * table.stage.tolerance);
    let rates = f32(is_open) * units_of_blame(row) * vec2(1.0, SMEAR_WEIGHT) / wholes;
    let is_stored = row < table.stage.rows;
    var k = 0u;
    #while k < count
        let j = table.words[next + k].x;
        let coefficient = number(side_of(j) + ADJOINT);
        if is_stored { put_number(slab(row) + j, coefficient * scale); }
        if table.stage.kind != 0u && is_open {
            let blame = dot(rates, vec2(min(number(side_of(j) + ROW_BLAME), LIMIT), abs(coefficient)));
            put_number(side_of(j) + BLAME, number(side_of(j) + BLAME) + min(blame, 0x1p11f));
        }
        k++;
    #end
    is_whole &= k == count;
    next += count;
    if is_stored {
        put_number(constant_at(row), -(slab_range.x * scale));
        put_number(radius_at(row), select(0.0, slab_range.y * scale + rounding(0u), is_valid));
    }
    let is_flat = is_valid && sweep.error <= FLAT_RATIO * noise;
    let is_noisy = is_valid && sweep.error + linear.norm <= NOISY_RATIO * noise;
    return Verdict(is_valid && range.x > range.y, is_open, is_flat || !is_open, is_noisy || !is_open);
}

// Those that get a linear program are listed from the first lane up, and those that get only a Newton step from
// the last lane down. So the lanes of a workgroup take about equally long.
fn list_for_tools() {
    let gauge = word(GAUGE);
    let is_programmed = is_chosen(gauge, SIMPLEX);
    put_word(IS_PROGRAMMED, u32(is_programmed));
    put_word(COMBINATIONS, NOT_LISTED);
    if is_programmed || is_chosen(gauge, NEWTON) {
        let count = atomicAdd(&ledger[table.stage.list + u32(!is_programmed)], 1u);
        put_on_list(LISTED, select(lanes_taken() - 1u - count, count, is_programmed));
    }
    if is_chosen(gauge, SHAVING) { put_on_list(LISTED_FOR_SHAVING, atomicAdd(&ledger[table.stage.list + 2u], 1u)); }
}

// The stage's `kind` is whether it shares out the blame, and its `count` is that of all its rows.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    var j = 0u;
    for (; j < table.stage.variables; j++) {
        let bounds = span(side_of(j));
        put_span(side_of(j) + CENTRE, centre_radius(bounds));
        if table.stage.kind != 0u { put_number(side_of(j) + BLAME, 0.0); }
    }
    is_whole &= j == table.stage.variables;

    var all_rows = Verdict(false, false, true, true);
    next = table.stage.start;
    for (var row = 0u; row < table.stage.count && !all_rows.misses; row++) {
        let verdict = relax_row(row);
        all_rows.misses |= verdict.misses;
        all_rows.is_open |= verdict.is_open;
        all_rows.is_flat &= verdict.is_flat;
        all_rows.is_noisy &= verdict.is_noisy;
    }
    is_whole &= all_rows.misses || next == table.stage.end;
    if !all_rows.misses {
        let stuck = select(0u, FLAT, all_rows.is_flat) | select(0u, NOISY, all_rows.is_noisy);
        find(select(0u, stuck, all_rows.is_open) | select(0u, BEYOND, is_beyond));
        list_for_tools();
    }
    end(is_whole, all_rows.misses);
}
