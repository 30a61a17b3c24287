//! The syntax tree of a model, for tests that read it apart from lowering.

pub use super::reading::syntax::{Argument, Counter, Declaration, Expr, Form, Function, Item, Statement};

/// Panics if the text is not grammatical.
pub fn items(text: &str) -> Vec<Item<'_>> {
    let parsed =
        super::reading::lexer::tokens(text).and_then(|tokens| super::reading::cursor::Cursor::new(tokens).file());
    parsed.unwrap_or_else(|remark| panic!("{}\n{text}", remark.render("model", text)))
}
