//! `boxwood check` and `boxwood plot`, which work on a saved result.

use std::io::Write;

use super::arguments::{Check, Plot};
use super::output::{Format, PICTURES, Target};
use super::{FINISHED, input, print};
use crate::error::Error;
use crate::report::plot::{self, Axes};

pub fn check(arguments: &Check) -> Result<i32, Error> {
    let outcome = input::result(&arguments.result)?;
    let settings = input::settings(&arguments.source.set, Some(&outcome));
    let model = input::text(&arguments.source.file)?.parse(&settings, true)?;
    let tally = crate::solve::threads(None, None)?
        .install(|| crate::check::verify(&model, &outcome))
        .map_err(|error| Error::input(format!("{}: {error}", input::shown(&arguments.result))))?;
    print(|out| {
        if tally.confirmed.is_empty() {
            writeln!(out, "The result has no claim that can be proved again.")?;
        }
        let lists = [
            ("Proved again", &tally.confirmed),
            ("Taken from the file", &tally.assumed),
            ("Not checked", &tally.unchecked),
        ];
        for (title, phrases) in lists.into_iter().filter(|(_, phrases)| !phrases.is_empty()) {
            writeln!(out, "{title}:")?;
            phrases.iter().try_for_each(|phrase| writeln!(out, "  {phrase}"))?;
        }
        Ok(())
    })?;
    Ok(FINISHED)
}

pub fn plot(arguments: &Plot) -> Result<i32, Error> {
    let (target, outcome) = (Target::new(&arguments.output, PICTURES)?, input::result(&arguments.result)?);
    target.spare(&arguments.result, "the result")?;
    let (true, Format::Picture(picture)) = (outcome.listed, target.format) else {
        return Err(Error::input(format!(
            "{} was made with --no-boxes, so it has nothing to draw",
            input::shown(&arguments.result)
        )));
    };
    let axes =
        Axes::choose(&outcome.columns(), outcome.variables().len(), outcome.head.kind, arguments.axes.as_deref())?;
    target.save(|out| plot::write(&outcome, &title(&arguments.result), axes, picture, out)).map(|()| FINISHED)
}

pub fn title(path: &std::path::Path) -> String {
    if path.as_os_str() == "-" {
        "standard input".to_owned()
    } else {
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}
