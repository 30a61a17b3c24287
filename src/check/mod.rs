//! `boxwood check`: holds a whole result against its model, and has `certify` prove each claim again.

mod fields;
mod verdict;

pub use verdict::verify;
