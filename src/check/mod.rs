//! Proofs made again, one box at a time, in IEEE 1788 arithmetic, from the model as it was written.
//!
//! Nothing here uses the tape, the rules, the lanes, the contractors or the GPU.

mod certifier;
mod degree;
mod existence;
mod functions;
mod krawczyk;
mod program;
#[cfg(test)]
mod tests;

pub use certifier::Certifier;
pub use existence::Theorem;
