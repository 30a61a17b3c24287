//! The syntax tree of a model, for tests that read it apart from lowering.

use super::reading::cursor::Cursor;
pub use super::reading::syntax::{Argument, Counter, Declaration, Expr, Form, Function, Item, Statement};

/// Panics if the text is not grammatical.
pub fn items(text: &str) -> Vec<Item<'_>> {
    let parsed = Cursor::new(text, 0..text.len()).and_then(|mut cursor| cursor.file());
    parsed.unwrap_or_else(|remark| panic!("{}\n{text}", remark.render("model", text)))
}
