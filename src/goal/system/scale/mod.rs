//! A sense of scale: what is narrow, and what is far.
//!
//! Before the search, `bound` tries to prove that no solution is far out, and `accuracy` gives each variable a ruler.
//! During it, boxes are taken by their `shell`, the nearest first, and the `horizon` ends a direction that has no end.

pub mod accuracy;
pub mod bound;
pub mod horizon;
pub mod shell;
