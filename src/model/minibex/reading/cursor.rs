//! The parser's place in the tokens, and what counts as a keyword there.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{self, Kind, Token};
use super::syntax::Name;
use crate::budget;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, Remark, fault, is_line_end};

/// Minibex reserves these in lower case, capitalised and in capitals.
const BLOCK_WORDS: [&str; 8] =
    ["constants", "variables", "function", "minimize", "constraints", "return", "end", "for"];
/// How many characters of an unexpected token a message quotes.
const LONGEST_QUOTE: usize = 40;

/// The part of a file that is being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Variables,
    Constraints,
    Other,
}

pub struct Cursor<'s> {
    /// That which the tokens' places point into.
    text: &'s str,
    pub block: Block,
    pub tokens: Vec<Token<'s>>,
    next: usize,
    depth: usize,
    /// Names that the file declares, which are therefore no keywords.
    pub declared: FxHashSet<&'s str>,
    warnings: Vec<Remark>,
}

pub fn is_reserved(text: &str) -> bool {
    let usual_case =
        text.bytes().skip(1).all(|c| c.is_ascii_lowercase()) || text.bytes().all(|c| c.is_ascii_uppercase());
    text == "in" || (usual_case && BLOCK_WORDS.iter().any(|word| text.eq_ignore_ascii_case(word)))
}

impl<'s> Cursor<'s> {
    /// At the start of that `span` of the text. Places count from the start of the whole.
    pub fn new(text: &'s str, span: Range<usize>) -> Checked<Self> {
        let start = span.start as u32;
        let mut tokens = lexer::tokens(&text[span]).map_err(|remark| Remark { at: remark.at + start, ..remark })?;
        for token in &mut tokens {
            token.at += start;
        }
        Ok(Self {
            text,
            block: Block::Other,
            tokens,
            next: 0,
            depth: 0,
            declared: FxHashSet::default(),
            warnings: Vec::new(),
        })
    }

    pub fn into_warnings(self) -> Vec<Remark> {
        self.warnings
    }

    /// That of the next token, among them all.
    pub fn position(&self) -> usize {
        self.next
    }

    /// The text from the first of some tokens to the last.
    pub fn text_of(&self, tokens: &[Token<'_>]) -> &'s str {
        tokens.first().zip(tokens.last()).map_or("", |(first, last)| &self.text[first.at as usize..last.end() as usize])
    }

    /// The end of the last of some tokens that ends a line, if another of them follows it.
    pub fn line_break_within(&self, tokens: &[Token<'_>]) -> Option<u32> {
        let is_broken = |pair: &&[Token<'_>]| self.text_of(pair).contains(is_line_end);
        tokens.windows(2).rfind(is_broken).map(|pair| pair[0].end())
    }

    pub fn ahead(&self, count: usize) -> Token<'s> {
        self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'s> {
        self.ahead(0)
    }

    pub fn previous(&self) -> Token<'s> {
        self.tokens[self.next.saturating_sub(1)]
    }

    pub fn advance(&mut self) -> Token<'s> {
        budget::step();
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    /// The symbol `count` tokens ahead, if it is among `symbols`.
    pub fn symbol_ahead(&self, count: usize, symbols: &str) -> Option<char> {
        match self.ahead(count).kind {
            Kind::Symbol(found) if symbols.contains(found) => Some(found),
            _ => None,
        }
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek().kind == Kind::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    pub fn word_ahead(&self, count: usize, word: &str) -> bool {
        let text = self.ahead(count).text;
        let spelt = text.eq_ignore_ascii_case(word) || (word == "in" && text == "∈");
        // After an operand, where `in` is looked for, no name can stand.
        spelt && (word == "in" || is_reserved(text) || !self.declared.contains(text))
    }

    /// Whether `word` is next, and not about to be declared or assigned as a name.
    pub fn at_word(&self, word: &str) -> bool {
        let named = self.symbol_ahead(1, "=").is_some() || self.word_ahead(1, "in");
        self.word_ahead(0, word) && (!named || is_reserved(self.peek().text))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at_word(word);
        self.next += usize::from(found);
        found
    }

    pub fn expected<T>(&self, wanted: &str) -> Checked<T> {
        let before = self.previous();
        let token = self.peek();
        let after = self.ahead(1);
        let in_number = before.kind == Kind::Number && after.kind == Kind::Number && after.at == token.at + 1;
        let hint = match token.kind {
            Kind::End => return fault(token.at, format!("expected {wanted}, but the file ends here")),
            Kind::Symbol(',') if in_number => "; write a decimal point, not a decimal comma",
            Kind::Name if before.kind == Kind::Number && token.at == before.end() => "; write a product with `*`",
            _ => "",
        };
        let found: String = token.text.chars().take(LONGEST_QUOTE).collect();
        fault(token.at, format!("expected {wanted}, found `{found}`{hint}"))
    }

    pub fn expect(&mut self, symbol: char) -> Checked<()> {
        if self.eat(symbol) {
            return Ok(());
        }
        let neighbours = &self.tokens[self.next.saturating_sub(1)..=self.next];
        match self.line_break_within(neighbours) {
            Some(at) if self.peek().kind != Kind::End => {
                fault(at, format!("expected `{symbol}` at the end of this line"))
            }
            _ => self.expected(&format!("`{symbol}`")),
        }
    }

    pub fn declare(&mut self) -> Checked<Name<'s>> {
        let token = self.peek();
        if token.kind != Kind::Name || is_reserved(token.text) {
            return self.expected("a name");
        }
        self.advance();
        self.declared.insert(token.text);
        Ok(Name { text: token.text, at: token.at })
    }

    pub fn warn(&mut self, at: u32, message: impl Into<String>) {
        self.warnings.push(Remark { at, message: message.into() });
    }

    /// Reads something one level deeper.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= limits::NESTING {
            return fault(
                self.peek().at,
                format!("this is nested deeper than the limit of {} levels", limits::NESTING),
            );
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Whether the parenthesis that opens here directly holds a relation, as in `(x = 1)`, or the `:` of an `atleast`.
    pub fn encloses_relation(&self) -> bool {
        let opened = (0..limits::NESTING).take_while(|&i| self.symbol_ahead(i, "(").is_some()).count();
        let mut depth = opened;
        // How many of the opening parentheses have not been closed.
        let mut lowest = opened;
        for i in opened.. {
            if lowest == 0 {
                break;
            }
            match self.ahead(i).kind {
                Kind::Symbol('(' | '[') => depth += 1,
                Kind::Symbol(')' | ']') => {
                    depth -= 1;
                    lowest = lowest.min(depth);
                }
                Kind::Symbol(';' | ',') | Kind::End if depth == lowest => break,
                Kind::End => break,
                Kind::Symbol('<') if self.symbol_ahead(i - 1, "(+-*/^").is_some() => break,
                Kind::Symbol('=' | '<' | '>' | '≤' | '≥' | ':') if depth == lowest => return true,
                Kind::Name if depth == lowest && (self.word_ahead(i, "in") || self.word_ahead(i, "integer")) => {
                    return true;
                }
                _ => {}
            }
        }
        false
    }
}
