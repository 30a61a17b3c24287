//! Syntax to a `Problem`.

mod built_in;
mod cardinal;
mod differentiate;
mod expressions;
mod extent;
mod forecast;
mod intervals;
mod items;
mod power;
pub mod scope;
mod tensor;
