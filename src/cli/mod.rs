//! The command line.

mod arguments;
mod commands;
mod input;
mod output;
mod problems;
mod progress;
mod saved;

use std::io::{self, BufWriter, StdoutLock, Write};

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use commands::{bench, devices, solve};

pub use crate::budget::Metered;
use crate::error::Error;
use crate::gpu;

/// The exit statuses.
const FINISHED: i32 = 0;
const FAILED: i32 = 1;
const WRONG_INPUT: i32 = 2;
const STOPPED: i32 = 3;

/// Runs the program, and ends the process.
pub fn main() -> ! {
    std::panic::set_hook(Box::new(|panic| {
        if std::thread::current().name() != Some(gpu::THREAD) {
            remark("error", &format!("a fault in boxwood; please report it: {panic}"));
        }
    }));
    gpu::promise_abrupt_exit();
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
        Command::Devices => devices::run(),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Check(arguments) => saved::check(&arguments),
        Command::Plot(arguments) => saved::plot(&arguments),
        Command::Problems { name } => problems::run(name.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "boxwood", &mut script);
            print(|out| out.write_all(&script)).map(|()| FINISHED)
        }
    }
}

/// A line on standard error. If that is closed, there is nobody to tell.
fn remark(label: &str, text: &str) {
    progress::clear();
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

fn on_driver_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name(gpu::THREAD.to_owned()).stack_size(64 << 20).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
        thread.join().map_err(|_| Error::machine("a graphics driver failed"))
    })
}
