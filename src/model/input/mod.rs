//! What the readers of all formats share: decoding, limits, and messages that point at a place.

pub mod encoding;
pub mod failure;
pub mod fingerprint;
pub mod limits;
pub mod remark;

use std::io::Read;

use super::problem::Problem;
use crate::error::{Error, printable};

/// What a reader makes of a text. See the fields of `Model`.
pub struct Loaded {
    pub problem: Problem,
    pub fingerprint: String,
    pub warnings: Vec<String>,
}

/// The bytes of the file `name`.
pub fn read(name: &str, input: std::io::Result<impl Read>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = input.and_then(|input| input.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Error::input(format!("cannot read {}: {error}", printable(name))))?;
    limits::check_file_size(name, bytes.len())?;
    Ok(bytes)
}
