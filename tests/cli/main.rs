//! The program, run as users run it.
#![cfg(unix)]

mod ampl;
mod cases;
mod checking;
mod data;
mod devices;
mod everyday;
mod exports;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
#[cfg(feature = "mpi")]
mod mpi;
mod optimisation;
mod pictures;
mod program;
mod reading;
mod saving;
#[cfg(target_os = "linux")]
mod simulated;
mod stops;
mod summary;
mod wording;
