// The natural inclusion function and HC4, as in `src/contract/propagation/revise.rs`.
//
// Every register holds its step's value at every solution in the box, before and after each step.
// `forward_N` and `backward_N` are recorded from the rules of operation N. `forward_pass` and `whole_pass` go through
// the program between two places of the table: they are the interpreter's, or else written out for the one program.

// Propagation goes on while a variable's width falls to this share.
const SHRINKS = 0.8;

struct Forward {
    value: Span,
    is_defined: bool,
    is_lipschitz: bool,
}

// Of the latest pass.
var<private> is_empty: bool;
var<private> is_defined: bool;
var<private> is_lipschitz: bool;
var<private> has_shrunk: bool;
// The furthest that a tested constraint may be outside its range.
var<private> excess: f32;

fn begin_pass() {
    is_empty = false;
    is_defined = true;
    is_lipschitz = true;
    has_shrunk = false;
    excess = -BIG;
}

// A guess, as the ranges are the outer ones.
fn seems_to_hold() -> bool { return is_defined && excess <= 0.0; }

fn noted(found: Forward) -> Span {
    is_empty |= found.value.x > found.value.y;
    is_defined &= found.is_defined;
    is_lipschitz &= found.is_lipschitz;
    return found.value;
}

fn narrowed(before: Span, allowed: Span, is_variable: bool) -> Span {
    let after = Span(max(before.x, allowed.x), min(before.y, allowed.y));
    is_empty |= after.x > after.y;
    has_shrunk |= is_variable && after.y - after.x < SHRINKS * (before.y - before.x);
    return after;
}

fn test(sum: Span, allowed: Span) {
    let outside = select(Span(allowed.x - sum.x, sum.y - allowed.y), Span(-BIG), infinite(allowed));
    excess = max(excess, max(outside.x, outside.y));
}

// For `relax`: a sum's width, and in its MARK whether it is a tested constraint that holds.
fn describe_sum(at: u32, sum: Span, holds: bool) {
    put_word(at + MARK, u32(holds));
    put_number(at + SUM_WIDTH, width(sum));
}

// Computes the program's steps, and narrows no variable.
fn evaluate(start: u32, until: u32) {
    begin_pass();
    forward_pass(start, until);
}

// Narrows the program's variables, in so many passes at most. Afterwards `is_empty` says that they hold no solution.
fn revise(start: u32, until: u32, passes: u32) {
    begin_pass();
    var count = 0u;
    #while count == 0u || (count < passes && has_shrunk && !is_empty)
        begin_pass();
        whole_pass(start, until);
        count++;
    #end
}

// A program may have variables of its own, on which it tries parts of the box.
fn variable(j: u32) -> u32 { return table.stage.first + j * SIDE_WORDS; }

fn copy_box(count: u32) {
    var j = 0u;
    #while j < count
        put_span(variable(j), span(side_of(j)));
        j++;
    #end
    is_whole &= j == count;
}

// Narrows the box to what is left of them.
fn adopt_box(count: u32) {
    for (var j = 0u; j < count; j++) { put_span(side(j), span(variable(j))); }
}
