//! A tape as instructions for the kernels. `shaders/instructions.wgsl` has their format.
//!
//! The tape becomes `steps` that suit f32, whose `registers` get columns in a lane. `revision` and `sweeps` then write
//! them out for propagation and for the relaxation, in the `runs` that the kernels go through. A short program
//! is `unrolled` instead, into a `straight_line` of WGSL.

mod registers;
mod revision;
mod runs;
mod steps;
mod straight_line;
mod sweeps;
mod unrolled;

pub use registers::{Columns, Registers};
pub use revision::{revision, widened};
pub use runs::Program;
pub use steps::{Operation, Operations, Step, Steps};
pub use sweeps::sweeps;
pub use unrolled::{Kept, unrolled};
