//! The reader of AMPL's `.nl` files, as Pyomo, JuMP and AMPL write them, in text or binary.
//!
//! The format is in David Gay's "Writing .nl Files" (2005) and "Hooking Your Solver to AMPL" (1997). `scanner` yields its
//! items, of which `header` and `segments` make a `Listing`. `assembly` turns that into a `Problem`.

mod assembly;
mod conditions;
mod expressions;
mod header;
mod names;
mod numbers;
mod operators;
mod powers;
mod scanner;
mod segments;
#[cfg(test)]
pub mod tests;

use std::borrow::Cow;
use std::path::Path;

pub use header::Echo;
use header::Header;
use names::Names;
use scanner::Scanner;

use super::input::failure::unfinished;
use super::input::{Loaded, encoding};
use crate::budget;
use crate::error::{Error, printable};

/// By its name or its first line. No Minibex text can begin as such a file does.
pub fn is_one(path: Option<&Path>, bytes: &[u8]) -> bool {
    let start = encoding::decode(&bytes[..bytes.len().min(16)]);
    let is_named = path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
    match start.trim_start_matches('\u{feff}').as_bytes() {
        [b'g' | b'b', b'0'..=b'9', ..] => true,
        [b'g' | b'b', ..] => is_named,
        _ => false,
    }
}

/// Unless it is binary.
fn in_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.starts_with(b"b") && !encoding::is_wide(bytes) {
        return bytes.into();
    }
    encoding::decode(bytes).trim_start_matches('\u{feff}').as_bytes().to_vec().into()
}

/// From the first two lines, so that even a file that is refused can be answered.
pub fn echo(bytes: &[u8]) -> Option<Echo> {
    header::echo(&mut Scanner::new(&in_utf8(bytes))).ok()
}

/// The names of variables and constraints are looked for beside the `path`.
pub fn load(name: &str, bytes: &[u8], path: Option<&Path>) -> Result<Loaded, Error> {
    let bytes = &*in_utf8(bytes);
    let read = || {
        let mut scanner = Scanner::new(bytes);
        let in_file = |fault: scanner::Fault| Error::input(printable(&format!("{name}:{fault}")));
        let header = Header::read(&mut scanner).map_err(in_file)?;
        let names = Names::beside(path, &header)?;
        let listing = segments::read(&mut scanner, &header, &names).map_err(in_file)?;
        let problem = assembly::problem(listing, &header, names.variables);
        Ok(Loaded { problem, fingerprint: scanner.fingerprint.text(), warnings: Vec::new() })
    };
    budget::require(read).map_err(|exceeded| unfinished(name, exceeded))?
}
