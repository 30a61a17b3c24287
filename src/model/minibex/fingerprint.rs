//! Identifies a model's text, apart from its layout, comments and encoding.

use rustc_hash::FxHashSet;

use super::reading::lexer::{Kind, Token};
use crate::budget;
use crate::interval::decimal::Decimal;
use crate::model::input::fingerprint::Fingerprint;

/// Of the tokens. Saved results carry it, so it must never change. Letter case counts only in `declared` names.
pub fn fingerprint(tokens: &[Token<'_>], declared: &FxHashSet<&str>) -> String {
    let mut hash = Fingerprint::new();
    for token in tokens {
        budget::step();
        let canonical = match token.kind {
            Kind::Symbol(symbol) => symbol.to_string(),
            Kind::Number => Decimal::parse(token.text).map_or_else(|| token.text.to_owned(), |number| number.text()),
            Kind::Name if declared.contains(token.text) => token.text.to_owned(),
            _ => token.text.to_lowercase(),
        };
        hash.add(canonical.as_bytes());
        hash.add(&[0]);
    }
    hash.text()
}
