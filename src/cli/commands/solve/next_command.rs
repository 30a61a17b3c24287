//! Spells the advice of a summary as a command that can be pasted: this one, with a few words changed.

use std::path::Path;

use crate::cli::arguments::Solve;
use crate::cli::input;
use crate::error::printable;
use crate::report::summary::{Advice, Next};

/// The words of a command line.
#[derive(Clone)]
pub struct Words(pub Vec<String>);

impl Words {
    /// Removes an option with its value.
    fn without(mut self, option: &str) -> Self {
        while let Some(place) = self.0.iter().position(|word| word == option) {
            self.0.drain(place..(place + 2).min(self.0.len()));
        }
        self.0.retain(|word| word.split_once('=').is_none_or(|(name, _)| name != option));
        self
    }

    fn without_flag(mut self, flag: &str) -> Self {
        self.0.retain(|word| word != flag);
        self
    }

    /// In place of any that it has. After `--`, a word would be taken for a file.
    fn with(self, option: &str, value: Option<&str>) -> Self {
        let Self(mut words) = if value.is_some() { self.without(option) } else { self.without_flag(option) };
        let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
        let value = value.map(|value| if value.starts_with('-') { format!("./{value}") } else { value.to_owned() });
        words.splice(end..end, [option.to_owned()].into_iter().chain(value));
        Self(words)
    }

    fn line(&self) -> String {
        let program = self.0.first().map(|program| quoted(as_typed(program)));
        program.into_iter().chain(self.0.iter().skip(1).map(|word| quoted(word))).collect::<Vec<_>>().join(" ")
    }
}

/// A script is told its whole path, though it was found on the search path.
fn as_typed(program: &str) -> &str {
    let path = Path::new(program);
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let is_found = std::env::split_paths(&folders).any(|folder| Some(&*folder) == path.parent());
    path.file_name().and_then(|name| name.to_str()).filter(|_| is_found).unwrap_or(program)
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=@+,".contains(c) || (cfg!(windows) && c == '\\');
    let word = printable(word);
    if !word.is_empty() && word.chars().all(is_plain) {
        word
    } else if cfg!(windows) {
        format!("\"{}\"", word.replace('"', "\"\""))
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A name for a file of the run's own, in this folder, that no file has.
pub fn free_name(arguments: &Solve, ending: &str) -> String {
    let file = &arguments.source.file;
    let stem = if input::is_standard_input(file) { "boxwood".to_owned() } else { input::title(file) };
    let numbered = (2u64..).map(|number| format!("{stem}-{number}.{ending}"));
    let mut names = [format!("{stem}.{ending}")].into_iter().chain(numbered);
    names.find(|name| Path::new(name).symlink_metadata().is_err()).expect("a folder holds finitely many names")
}

/// The lines that end a summary. `saved` is a file with the result that can be resumed.
pub fn spelt(advice: &Advice, arguments: &Solve, words: Words, saved: Option<&Path>) -> String {
    let Some(next) = &advice.next else { return advice.cause.clone() };
    let (purpose, words) = match (next, saved.map(Path::to_string_lossy)) {
        (Next::GoOn, Some(saved)) => {
            let words = words.without_flag("--first").with("--resume", Some(&saved));
            ("To go on", if arguments.output.is_empty() { words.with("-o", Some(&saved)) } else { words })
        }
        (Next::GoOn, None) if arguments.first => ("To find them all", words.without_flag("--first")),
        (Next::GoOn, None) => {
            let mut words = words.without_flag("--no-boxes");
            if arguments.output.is_empty() {
                words = words.with("-o", Some(&free_name(arguments, "json")));
            }
            ("To have a result that --resume can go on from", words)
        }
        (Next::Draw, _) if !arguments.plot.is_empty() => return advice.cause.clone(),
        (Next::Draw, _) => {
            ("To draw it", words.without_flag("--no-boxes").with("--plot", Some(&free_name(arguments, "svg"))))
        }
        (Next::With { purpose, option, value }, _) => {
            let is_another_question = matches!(*option, "local" | "eq-tolerance");
            let words = if is_another_question { words.without("--resume") } else { words };
            (*purpose, words.with(&format!("--{option}"), value.as_deref()))
        }
    };
    format!("{}\n{purpose}:\n  {}", advice.cause, words.line()).trim_start().to_owned()
}
