// The lanes' working memory as a buffer: see `src/gpu/cells.rs`.

@group(0) @binding(4) var<storage, read_write> cells: array<u32>;

fn load_cell(index: u32) -> u32 { return cells[index]; }
fn store_cell(index: u32, value: u32) { cells[index] = value; }
