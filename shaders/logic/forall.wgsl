// `forall`: a solution satisfies the body at every member of the parameters' ranges, so the box may be narrowed at
// any one. A pattern search looks for the member at which the body is furthest from holding.
//
// The table has a word for each of the `count` parameters: its column, and the bounds between which every number
// is a member. If its flag is set there is none in f32, and the bounds enclose one instead.
// The best point so far is in the scratch space, as shares of those ranges.

// The search begins with so many points, of which the first half are corners.
const SPREAD_POINTS = 32u;
const FIRST_STEP = 0.25;

fn spread_share(trial: u32, k: u32) -> f32 {
    if trial < SPREAD_POINTS / 2u && (trial >> min(table.stage.count, 4u)) == 0u {
        return f32(((trial >> (k % 4u)) ^ ((trial >> (k / 4u % 4u)) * min(k / 4u, 1u))) & 1u);
    }
    return fract(f32(trial) * fract(sqrt(f32(k * k + k + 2u)) * 0.618034 + 0.744));
}

// After those, each parameter in turn steps down and up from the best point, and then the steps are halved.
// The last trial is the best point itself.
fn share_in(trial: u32, k: u32) -> f32 {
    if trial < SPREAD_POINTS { return spread_share(trial, k); }
    let turn = (trial - SPREAD_POINTS) / 2u;
    let stride = FIRST_STEP * exp2(-f32(turn / table.stage.count)) * select(-1.0, 1.0, trial % 2u == 1u);
    let moves = turn % table.stage.count == k && trial < table.stage.repeats;
    return clamp(number(table.stage.scratch + k) + select(0.0, stride, moves), 0.0, 1.0);
}

fn put_parameters(trial: u32) {
    var k = 0u;
    for (; k < table.stage.count; k++) {
        let parameter = table.words[k];
        let members = bitcast<Span>(parameter.yz);
        let share = share_in(trial, k);
        put_number(column_of(parameter) + CENTRE, share);
        put_span(column_of(parameter), select(Span(point_of(members, share)), members, has_flag(parameter, 0u)));
    }
    is_whole &= k == table.stage.count;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    copy_box(plan.variables);
    var worst = 0.0;
    var trial = 0u;
    for (; trial < table.stage.repeats; trial++) {
        put_parameters(trial);
        evaluate(table.stage.start, table.stage.end);
        if is_empty { break; }
        let failure = select(BIG, excess, is_defined);
        if trial == 0u || failure > worst {
            worst = failure;
            for (var k = 0u; k < table.stage.count; k++) {
                put_number(table.stage.scratch + k, number(column_of(table.words[k]) + CENTRE));
            }
        }
    }
    is_whole &= is_empty || trial == table.stage.repeats;
    if !is_empty && worst > 0.0 {
        put_parameters(table.stage.repeats);
        revise(table.stage.start, table.stage.end, 2u);
        adopt_box(plan.variables);
        if !seems_to_hold() { find(OPEN); }
    }
    end(is_whole, is_empty);
}
