//! The outcome of a search, and its forms as text and files.

mod class;
pub mod cov;
pub mod csv;
pub mod json;
mod json_reader;
mod methods;
mod outcome;
pub mod plot;
pub mod summary;

pub use outcome::{Enclosure, Head, Network, Outcome, Recorded, Sense, Stats, Stop, UsedDevice, Verdict, column_names};
