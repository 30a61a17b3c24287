//! A model's text: decoding it, and pointing at a place in it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::printable;

/// Something to tell the user, about the text at a byte offset.
#[derive(Debug)]
pub struct Remark {
    pub at: u32,
    pub message: String,
}

pub type Checked<T> = Result<T, Remark>;

pub fn fault<T>(at: u32, message: impl Into<String>) -> Checked<T> {
    Err(Remark { at, message: message.into() })
}

/// Reads UTF-8, UTF-16 and UTF-32 with or without a mark, and anything else as Windows-1252.
/// A wrong guess of code page can change only comments and the spelling of names.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |read: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks::<4>().0.iter();
        units.map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => return wide(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => return wide(u32::from_be_bytes),
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
            (Some((marked, _)), _) => marked,
            (None, Ok(text)) => return text.to_owned(),
            (None, Err(_)) => WINDOWS_1252,
        },
    };
    encoding.decode(bytes).0.into_owned()
}

/// Whether text that begins with these bytes is in UTF-16 or UTF-32.
pub fn is_wide(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..])
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;

impl Remark {
    /// `name:line:column: message`, then the line with a caret under the place.
    pub fn render(&self, name: &str, text: &str) -> String {
        let before = &text[..self.at as usize];
        let line = 1 + before.chars().filter(|&c| is_line_end(c)).count() - before.matches("\r\n").count();
        let (column, excerpt) = self.excerpt(text);
        format!("{}:{line}:{}: {}\n{excerpt}", printable(name), column + 1, printable(&self.message))
    }

    /// For a place in the `option`, whose text is on a line of its own in `text`.
    pub fn render_in_option(&self, option: &str, text: &str) -> String {
        format!("{}: {}\n{}", printable(option), printable(&self.message), self.excerpt(text).1)
    }

    /// The column, from zero, and the line with its caret.
    fn excerpt(&self, text: &str) -> (usize, String) {
        let (before, after) = text.split_at(self.at as usize);
        let head = before.rsplit(is_line_end).next().unwrap_or_default().trim_start_matches('\u{feff}');
        let column = head.chars().count();
        let head: String = head.chars().skip(column.saturating_sub(CONTEXT)).collect();
        let tail: String = after.chars().take_while(|&c| !is_line_end(c)).take(CONTEXT).collect();
        let indent = " ".repeat(column.min(CONTEXT));
        (column, format!("  | {}\n  | {indent}^", printable(&(head + &tail))))
    }
}
