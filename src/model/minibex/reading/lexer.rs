//! Text to tokens.

use crate::budget;
use crate::model::input::remark::{Checked, fault, is_line_end};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// `#` and the hexadecimal bits of a double.
    Bits,
    /// One of `+ - * / ^ ' ( ) [ ] , ; : < > =`, or `≤` or `≥`, however it was spelt.
    Symbol(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub at: u32,
    pub text: &'s str,
}

const SPELLINGS: [(&str, char); 4] = [("**", '^'), ("==", '='), ("<=", '≤'), (">=", '≥')];

fn symbol(c: char) -> Option<char> {
    Some(match c {
        '+' | '-' | '*' | '/' | '^' | '\'' | '(' | ')' | '[' | ']' | ',' | ';' | ':' | '<' | '>' | '=' | '≤' | '≥' => {
            c
        }
        '\u{2010}'..='\u{2014}' | '\u{2212}' | '\u{fe63}' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '÷' | '∕' => '/',
        '’' | '′' => '\'',
        '⩽' | '≦' => '≤',
        '⩾' | '≧' => '≥',
        '\u{ff01}'..='\u{ff5e}' => return symbol(char::from_u32(c as u32 - 0xfee0)?),
        _ => return None,
    })
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '²' | '³' | '\u{2070}'..='\u{207f}')
}

fn continues_name(c: char) -> bool {
    (c.is_alphanumeric() && !is_superscript(c)) || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + length_while(&text[from..], |c| c.is_ascii_digit());
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let sign = text[end + 1..].chars().next().filter(|&c| matches!(symbol(c), Some('+' | '-')));
        let first = end + 1 + sign.map_or(0, char::len_utf8);
        if digits(first) > first {
            end = digits(first);
        }
    }
    end
}

/// `#` starts a comment, unless the digits of a double follow where a number is due.
fn bits_length(text: &str, previous: Option<&Token<'_>>) -> Option<usize> {
    let length = 1 + length_while(&text[1..], |c| c.is_ascii_hexdigit());
    let next = text[length..].chars().next().unwrap_or(' ');
    let due = previous.is_some_and(|token| matches!(token.kind, Kind::Symbol(c) if !";)]'".contains(c)));
    ((length == 17 && !continues_name(next)) || ((2..17).contains(&length) && due && ",;)]".contains(next)))
        .then_some(length)
}

/// The tokens, ending with `Kind::End` just after the last of them.
pub fn tokens(text: &str) -> Checked<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        budget::step();
        rest = rest.trim_start_matches(is_space);
        let at = (text.len() - rest.len()) as u32;
        let Some(first) = rest.chars().next() else {
            let at = tokens.last().map_or(0, |last: &Token<'_>| last.at + last.text.len() as u32);
            tokens.push(Token { kind: Kind::End, at, text: "" });
            return Ok(tokens);
        };
        let bits = if first == '#' { bits_length(rest, tokens.last()) } else { None };
        let (kind, length) = if let Some(length) = bits {
            (Kind::Bits, length)
        } else if first == '#' || rest.starts_with("//") {
            rest = &rest[length_while(rest, |c| !is_line_end(c))..];
            continue;
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let Some((_, after)) = comment.split_once("*/") else {
                return fault(at, "this comment is never closed; end it with `*/`");
            };
            rest = after;
            continue;
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            (Kind::Number, number_length(rest))
        } else if (first.is_alphabetic() && !is_superscript(first)) || first == '_' {
            (Kind::Name, length_while(rest, continues_name))
        } else if first == '∞' || first == '∈' {
            (Kind::Name, first.len_utf8())
        } else if let Some(&(spelling, meaning)) = SPELLINGS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            (Kind::Symbol(meaning), spelling.len())
        } else if let Some(meaning) = symbol(first) {
            (Kind::Symbol(meaning), first.len_utf8())
        } else if is_superscript(first) {
            return fault(at, "write a power with `^`, as in `x^2`");
        } else {
            return fault(at, format!("the character `{first}` (U+{:04X}) has no meaning here", first as u32));
        };
        tokens.push(Token { kind, at, text: &rest[..length] });
        rest = &rest[length..];
    }
}
