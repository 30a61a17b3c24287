//! The checker's own evaluation of expressions on a box.

mod asymptote;
mod functions;
pub mod operations;
mod program;

pub use functions::{Entry, Functions};
pub use program::Program;
