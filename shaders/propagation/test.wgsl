// The natural inclusion function alone, for measuring.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin(id.x) { return; }
    evaluate(table.stage.start, table.stage.end);
    end(is_whole, is_empty);
}
