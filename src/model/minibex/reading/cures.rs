//! What to write instead, for the forms that people bring from other languages.
//!
//! These only reword an error that the grammar has raised, so they never change what is accepted.

use super::characters::OF_CONSTRAINTS;
use super::cursor::{Block, Cursor, is_reserved};
use super::lexer::{Kind, Token};
use crate::model::input::remark::Remark;

pub const SENSES: [&str; 4] = ["minimize", "minimise", "maximize", "maximise"];
pub const RELATIONS: &str = "=<>≤≥";

/// Words that open a declaration or a block elsewhere.
const OPENINGS: [(&[&str], &str); 3] = [
    (&["subject", "subject_to", "st", "such", "constraint", "equations", "equation"], OF_CONSTRAINTS),
    (&["var", "vars", "variable", "real", "unknowns", "syms"], "declare variables as in `variables x in [0, 1]; y;`"),
    (&["param", "parameter", "parameters", "const", "constant", "let"], "declare constants as in `constants a = 2;`"),
];

fn is_among(token: &Token<'_>, words: &[&str]) -> bool {
    words.iter().any(|word| token.text.eq_ignore_ascii_case(word))
}

fn is_relation(token: &Token<'_>) -> bool {
    matches!(token.kind, Kind::Symbol(symbol) if RELATIONS.contains(symbol))
}

impl Cursor<'_> {
    /// The error at the next token, or a better one.
    pub fn cured(&self, error: Remark) -> Remark {
        let start = self.start_of_sentence();
        let is_after_a_word = self.position() == start + 1;
        let cure = self.of_objective(start).or_else(|| self.of_opening(start).filter(|_| is_after_a_word));
        let cure = cure.or_else(|| self.of_opening(self.position()).filter(|_| self.ahead(1).kind == Kind::Name));
        cure.or_else(|| self.of_declaration(start)).unwrap_or(error)
    }

    /// The place of the first token after the last `;` or word of a block.
    fn start_of_sentence(&self) -> usize {
        let ends_one = |token: &Token<'_>| {
            token.kind == Kind::Symbol(';')
                || (token.text != "in" && is_reserved(token.text) && !is_among(token, &SENSES))
        };
        self.tokens[..self.position()].iter().rposition(ends_one).map_or(0, |end| end + 1)
    }

    /// From that place up to a `;`, or to the end of the file.
    fn sentence(&self, start: usize) -> &[Token<'_>] {
        let rest = &self.tokens[start..];
        let ends = |token: &Token<'_>| {
            matches!(token.kind, Kind::Symbol(';') | Kind::End) || is_among(token, &["subject", "st", "constraints"])
        };
        &rest[..rest.iter().position(ends).unwrap_or(0)]
    }

    fn of_objective(&self, start: usize) -> Option<Remark> {
        let [first, rest @ ..] = self.sentence(start) else { return None };
        let is_abbreviated = is_among(first, &["min", "max", "minimum", "maximum"]);
        if rest.is_empty() || rest.iter().any(|token| is_relation(token) || token.text == "in") {
            return None;
        }
        let sense = if first.text.to_lowercase().starts_with("max") { "maximize" } else { "minimize" };
        let message = match self.block {
            Block::Constraints if is_abbreviated || is_among(first, &SENSES) => {
                format!(
                    "an objective is no constraint; write `{sense} f;` before `constraints`, or after that block's `end`"
                )
            }
            _ if is_abbreviated => format!("write an objective as `{sense} f;`"),
            _ => return None,
        };
        Some(Remark { at: first.at, message })
    }

    fn of_opening(&self, place: usize) -> Option<Remark> {
        let word = &self.tokens[place];
        let (_, cure) = OPENINGS.iter().find(|(words, _)| is_among(word, words))?;
        Some(Remark { at: word.at, message: format!("`{}` is no word of this language; {cure}", word.text) })
    }

    /// For a relation among the variables.
    fn of_declaration(&self, start: usize) -> Option<Remark> {
        let sentence = self.sentence(start);
        let is_on_one_line = self.line_break_within(sentence).is_none();
        if self.block != Block::Variables || !is_on_one_line || !sentence.iter().any(is_relation) {
            return None;
        }
        let parts: Vec<&str> = sentence.split(is_relation).map(|part| self.text_of(part)).collect();
        let relations: Vec<Kind> = sentence.iter().filter(|token| is_relation(token)).map(|token| token.kind).collect();
        let is_name = sentence[0].kind == Kind::Name && parts[0] == sentence[0].text;
        let declaration = match (&parts[..], &relations[..]) {
            ([name, least], [Kind::Symbol('≥' | '>')]) if is_name => format!("{name} in [{least}, oo]"),
            ([name, most], [Kind::Symbol('≤' | '<')]) if is_name => format!("{name} in [-oo, {most}]"),
            ([least, name, most], [Kind::Symbol('≤' | '<'), Kind::Symbol('≤' | '<')]) => {
                format!("{name} in [{least}, {most}]")
            }
            _ => {
                let message = "a variable is declared as `x in [0, 1];`. A fixed value belongs under `constants`, and a \
                               constraint after the word `constraints`";
                return Some(Remark { at: sentence[0].at, message: message.to_owned() });
            }
        };
        Some(Remark { at: sentence[0].at, message: format!("a variable's bounds are written `{declaration};`") })
    }
}
