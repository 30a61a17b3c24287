//! Local minimisers of a tape, whose first row is the cost and whose other rows are constraints.
//!
//! | Part | Its job |
//! |---|---|
//! | `rules`, `values` | Each operation at a point, with its derivatives; and a whole tape, with the cost's gradient |
//! | `derivatives` | The sparse Jacobian, and the sparse Hessian of the Lagrangian |
//! | `ldl`, `newton` | The sparse factorisation, and the linear system, of a Newton step on the optimality conditions |
//! | `interior`, `unknown` | An interior-point method |
//! | `quasi_newton` | Limited-memory BFGS, for a cost with no constraints |
//! | `scan` | A global search along each coordinate, for the same |

mod derivatives;
mod interior;
mod ldl;
mod newton;
mod quasi_newton;
mod rules;
mod scan;
#[cfg(test)]
mod tests;
mod unknown;
mod values;

pub use interior::{Arrival, InteriorPoint};
pub use quasi_newton::descend;
pub use rules::value_of;
pub use scan::Scanner;
pub use values::Values;
