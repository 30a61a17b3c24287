// The linear relaxation of a lane's box: see `src/contract/linear/slabs.rs`, whose promises it keeps.
//
// The slabs of the first `rows` rows are stored, one after the other: a coefficient for each variable, the
// constant, and the radius. A coefficient that the pattern lacks is neither written nor read.

// As `Real::LIMIT` and `Real::FLOOR`.
const LIMIT = BIG;
const FLOOR: f32 = 0x1p-50f;
// Multipliers are found for slabs that are at least this thick.
const THINNEST: f32 = 0x1p-20f;

fn slab(row: u32) -> u32 { return table.stage.slabs + row * (table.stage.variables + 2u); }
fn constant_at(row: u32) -> u32 { return slab(row) + table.stage.variables; }
fn radius_at(row: u32) -> u32 { return constant_at(row) + 1u; }

// A combination is a word with the variable that it is to bound, and then for each row its multiplier times its
// radius. That word is beyond the variables if the combination is only to miss the box.
fn combination_at(which: u32) -> u32 { return table.stage.scratch + which * (table.stage.rows + 1u); }
const BY_PROGRAM = 0x10000u;
// In place of the count of combinations.
const NOT_LISTED = 0xffffffffu;

fn limited(x: f32, limit: f32) -> f32 { return max(min(x, limit), -limit); }

// Bounds the relative error of a float sum of so many products, with room for a few steps more.
fn rounding(terms: u32) -> f32 { return f32(terms + 16u) * (1.25 * UNIT); }

fn has_bit(bits: vec4<u32>, which: u32) -> bool { return ((bits[which / 32u] >> (which % 32u)) & 1u) != 0u; }
