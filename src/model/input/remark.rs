//! Errors and warnings that point at a place in a model's text.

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
        let (_, excerpt) = self.excerpt(text);
        format!("{}: {}\n{excerpt}", printable(option), printable(&self.message))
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
