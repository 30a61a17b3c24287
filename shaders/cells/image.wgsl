// The lanes' working memory as an image: see `src/gpu/cells.rs`.

@group(0) @binding(4) var cells: texture_storage_2d<r32uint, read_write>;

fn texel(index: u32) -> vec2<u32> { return vec2(index & 0xfffu, index >> 12u); }
fn load_cell(index: u32) -> u32 { return textureLoad(cells, texel(index)).x; }
fn store_cell(index: u32, value: u32) { textureStore(cells, texel(index), vec4(value)); }
