//! `boxwood completions`.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::arguments::Arguments;
use crate::cli::console::print;
use crate::cli::exit::Exit;
use crate::error::Error;

pub fn run(shell: Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "boxwood", &mut script);
    print(|out| out.write_all(&script))?;
    Ok(Exit::Finished)
}
