//! Results as JSON, which is written and read box by box.

mod box_list;
mod interval;
mod reader;
mod writer;

pub use reader::{is_stopped, read};
pub use writer::write;
#[cfg(feature = "internals")]
pub use writer::write_front;

use crate::report::outcome::Outcome;

/// Raised only with a migration, and a fixture of the old format in `tests/fixtures`.
const FORMAT: u32 = 1;

const STOPPED: &str = "stopped";

/// The field `status`.
fn status_of(outcome: &Outcome) -> &'static str {
    if outcome.is_complete() { "complete" } else { STOPPED }
}
