//! Proofs made again, one box at a time, in IEEE 1788 arithmetic, from the model as it was written.
//!
//! Nothing here uses the tape, the rules, the lanes, the contractors or the GPU.

mod certifier;
mod functions;
mod krawczyk;
mod program;

pub use certifier::Certifier;
