//! Why a text gave no model.

use super::remark::Remark;
use crate::budget::Exceeded;
use crate::error::{Error, printable};

pub enum Failure {
    Fault(Remark),
    Stopped(Exceeded),
}

impl From<Remark> for Failure {
    fn from(remark: Remark) -> Self {
        Self::Fault(remark)
    }
}

/// The error for a file whose reading was stopped at a limit of the run.
pub fn unfinished(name: &str, exceeded: Exceeded) -> Error {
    let (cause, cure) = match exceeded {
        Exceeded::Time => ("the run was stopped", "allow it more time"),
        Exceeded::Memory => ("out of memory", "allow more with --max-memory"),
    };
    Error::machine(format!("{cause} while {} was being read, too early for any result; {cure}", printable(name)))
}
