//! The outcome of a search, and its forms as text and files.

pub mod json;
mod outcome;
pub mod summary;

pub use outcome::{Enclosure, Head, Outcome, Recorded, Stats, Stop, UsedDevice};
