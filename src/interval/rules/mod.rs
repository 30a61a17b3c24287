//! What each operation does to intervals: forward, backward, differentiated and linearised.
//!
//! Every rule takes three arguments, and reads only as many as the operation has.

mod affine;
mod backward;
mod derivative;
mod forward;

pub use affine::{Affine, linearise, outlined_partials};
pub use backward::backward;
pub use derivative::{curvature, partials};
pub use forward::{Regularity, forward, regularity};
