//! `--set NAME=VALUE`: other values for a model's constants.

use std::borrow::Cow;
use std::ops::Range;

use super::reading::cursor::Cursor;
use super::reading::lexer::{Kind, Token};
use super::reading::syntax::Item;
use crate::model::input::remark::{Checked, Remark, fault};

/// A file's text with its settings. They follow it, each on a line, so that one offset can point into either.
pub struct Text<'t> {
    name: &'t str,
    whole: Cow<'t, str>,
    file_length: usize,
    settings: Vec<Setting<'t>>,
}

struct Setting<'t> {
    constant: &'t str,
    /// The place of the value's text.
    value: Range<usize>,
}

impl Setting<'_> {
    /// The place of the constant's name.
    fn at(&self) -> u32 {
        (self.value.start - "=".len() - self.constant.len()) as u32
    }
}

impl<'t> Text<'t> {
    /// Each of `values` is a constant's name and an expression.
    pub fn new(name: &'t str, text: &'t str, values: &'t [(String, String)]) -> Self {
        let mut whole = Cow::Borrowed(text);
        let mut settings = Vec::new();
        for (constant, value) in values {
            whole.to_mut().push_str(&format!("\n--set {constant}="));
            settings.push(Setting { constant, value: whole.len()..whole.len() + value.len() });
            whole.to_mut().push_str(value);
        }
        Self { name, whole, file_length: text.len(), settings }
    }

    /// The text that places point into.
    pub fn whole(&self) -> &str {
        &self.whole
    }

    pub fn file_span(&self) -> Range<usize> {
        0..self.file_length
    }

    /// Replaces the constants' values in `items`. Each setting is added to `tokens`, so that the fingerprint covers it.
    pub fn apply_settings<'s>(&'s self, items: &mut [Item<'s>], tokens: &mut Vec<Token<'s>>) -> Checked<()> {
        for setting in &self.settings {
            let named = items.iter_mut().find_map(|item| match item {
                Item::Constant(declaration) if declaration.name.text == setting.constant => Some(declaration),
                _ => None,
            });
            let Some(declaration) = named else {
                return fault(setting.at(), format!("the model has no constant `{}`", setting.constant));
            };
            let mut value = Cursor::new(&self.whole, setting.value.clone())?;
            declaration.value = Some(value.expression()?);
            if value.peek().kind != Kind::End {
                return value.expected("the end of the value");
            }
            tokens.push(Token { kind: Kind::Name, at: 0, text: declaration.name.text });
            tokens.extend(value.tokens);
        }
        Ok(())
    }

    /// The message, with the file or the option that it points into.
    pub fn render(&self, remark: &Remark) -> String {
        let at = remark.at as usize;
        if at > self.file_length
            && let Some(setting) = self.settings.iter().find(|setting| at <= setting.value.end)
        {
            return remark.render_in_option(&format!("--set {}", setting.constant), &self.whole);
        }
        remark.render(self.name, &self.whole)
    }
}
