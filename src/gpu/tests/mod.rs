//! On every adapter of the machine: the shaders' arithmetic against MPFR, the kernels against planted solutions, their
//! strength against the CPU's tools, and faults, injected.

mod arithmetic;
mod dive;
mod faults;
mod goals;
mod planted;
mod strength;
mod translation;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use faults::{
    Fault, disturb_boxes, disturb_deadline, disturb_growth, disturb_round, disturb_wait, disturbed_engine,
};

use super::adapter::{Adapter, adapters};

/// The adapters, to one test at a time: some drivers do not survive being opened by two threads.
/// Without any, the test fails under CI and is skipped elsewhere. `BOXWOOD_ADAPTER=N` picks one.
pub fn adapters_for_test() -> (MutexGuard<'static, ()>, Vec<(usize, Adapter)>) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let wanted: Option<usize> = std::env::var("BOXWOOD_ADAPTER").ok().map(|number| number.parse().unwrap());
    let mut found: Vec<_> = adapters().into_iter().enumerate().collect();
    assert!(!found.is_empty() || std::env::var_os("CI").is_none(), "no GPU adapter, not even a software one");
    found.retain(|&(number, _)| wanted.is_none_or(|wanted| wanted == number));
    (turn, found)
}
