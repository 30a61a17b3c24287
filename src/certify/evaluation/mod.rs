//! The checker's own evaluation of expressions on a box.

mod asymptote;
pub mod operations;
mod program;

pub use program::{Functions, Program};
