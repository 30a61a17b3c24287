//! Which tools a box gets. Any choice is sound, as each tool keeps every solution.

pub mod gauge;
pub mod toolbox;
pub mod tools;
