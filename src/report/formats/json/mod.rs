//! Results as JSON, which is written and read box by box.

mod reader;
mod writer;

pub use reader::{is_stopped, read};
pub use writer::write;

/// Raised only with a migration, and a fixture of the old format in `tests/fixtures`.
const FORMAT: u32 = 1;
