//! The command line: a file for each command in `commands/`, and beside it the parts that they share.
//!
//! `arguments` has every option and its help. `input` opens models and results, and `built_in` holds the models that
//! come with the program. `output` writes files; `console` and `progress` write to the terminal.
//! `embedded` has what the Python package needs of all this.

mod arguments;
mod built_in;
mod commands;
mod console;
#[cfg(feature = "internals")]
pub mod embedded;
mod exit;
mod input;
mod output;
mod progress;
mod signals;

use std::ffi::OsString;

use arguments::Arguments;
use clap::Parser;
use console::remark;
use exit::Exit;

pub use crate::budget::Metered;
use crate::{budget, gpu};

/// Runs the program, and ends the process.
pub fn main() -> ! {
    run(std::env::args_os().collect())
}

/// The first of the `words` is the name of the program.
fn run(words: Vec<OsString>) -> ! {
    std::panic::set_hook(Box::new(|panic| {
        if std::thread::current().name() != Some(gpu::THREAD) {
            remark("error", &format!("a fault in boxwood; please report it: {panic}"));
        }
    }));
    budget::grow_in_large_steps();
    gpu::promise_abrupt_exit();
    let command = || match words.get(1..) {
        Some(rest) if commands::ampl::is_called(rest) => commands::ampl::run(rest),
        _ => commands::run(Arguments::parse_from(&words).command, &words),
    };
    let exit = match std::panic::catch_unwind(command) {
        Ok(Ok(exit)) => exit,
        Ok(Err(error)) => {
            remark("error", &error.to_string());
            if error.is_input() { Exit::WrongInput } else { Exit::Failed }
        }
        Err(_) => Exit::Failed,
    };
    // A driver may still be compiling, and would crash if its destructors ran meanwhile.
    signal_hook::low_level::exit(exit as i32)
}
