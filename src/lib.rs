//! Finds every solution of a nonlinear problem in a box, and proves what it reports.
//!
//! ```
//! use boxwood::{Model, Options, Status};
//!
//! let model = Model::parse("variables x in [-10, 10]; constraints x^2 = 2; end")?;
//! let outcome = boxwood::solve(&model, &Options::default())?;
//! assert_eq!(outcome.count(Status::Unique), 2);
//! for root in outcome.boxes() {
//!     let [lower, upper] = root.bounds()[0];
//!     println!("x is in [{lower}, {upper}]");
//! }
//! # Ok::<(), boxwood::Error>(())
//! ```

#![warn(missing_docs)]

mod bench;
mod bound;
mod budget;
mod certify;
mod check;
#[doc(hidden)]
pub mod cli;
mod contract;
mod error;
mod floats;
mod goal;
mod gpu;
mod interval;
mod logic;
mod model;
mod options;
mod presolve;
mod prove;
mod report;
mod search;
mod solve;
mod tape;
#[cfg(test)]
mod trials;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub use bench::internals;
pub use error::Error;
pub use gpu::Device;
pub use model::{Builder, Constraint, Expr, Model};
pub use options::Options;
pub use prove::Status;
pub use report::{Enclosure, Outcome};
pub use solve::{Progress, solve, solve_with};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
