//! Writes to standard output and standard error.

use std::io::{self, BufWriter, StdoutLock, Write};

use super::progress;
use crate::error::Error;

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
