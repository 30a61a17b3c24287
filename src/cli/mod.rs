//! The command line.

mod arguments;
mod solve;

use std::io::{self, BufWriter, StdoutLock, Write};

use arguments::{Arguments, Command};
use clap::Parser;

use crate::Error;

/// The exit statuses.
const FINISHED: i32 = 0;
const FAILED: i32 = 1;
const WRONG_INPUT: i32 = 2;
const STOPPED: i32 = 3;

/// Runs the program, and ends the process.
pub fn main() -> ! {
    std::panic::set_hook(Box::new(|panic| remark("error", &format!("a fault in boxwood; please report it: {panic}"))));
    let command = Arguments::parse().command;
    let status = match std::panic::catch_unwind(|| dispatch(command)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            remark("error", &error.to_string());
            if error.is_input() { WRONG_INPUT } else { FAILED }
        }
        Err(_) => FAILED,
    };
    // A driver may still be compiling, and would crash if its destructors ran meanwhile.
    signal_hook::low_level::exit(status)
}

fn dispatch(command: Command) -> Result<i32, Error> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
    }
}

/// A line on standard error. If that is closed, there is nobody to tell.
fn remark(label: &str, text: &str) {
    _ = writeln!(io::stderr(), "{label}: {text}");
}

/// Writes to standard output. A reader that has seen enough is no error.
fn print(write: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::machine(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
