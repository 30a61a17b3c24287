//! The largest model that is read. Each limit is far above real use.

use crate::error::{Error, printable};

pub const FILE_BYTES: usize = 32 << 20;
/// Of parentheses, loops and function calls together.
pub const NESTING: usize = 500;
/// Each level of the text is up to four levels of syntax.
pub const SYNTAX_DEPTH: usize = 4 * NESTING;
pub const VARIABLES: usize = 100_000;
/// The constraints and objectives of a `.nl` file.
pub const ROWS: usize = 1_000_000;
/// Of a CSV file: those that a constant takes, and all.
pub const TABLE_CELLS: usize = 1_000_000;
pub const FILE_CELLS: usize = 5_000_000;
/// Integer powers beyond this overflow for any base that is not within 1e-6 of one.
pub const LARGEST_EXPONENT: f64 = 1e9;
pub const OUTPUTS: usize = 10_000;
/// Operations and operands, once loops, sums, vectors and functions are written out.
pub const EXPANDED_SIZE: usize = 10_000_000;
/// The parser and the expansion recurse as deep as `NESTING`, on a stack of their own.
pub const STACK_BYTES: usize = 64 << 20;

pub fn too_large() -> String {
    format!("written out, the model exceeds the limit of {EXPANDED_SIZE} operations")
}

pub fn check_file_size(name: &str, bytes: usize) -> Result<(), Error> {
    if bytes > FILE_BYTES {
        return Err(Error::input(format!(
            "{} is larger than the limit of {} MiB; in Minibex, loops and sums make a model shorter",
            printable(name),
            FILE_BYTES >> 20
        )));
    }
    Ok(())
}
