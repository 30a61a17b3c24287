//! `boxwood._native`: the solver, as the package's Python code calls it. `boxwood/_native.pyi` has its signatures.
//!
//! Whatever can take long runs without the interpreter's lock.

mod outcome;
mod source;

use std::ffi::OsString;

use boxwood::cli::{Metered, embedded};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// So that `max_memory` counts the solver's own memory, and not the whole process's.
#[global_allocator]
static ALLOCATOR: Metered = Metered;

pyo3::create_exception!(boxwood, InputError, PyValueError, "A wrong model, option or file.");
pyo3::create_exception!(boxwood, MachineError, PyRuntimeError, "A failure of the machine, such as a missing GPU.");

fn raised(error: boxwood::Error) -> PyErr {
    if error.is_input() { InputError::new_err(error.to_string()) } else { MachineError::new_err(error.to_string()) }
}

/// Runs the program, and ends the process.
#[pyfunction]
fn main(python: Python<'_>, words: Vec<OsString>) {
    python.detach(|| embedded::main(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add("MachineError", module.py().get_type::<MachineError>())?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<source::Source>()?;
    module.add_class::<source::Report>()
}
