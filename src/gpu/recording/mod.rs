//! Turns the rules of `interval` into WGSL: run on the values of `span` and `float`, they write `lines` of it.

mod float;
mod lines;
mod span;

pub use float::{Flag, Float};
pub use lines::{Statement, function};
pub use span::{Span, span_literal};
