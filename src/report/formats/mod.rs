//! The formats in which a result is saved, a module for each. Only JSON is read back. Those that are text write
//! their boxes as `rows`.
//!
//! A new one has a `write` here, a re-export in `report`, and a `Format` with its extension in `cli`.

pub mod cov;
pub mod csv;
pub mod json;
mod rows;
