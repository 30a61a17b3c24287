//! `boxwood problems`.

use std::io::{self, Write};

use crate::cli::built_in::{self, PROBLEMS};
use crate::cli::console::print;
use crate::cli::exit::Exit;
use crate::error::{Error, printable};

pub fn run(name: Option<&str>) -> Result<Exit, Error> {
    if let Some(name) = name {
        let problem = built_in::find(name).ok_or_else(|| {
            Error::input(format!("there is no problem `{}`; `boxwood problems` lists them", printable(name)))
        })?;
        print(|out| out.write_all(problem.text.as_bytes()))?;
    } else {
        print(|out| write_list(out))?;
    }
    Ok(Exit::Finished)
}

fn write_list(out: &mut impl Write) -> io::Result<()> {
    for problem in PROBLEMS {
        writeln!(out, "{:14}{}", problem.name, problem.description())?;
    }
    Ok(())
}
