//! A linear relaxation with a column for each nonlinear term, which the term's envelopes tie to its arguments.
//!
//! A feasible point of a box gives each column a value. Those lie in the columns' ranges, and satisfy every row for some
//! coefficients within the row's own. The simplex method only suggests multipliers: each bound comes from combining the
//! rows with them in interval arithmetic (Neumaier and Shcherbina 2004).
//!
//! | Part | Its job |
//! |---|---|
//! | `squares` | Convex quadratic forms as sums of squares |
//! | `curve` | A subexpression in one argument, taken whole: its range, and lines below and above it |
//! | `convexity` | Norms, and other functions of several arguments that lie beside their tangents |
//! | `writer` | Those two as expressions of their own |
//! | `model`, `building` | The columns, the terms and the linear rows, once for all threads |
//! | `envelopes` | Each term's rows on one box |
//! | `program` | The rows that are in use, the simplex method on them, and the bounds that its multipliers prove |
//! | `relaxation` | One box: rounds of cuts, and the narrowing of its sides. Start reading here. |
//! | `unbounded` | Bounds for the columns that have none |
//! | `blame` | Which variables the relaxation's error is due to |

mod blame;
mod building;
mod convexity;
mod curve;
mod envelopes;
mod model;
mod program;
mod relaxation;
mod squares;
mod unbounded;
mod writer;

pub use model::Lifted;
pub use program::Basis;
pub use relaxation::Relaxation;
