//! `boxwood check`.

use std::io::{self, Write};

use crate::cli::arguments::Check;
use crate::cli::console::print;
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::error::Error;

pub fn run(arguments: &Check) -> Result<Exit, Error> {
    let outcome = input::result(&arguments.result)?;
    let settings = input::settings(&arguments.source.set, Some(&outcome))?;
    let model = input::model(&input::source(&arguments.source.file)?, &settings)?;
    let tally = crate::solve::threads(None, None)?
        .install(|| crate::check::verify(&model, &outcome))
        .map_err(|error| Error::input(format!("{}: {error}", input::shown(&arguments.result))))?;
    print(|out| {
        if tally.confirmed.is_empty() {
            writeln!(out, "The result has no claim that can be proved again.")?;
        }
        write_list("Proved again", &tally.confirmed, out)?;
        write_list("Taken from the file", &tally.assumed, out)?;
        write_list("Not checked", &tally.unchecked, out)
    })?;
    Ok(Exit::Finished)
}

fn write_list(title: &str, phrases: &[String], out: &mut impl Write) -> io::Result<()> {
    if !phrases.is_empty() {
        writeln!(out, "{title}:")?;
    }
    for phrase in phrases {
        writeln!(out, "  {phrase}")?;
    }
    Ok(())
}
