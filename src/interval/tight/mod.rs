//! The arithmetics of one interval at a time, whose basic operations are as tight as doubles allow.

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
mod ieee;
mod portable;
mod series;

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
pub use ieee::Ieee as Precise;
pub use series::Tight;

#[cfg(not(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma"))))]
pub use super::scalar::Interval as Precise;
