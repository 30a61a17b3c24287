//! Exact algebra on equations.
//!
//! `expansion` makes a `polynomial` of an expression. Each part that is no sum or product becomes a *symbol* of the
//! `monomial`s, as a variable does. An identity of polynomials holds whatever the symbols stand for, and so at every
//! point where they are all defined. `dependence` finds such identities with constant multipliers, `groebner` with
//! polynomial ones, and `square_free` takes repeated factors out of one polynomial.
//!
//! All work is counted against an `Effort`, and not against a clock, so the answers are the same on every machine.

mod dependence;
mod effort;
mod expansion;
mod groebner;
mod monomial;
mod polynomial;
mod square_free;
#[cfg(test)]
mod tests;

pub use dependence::{Dependence, dependences};
pub use effort::Effort;
pub use expansion::{expand, expression, relations};
pub use groebner::Basis;
pub use polynomial::{Polynomial, Term};
pub use square_free::square_free;
