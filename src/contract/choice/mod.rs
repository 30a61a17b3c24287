//! Which tools a box gets. Any choice is sound, as each tool keeps every solution.
//!
//! `tools` names them, and `contractors` runs each. A round of the `toolbox` offers them in turn, to the boxes that
//! the `schedule` chooses with the help of the `gauge`, and keeps the `counters`.

mod contractors;
pub mod counters;
pub mod gauge;
mod schedule;
pub mod toolbox;
pub mod tools;
