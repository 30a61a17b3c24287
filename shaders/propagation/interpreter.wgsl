// Passes over a program of any size, from its table.
//
// A program is a list of segments. Each has a word with the ends of its two parts, then its forward instructions,
// and then its backward ones. A backward step is left out where it can narrow nothing.

// Keeps the sum of the terms before each, and the CORE: no term can be narrowed while the sum's bounds reach
// beyond that. The flag says that it is a tested constraint.
fn forward_sum() {
    let instruction = fetch();
    let allowed = bitcast<Span>(fetch().xy);
    let at = column_of(instruction);
    var terms = bitcast<Span>(instruction.yz);
    var widest = 0.0;
    var k = 0u;
    #while k < instruction.w
        let term = table.words[next + k];
        let own = weigh(span(term.x), bitcast<Span>(term.yz));
        put_span(term.w, terms);
        terms += own;
        widest = max(widest, width(own));
        k++;
    #end
    is_whole &= k == instruction.w;
    next += instruction.w;

    let sum = settle(terms);
    if has_flag(instruction, 0u) { test(sum, allowed); }
    describe_sum(at, sum, has_flag(instruction, 0u) && within(sum, allowed));
    put_span(at, narrowed(sum, allowed, false));
    put_span(at + CORE, select(Span(sum.y - widest, sum.x + widest), ENTIRE, widest >= BIG));
}

fn run_forward(until: u32) {
    #while next < until
        #while next < until && comes(CONSTANT)
            let instruction = fetch();
            put_span(column_of(instruction), bitcast<Span>(instruction.yz));
        #end
        #each op OPERATIONS
        #while next < until && comes(FIRST_OPERATION + #op)
            let instruction = fetch();
            let found = forward_#op(arguments_of(instruction));
            put_span(column_of(instruction), noted(found));
            // A step that may be undefined somewhere is marked, so that its arguments are cut to its domain.
            put_word(column_of(instruction) + MARK, u32(!found.is_defined));
        #end
        #end
        #while next < until && comes(SUM)
            forward_sum();
        #end
    #end
    is_whole &= next == until;
}

fn narrow(at: u32, before: Span, allowed: Span) {
    let after = narrowed(before, allowed, at < variable(table.stage.variables));
    if any(after != before) {
        put_span(at, after);
        put_word(at + MARK, 1u);
    }
}

// Narrows each term to the total, less the terms before it and the terms after it. The last comes first, and
// each has a second word with the inverse of its weight.
fn backward_sum() {
    let instruction = fetch();
    let value = span(column_of(instruction));
    let core = span(column_of(instruction) + CORE);
    if !is_empty && (value.x > core.x || value.y < core.y) {
        let total = weigh(value, bitcast<Span>(instruction.yz));
        var later = Span(0.0);
        var k = 0u;
        #while k < instruction.w
            let term = table.words[next + 2u * k];
            let inverse_weight = bitcast<Span>(table.words[next + 2u * k + 1u].xy);
            let before = span(term.x);
            narrow(term.x, before, solve_term(total, span(term.w) + later, inverse_weight));
            later += weigh(before, bitcast<Span>(term.yz));
            k++;
        #end
    }
    next += 2u * instruction.w;
}

fn run_backward(until: u32) {
    #while next < until
        #while next < until && comes(SUM)
            backward_sum();
        #end
        #each op OPERATIONS
        #while next < until && comes(FIRST_OPERATION + #op)
            let instruction = fetch();
            if !is_empty && word(column_of(instruction) + MARK) != 0u {
                let before = arguments_of(instruction);
                let allowed = backward_#op(span(column_of(instruction)), before);
                narrow(instruction.y, before.x, allowed.x);
                if ARITY_#op > 1u { narrow(instruction.z, before.y, allowed.y); }
                if ARITY_#op > 2u { narrow(instruction.w, before.z, allowed.z); }
            }
        #end
        #end
    #end
    is_whole &= next == until;
}

fn forward_pass(start: u32, until: u32) {
    next = start;
    #while next < until
        let ends = fetch();
        run_forward(ends.x);
        next = ends.y;
    #end
    is_whole &= next == until;
}

fn whole_pass(start: u32, until: u32) {
    next = start;
    #while next < until && !is_empty && is_whole
        let ends = fetch();
        run_forward(ends.x);
        // Begun at another place, it would take data for instructions, and write to any column.
        if is_whole { run_backward(ends.y); }
    #end
    is_whole &= is_empty || next == until;
}
