//! `boxwood plot`.

use crate::cli::arguments::Plot;
use crate::cli::exit::Exit;
use crate::cli::input;
use crate::cli::output::{Format, PICTURES, Target};
use crate::error::Error;
use crate::report::plot::{self, Axes};

pub fn run(arguments: &Plot) -> Result<Exit, Error> {
    let target = Target::new(&arguments.output, PICTURES)?;
    let Format::Picture(picture) = target.format else { unreachable!("only pictures were allowed") };
    let outcome = input::result(&arguments.result)?;
    target.refuse_to_replace(&arguments.result, "the result")?;
    if !outcome.listed {
        let result = input::shown(&arguments.result);
        return Err(Error::input(format!("{result} was made with --no-boxes, so it has nothing to draw")));
    }
    let axes =
        Axes::choose(&outcome.columns(), outcome.variables().len(), outcome.head.kind, arguments.axes.as_deref())?;
    target.save(|out| plot::write(&outcome, &input::title(&arguments.result), axes, picture, out))?;
    Ok(Exit::Finished)
}
