//! Rewrites a model's expressions into equal ones whose enclosures are narrower, before they are compiled.
//!
//! A rewriting here must preserve, for every value of the variables and of the interval constants:
//!
//! - **The value**, as a real number. Coefficients are computed as constants of the graph, which encloses them,
//!   and never in bare floating point. Two constants are equal only if they are the same node.
//! - **The domain.** A constraint also says that its expression is defined. So a part that may be undefined is
//!   still evaluated where it cancels, and a part that is brought into a row is defined wherever the row is.
//! - **The variables and the rows**, in their order. Boxes and ranges are matched to them by position.

mod common_sum;
mod logarithms;
mod net;
mod normalise;
mod polynomial;
mod simplify;

pub use net::{Factor, Key, Linear, Net, Part};
use normalise::normalise;

use crate::model::{Graph, Id};

/// Expressions in the form from which a tape is compiled.
pub struct Presolved {
    pub net: Net,
    /// Each expression, as a sum of the net's parts.
    pub rows: Vec<Linear>,
}

impl Presolved {
    /// The `roots` as they are written, with like terms collected.
    pub fn collected(graph: &Graph, variables: usize, roots: &[Id]) -> Self {
        let mut net = Net::new(graph.clone(), variables);
        let rows = normalise(&mut net, roots, |_, sum| sum);
        Self { net, rows }
    }

    /// The `roots` after every rewriting.
    pub fn simplified(graph: &Graph, variables: usize, roots: &[Id]) -> Self {
        let mut net = Net::new(graph.clone(), variables);
        let mut rows = normalise(&mut net, roots, Net::simplify);
        net.share_common_sum(&mut rows);
        let rows = rows.into_iter().map(|row| net.simplify(row)).collect();
        Self { net, rows }
    }
}
