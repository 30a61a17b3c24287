//! Text to tokens.

use super::characters;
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

impl Token<'_> {
    pub fn end(&self) -> u32 {
        self.at + self.text.len() as u32
    }
}

const SPELLINGS: [(&str, char); 4] = [("**", '^'), ("==", '='), ("<=", '≤'), (">=", '≥')];
/// `#` and sixteen digits.
const FULL_BITS_LENGTH: usize = 17;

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
        // The full-width forms of ASCII.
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
    let is_full = length == FULL_BITS_LENGTH && !continues_name(next);
    let is_short = (2..FULL_BITS_LENGTH).contains(&length) && due && ",;)]".contains(next);
    (is_full || is_short).then_some(length)
}

enum Lexeme {
    Token(Kind),
    Comment,
}

/// What `rest` starts with, and its length. `first` is its first character, and `at` its place.
fn scan(rest: &str, first: char, at: u32, previous: Option<&Token<'_>>) -> Checked<(Lexeme, usize)> {
    let token = |kind, length| Ok((Lexeme::Token(kind), length));
    if first == '#'
        && let Some(length) = bits_length(rest, previous)
    {
        token(Kind::Bits, length)
    } else if first == '#' || rest.starts_with("//") {
        Ok((Lexeme::Comment, length_while(rest, |c| !is_line_end(c))))
    } else if let Some(comment) = rest.strip_prefix("/*") {
        match comment.split_once("*/") {
            Some((_, after)) => Ok((Lexeme::Comment, rest.len() - after.len())),
            None => fault(at, "this comment is never closed; end it with `*/`"),
        }
    } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        token(Kind::Number, number_length(rest))
    } else if (first.is_alphabetic() && !is_superscript(first)) || first == '_' {
        token(Kind::Name, length_while(rest, continues_name))
    } else if first == '∞' || first == '∈' {
        token(Kind::Name, first.len_utf8())
    } else if let Some(&(spelling, meaning)) = SPELLINGS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
        token(Kind::Symbol(meaning), spelling.len())
    } else if let Some(meaning) = symbol(first) {
        token(Kind::Symbol(meaning), first.len_utf8())
    } else if is_superscript(first) {
        fault(at, "write a power with `^`, as in `x^2`")
    } else if let Some(cure) = characters::cure(rest, previous.map_or("", |token| token.text)) {
        fault(at, cure)
    } else {
        fault(at, format!("the character `{first}` (U+{:04X}) has no meaning here", first as u32))
    }
}

/// The tokens, ending with `Kind::End` just after the last of them.
pub fn tokens(text: &str) -> Checked<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        budget::step();
        rest = rest.trim_start_matches(is_space);
        let Some(first) = rest.chars().next() else { break };
        let at = (text.len() - rest.len()) as u32;
        let (lexeme, length) = scan(rest, first, at, tokens.last())?;
        if let Lexeme::Token(kind) = lexeme {
            tokens.push(Token { kind, at, text: &rest[..length] });
        }
        rest = &rest[length..];
    }
    let at = tokens.last().map_or(0, Token::end);
    tokens.push(Token { kind: Kind::End, at, text: "" });
    Ok(tokens)
}
