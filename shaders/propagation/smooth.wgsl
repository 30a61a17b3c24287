// Finds the boxes in which the conditions of optimality apply, as `OptimalityTests` does.
//
// It looks at the box widened a little, so that a step may cross its faces. There the program, which has the functions
// and the conditions, must be Lipschitz. What holds of a box holds of its parts, so these inherit the finding.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    let tag = word(TAG);
    if (tag & SMOOTH) == 0u {
        var is_bounded = true;
        var j = 0u;
        for (; j < table.stage.variables; j++) {
            // A multiplier's whole range counts, whatever is left of it.
            let around = select(OUTWARD, rounded(span(side(j))), j < plan.variables);
            is_bounded &= !any(infinite(around));
            put_span(variable(j), around);
        }
        is_whole &= j == table.stage.variables;
        evaluate(table.stage.start, table.stage.end);
        if is_bounded && is_lipschitz { put_word(TAG, tag | SMOOTH); }
    }
    end(is_whole, false);
}
