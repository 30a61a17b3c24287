//! Writes to standard output and standard error.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use super::progress;
use crate::error::Error;

/// A file or a pipe has no width, but its reader's screen has.
const WIDTH_OF_A_FILE: usize = 200;

/// Of standard output.
pub fn is_terminal() -> bool {
    io::stdout().is_terminal()
}

/// Of standard output, in characters.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(WIDTH_OF_A_FILE, |(columns, _)| columns.0.into())
}

/// A line on standard error. If that is closed, there is nobody to tell.
pub fn remark(label: &str, text: &str) {
    progress::clear();
    _ = writeln!(io::stderr(), "{label}: {text}");
}

/// Writes to standard output. A reader that has seen enough is no error.
pub fn print(write: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::machine(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
