// Narrows the box itself by HC4, and leaves the registers for `relax`.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    revise(table.stage.start, table.stage.end, table.stage.repeats);
    if !seems_to_hold() { find(OPEN); }
    end(is_whole, is_empty);
}
