//! The options of such a call: `key=value` in the variable `boxwood_options`, and then on the command line.

use std::collections::BTreeMap;
use std::ffi::OsString;

use crate::cli::arguments::Solve;
use crate::cli::output::{RESULTS, Target};
use crate::error::{Error, printable};
use crate::options::Options;

/// Each is the option of `solve` with that name.
const WITH_VALUES: [&str; 9] =
    ["timeout", "rel_gap", "abs_gap", "eq_tolerance", "eps", "threads", "device", "max_memory", "output"];
/// Other solvers' names for those.
const SYNONYMS: [(&str, &str); 5] = [
    ("timelimit", "timeout"),
    ("timelim", "timeout"),
    ("time_limit", "timeout"),
    ("mipgap", "rel_gap"),
    ("mipgapabs", "abs_gap"),
];
/// AMPL's own, which change nothing here.
const IGNORED: [&str; 2] = ["wantsol", "outlev"];

pub struct Keywords {
    pub options: Options,
    /// The value of `objno`.
    pub objective: Option<usize>,
    pub output: Option<Target>,
}

/// The words between spaces and `=`. Quotation marks keep a word together.
fn split(text: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut quote = None;
    for c in text.chars() {
        if quote.is_none() && matches!(c, '"' | '\'') {
            quote = Some(c);
        } else if quote == Some(c) {
            quote = None;
        } else if quote.is_none() && (c.is_whitespace() || c == '=') {
            words.push(String::new());
        } else if let Some(word) = words.last_mut() {
            word.push(c);
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Keywords {
    pub fn read(arguments: &[OsString]) -> Result<Self, Error> {
        let mut words = split(&std::env::var_os("boxwood_options").unwrap_or_default().to_string_lossy());
        for argument in arguments.iter().map(|argument| argument.to_string_lossy()) {
            words.extend(argument.splitn(2, '=').map(str::to_owned));
        }
        // Pyomo gives each option in both places, and the later counts.
        let mut values = BTreeMap::new();
        for pair in words.chunks(2) {
            let key = pair[0].to_lowercase().replace('-', "_");
            let key = SYNONYMS.iter().find(|(other, _)| *other == key).map_or(&*key, |(_, own)| own);
            if !(WITH_VALUES.contains(&key) || IGNORED.contains(&key) || key == "objno") {
                let known = WITH_VALUES.join(", ");
                return Err(Error::input(printable(&format!(
                    "there is no option `{key}`; there are {known} and objno"
                ))));
            }
            let value = pair.get(1).ok_or_else(|| Error::input(format!("the option `{key}` needs a value")))?;
            values.insert(key.to_owned(), value);
        }

        let objective = values.remove("objno").map(|number| number.parse()).transpose();
        let objective = objective.map_err(|_| Error::input("objno must be a whole number, zero or more"))?;
        values.retain(|key, _| !IGNORED.contains(&key.as_str()));
        let solve = Solve::of_keywords(values.iter().map(|(key, value)| (key.as_str(), Some(value.as_str()))))?;
        let output = solve.output.first().map(|path| Target::new(path, RESULTS)).transpose()?;
        Ok(Self { options: solve.options(), objective, output })
    }
}
