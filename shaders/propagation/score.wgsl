// Estimates the cost of a feasible point in each box, so that `decide` can nominate the best. It proves nothing.
//
// The program has the cost, whose register is `scratch`, and the inequalities. If the stage's `kind` says so, the
// estimate is the cost at the middle of the box, provided that this is feasible. Otherwise it is the middle of the costs.

// An integer that orders as the float does.
fn rank_of(x: f32) -> u32 { return bitcast<u32>(x) ^ select(0x80000000u, 0xffffffffu, x < 0.0); }

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    var estimate = middle(span(side(plan.variables))).x;
    if table.stage.kind != 0u {
        for (var j = 0u; j < plan.variables; j++) { put_span(variable(j), Span(point_of(span(side(j)), 0.5))); }
        evaluate(table.stage.start, table.stage.end);
        estimate = select(BIG, middle(span(table.stage.scratch)).x, seems_to_hold());
    }
    put_word(SCORE, rank_of(estimate));
    atomicMin(&ledger[SCORES + word(TAG) % NOMINEES], rank_of(estimate));
    end(true, false);
}
