//! Numbers, names and the language's own words, as a builder writes them.

use rustc_hash::FxHashSet;

use crate::error::{Error, printable};

/// Stands on both sides of a word of the language, whose spelling is chosen last.
const MARK: char = '\u{1}';

pub fn built_in(word: &str) -> String {
    format!("{MARK}{word}{MARK}")
}

/// A model's own name hides a word of that spelling. So each word gets a letter case that is none of the `names`.
pub fn spelt(text: &str, names: &[String]) -> String {
    let names: FxHashSet<&str> = names.iter().map(String::as_str).collect();
    let with_capitals = |word: &str, count: usize| word[..count].to_uppercase() + &word[count..];
    let free =
        |word: &str| (0..=word.len()).map(|count| with_capitals(word, count)).find(|own| !names.contains(own.as_str()));
    let piece =
        |(place, piece): (usize, &str)| if place % 2 == 0 { None } else { free(piece) }.unwrap_or(piece.to_owned());
    text.split(MARK).enumerate().map(piece).collect()
}

pub fn check_name(name: &str) -> Result<(), Error> {
    if name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Ok(());
    }
    Err(Error::input(format!("`{}` is no name: use a letter, then letters, digits and `_`", printable(name))))
}

/// Text that is read as exactly this double.
pub fn number(value: f64) -> String {
    if value.is_infinite() {
        return format!("{}{}", if value > 0.0 { "+" } else { "-" }, built_in("oo"));
    }
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return format!("{value}");
    }
    let sign = if value < 0.0 { "-" } else { "" };
    format!("{sign}#{:016x}", value.abs().to_bits())
}
