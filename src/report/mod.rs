//! The outcome of a search, and its forms: a `summary` for people, the `formats` of files, and a `plot`.

mod class;
mod formats;
mod outcome;
pub mod plot;
pub mod summary;

pub use formats::{cov, csv, json};
pub use outcome::{
    Enclosure, Head, Network, Outcome, Reach, Recorded, Sense, Stats, Stop, UsedDevice, Verdict, column_names,
};
