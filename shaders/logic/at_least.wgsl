// `atleast`: a solution survives in `count` of the groups. So each of its coordinates is in that many of the sides
// that they leave, as in `src/logic/clause/at_least.rs`.
//
// The table has a word for each of the `rows` groups, with the two ends of its program. What the surviving groups
// leave of the box goes to the scratch space.

fn part_at(survivor: u32, j: u32) -> u32 { return table.stage.scratch + 2u * (survivor * plan.variables + j); }

// The `count`-th least of the lower bounds, and the `count`-th greatest of the upper ones.
fn enough_agree(j: u32, survivors: u32) -> Span {
    var agreed = span(side(j));
    var i = 0u;
    for (; i < survivors; i++) {
        let own = span(part_at(i, j));
        var further_out = vec2(0u);
        var other = 0u;
        for (; other < survivors; other++) {
            further_out += vec2<u32>(OUTWARD * span(part_at(other, j)) > OUTWARD * own);
        }
        is_whole &= other == survivors;
        agreed = meet(agreed, select(ENTIRE, own, further_out < vec2(table.stage.count)));
    }
    return agreed;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    var survivors = 0u;
    var holding = 0u;
    var group = 0u;
    for (; group < table.stage.rows; group++) {
        copy_box(plan.variables);
        revise(table.words[group].x, table.words[group].y, 1u);
        if is_empty { continue; }
        var j = 0u;
        for (; j < plan.variables; j++) { put_span(part_at(survivors, j), span(variable(j))); }
        is_whole &= j == plan.variables;
        survivors++;
        holding += u32(seems_to_hold());
    }
    is_whole &= group == table.stage.rows;

    var holds_nothing = survivors < table.stage.count;
    if holding < table.stage.count {
        find(OPEN);
        for (var j = 0u; j < plan.variables && !holds_nothing; j++) {
            let agreed = enough_agree(j, survivors);
            holds_nothing = agreed.x > agreed.y;
            put_span(side(j), agreed);
        }
    }
    end(is_whole, holds_nothing);
}
