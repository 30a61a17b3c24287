//! Numerical methods in plain floating point. They suggest points and multipliers, and prove nothing: whatever they
//! return, and however wrong it is, their callers stay sound.
//!
//! - `local`: local minimisers of a compiled problem.
//! - `simplex`: linear programs.
//! - `least_squares`: small linear fits.
//!
//! Each counts its `work` in the unit of the contractors, a multiplication of lanes, which takes some 25 ns.

pub mod least_squares;
pub mod local;
pub mod simplex;
