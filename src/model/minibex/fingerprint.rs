//! Identifies a model's text, apart from its layout, comments and encoding.

use rustc_hash::FxHashSet;

use super::reading::lexer::{Kind, Token};
use crate::budget;
use crate::interval::decimal::Decimal;

const FNV_OFFSET_BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
const FNV_PRIME: u128 = (1 << 88) + 0x13b;

/// FNV-1a of the tokens. Saved results carry it, so it must never change. Letter case counts only in `declared` names.
pub fn fingerprint(tokens: &[Token<'_>], declared: &FxHashSet<&str>) -> String {
    let mut hash = FNV_OFFSET_BASIS;
    for token in tokens {
        budget::step();
        let canonical = match token.kind {
            Kind::Symbol(symbol) => symbol.to_string(),
            Kind::Number => Decimal::parse(token.text).map_or_else(|| token.text.to_owned(), |number| number.text()),
            Kind::Name if declared.contains(token.text) => token.text.to_owned(),
            _ => token.text.to_lowercase(),
        };
        for byte in canonical.bytes().chain([0]) {
            hash = (hash ^ u128::from(byte)).wrapping_mul(FNV_PRIME);
        }
    }
    format!("{hash:032x}")
}
