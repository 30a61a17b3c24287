//! What an expression comes to: a tensor of nodes, and what is known of the intervals in it.

pub mod ends;
pub mod extent;
pub mod interval_table;
pub mod tensor;
