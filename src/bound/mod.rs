//! Lower bounds on a cost that see the structure of its problem.
//!
//! Each is a contractor for boxes whose last side is the cost: it keeps every feasible point whose cost lies in that
//! side. Its header says why.
//!
//! - `lifted`: a linear program on the envelopes of all terms.

pub mod lifted;
