//! The commands, each with a `run`.

pub mod ampl;
mod bench;
mod check;
mod completions;
mod devices;
mod plot;
mod problems;
mod solve;

use std::ffi::OsString;

use super::arguments::Command;
use super::exit::Exit;
use crate::error::Error;

/// `words` are the whole command line.
pub fn run(command: Command, words: &[OsString]) -> Result<Exit, Error> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments, words),
        Command::Devices => devices::run(),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Plot(arguments) => plot::run(&arguments),
        Command::Problems { name } => problems::run(name.as_deref()),
        Command::Completions { shell } => completions::run(shell),
    }
}
