//! The shaders against MPFR, on every adapter of the machine; and faults, injected.

mod arithmetic;
mod faults;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use faults::{Fault, disturb_deadline, disturb_results, disturb_round, disturbed_engine};

use super::adapter::{Adapter, adapters};

/// The adapters, to one test at a time: some drivers do not survive being opened by two threads.
/// Without any, the test fails under CI and is skipped elsewhere.
pub fn adapters_for_test() -> (MutexGuard<'static, ()>, Vec<Adapter>) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let found = adapters();
    assert!(!found.is_empty() || std::env::var_os("CI").is_none(), "no GPU adapter, not even a software one");
    (turn, found)
}
