//! The reader of the Minibex language: `reading` turns text into syntax, and `lowering` turns that into a `Problem`.

mod fingerprint;
mod lowering;
#[cfg(test)]
pub mod parsed;
mod reading;
mod settings;
#[cfg(test)]
mod tests;

use fingerprint::fingerprint;
use reading::cursor::Cursor;
use reading::syntax::Item;
use settings::Text;

use super::input::failure::{Failure, unfinished};
use super::input::remark::{Checked, Remark};
use super::input::{Loaded, limits};
use super::problem::Problem;
use crate::budget::{self, Budget};
use crate::error::Error;

/// Raised when a construct that was misread is corrected. `Problem::is_revised` says which models that affects.
pub const EDITION: u32 = 1;

/// More warnings than this say nothing new.
const MOST_WARNINGS: usize = 20;
const READING_THREAD: &str = "boxwood-reader";

/// See `Source::load`.
pub fn load(name: &str, text: &str, settings: &[(String, String)]) -> Result<Loaded, Error> {
    limits::check_file_size(name, text.len())?;
    let source = Text::new(name, text, settings);
    on_large_stack(|| match translate(&source) {
        Ok(Translation { problem, fingerprint, warnings }) => {
            let warnings = warnings.iter().take(MOST_WARNINGS).map(|warning| source.render(warning)).collect();
            Ok(Loaded { problem, fingerprint, warnings })
        }
        Err(Failure::Fault(remark)) => {
            let mut message = source.render(&remark);
            let is_in_file = source.file_span().contains(&(remark.at as usize));
            if is_in_file && !settings.is_empty() && translate(&Text::new(name, text, &[])).is_ok() {
                message
                    .push_str("\nThe model has no such fault with its own constants, so look at the values of --set.");
            }
            Err(Error::input(message))
        }
        Err(Failure::Stopped(exceeded)) => Err(unfinished(name, exceeded)),
    })
}

struct Translation {
    problem: Problem,
    fingerprint: String,
    /// In the order of the text.
    warnings: Vec<Remark>,
}

fn translate(source: &Text<'_>) -> Result<Translation, Failure> {
    let Parsed { items, fingerprint, mut warnings } = budget::require(|| parse(source)).map_err(Failure::Stopped)??;
    let problem = lowering::lower(source.whole(), &items, &mut warnings)?;
    warnings.sort_by_key(|warning| warning.at);
    Ok(Translation { problem, fingerprint, warnings })
}

struct Parsed<'s> {
    items: Vec<Item<'s>>,
    fingerprint: String,
    warnings: Vec<Remark>,
}

fn parse<'s>(source: &'s Text<'_>) -> Checked<Parsed<'s>> {
    let mut file = Cursor::new(source.whole(), source.file_span())?;
    let mut items = file.file()?;
    source.apply_settings(&mut items, &mut file.tokens)?;
    let fingerprint = fingerprint(&file.tokens, &file.declared);
    Ok(Parsed { items, fingerprint, warnings: file.into_warnings() })
}

/// One with the stack that reading takes. On any other, `load` starts such a thread and waits for it.
pub fn reading_thread() -> std::thread::Builder {
    std::thread::Builder::new().name(READING_THREAD.to_owned()).stack_size(limits::STACK_BYTES)
}

/// Runs `work` on a `reading_thread`, under this thread's budget.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    if std::thread::current().name() == Some(READING_THREAD) {
        return work();
    }
    let budget = Budget::current();
    let work = || {
        if let Some(budget) = &budget {
            budget.adopt();
        }
        work()
    };
    std::thread::scope(|scope| {
        let thread = reading_thread().spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
