//! `boxwood plot`.

use crate::cli::arguments::Plot;
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::cli::output::{PICTURES, Target};
use crate::error::Error;
use crate::report::plot::View;

pub fn run(arguments: &Plot) -> Result<Exit, Error> {
    let target = Target::new(&arguments.output, PICTURES)?;
    let outcome = input::result(&arguments.result)?;
    target.refuse_to_replace(&arguments.result, "the result")?;
    if !outcome.listed {
        let result = input::shown(&arguments.result);
        return Err(Error::input(format!("{result} was made with --no-boxes, so it has nothing to draw")));
    }
    let view = View::choose(&outcome.columns(), outcome.variables().len(), outcome.head.kind, arguments.wishes())?;
    target.save_picture(&outcome, &input::title(&arguments.result), &view)?;
    Ok(Exit::Finished)
}
