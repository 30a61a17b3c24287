//! The grammar of a file: declarations, functions and objectives.

use super::cursor::{Cursor, is_reserved};
use super::lexer::Kind;
use super::syntax::{Declaration, Function, Item};
use crate::model::input::remark::{Checked, fault};

const SENSES: [&str; 4] = ["minimize", "minimise", "maximize", "maximise"];

impl<'s> Cursor<'s> {
    pub fn file(&mut self) -> Checked<Vec<Item<'s>>> {
        let mut items = Vec::new();
        while self.peek().kind != Kind::End {
            let at = self.peek().at;
            if self.eat_word("constants") {
                self.constants(&mut items)?;
            } else if self.eat_word("variables") {
                self.variables(&mut items)?;
            } else if self.eat_word("function") {
                items.push(Item::Function(self.function()?));
            } else if self.at_objective() {
                items.push(self.objective()?);
            } else if self.eat_word("constraints") {
                items.push(Item::Constraints(self.statements()?));
                if !self.eat_word("end") {
                    self.warn(at, "this block has no `end`; check that the file is not cut short");
                }
            } else if !self.eat(';') {
                // Files without constraints often close with an `end` all the same.
                if items.is_empty() || self.ahead(1).kind != Kind::End || !self.eat_word("end") {
                    return self.expected("`constants`, `variables`, `function`, `minimize` or `constraints`");
                }
            }
        }
        Ok(items)
    }

    /// The newer words start an objective only where they cannot be a name that is being declared.
    fn at_objective(&self) -> bool {
        let declaring = self.symbol_ahead(1, "[;,=").is_some() || self.word_ahead(1, "in");
        let spelt = SENSES.iter().chain(&["player"]).any(|word| self.peek().text.eq_ignore_ascii_case(word));
        spelt && (!declaring || is_reserved(self.peek().text))
    }

    fn at_block(&self) -> bool {
        let declaring = self.symbol_ahead(1, "[;,").is_some() && !is_reserved(self.peek().text);
        let word = ["constants", "variables", "function", "constraints", "end"].iter().any(|word| self.at_word(word));
        self.peek().kind == Kind::End || self.at_objective() || (word && !declaring)
    }

    pub fn declaration(&mut self) -> Checked<Declaration<'s>> {
        let name = self.declare()?;
        let mut dimensions = Vec::new();
        while self.eat('[') {
            dimensions.push(self.expression()?);
            self.expect(']')?;
        }
        let value = if self.eat_word("in") { Some(self.expression()?) } else { None };
        Ok(Declaration { name, dimensions, value, is_equated: false })
    }

    fn constants(&mut self, items: &mut Vec<Item<'s>>) -> Checked<()> {
        while !self.at_block() {
            // A star marks a constant that IBEX's library may change later.
            self.eat('*');
            items.push(Item::Constant(self.constant()?));
            self.expect(';')?;
        }
        Ok(())
    }

    fn constant(&mut self) -> Checked<Declaration<'s>> {
        let mut declaration = self.declaration()?;
        if declaration.value.is_none() {
            self.expect('=')?;
            declaration.is_equated = true;
            declaration.value = Some(self.expression()?);
        }
        Ok(declaration)
    }

    fn variables(&mut self, items: &mut Vec<Item<'s>>) -> Checked<()> {
        while !self.at_block() {
            let group = self.list(',', Self::declaration)?;
            if let Some(pair) = group.windows(2).find(|pair| pair[0].value.is_none() && pair[1].value.is_some()) {
                let free = pair[0].name;
                let bound = pair[1].name;
                let message = format!("`{}` is unbounded: the domain belongs to `{}` alone", free.text, bound.text);
                self.warn(free.at, message + "; give each variable its own");
            }
            items.extend(group.into_iter().map(Item::Variable));
            self.expect(';')?;
        }
        Ok(())
    }

    fn function(&mut self) -> Checked<Function<'s>> {
        let name = self.declare()?;
        self.expect('(')?;
        let parameters = self.list(',', Self::declaration)?;
        if let Some(domain) = parameters.iter().find_map(|parameter| parameter.value.as_ref()) {
            return fault(domain.at, "a function's parameter has no domain");
        }
        self.expect(')')?;
        let mut assignments = Vec::new();
        while !self.eat_word("return") {
            if self.symbol_ahead(1, "=").is_none() {
                return self.expected("an assignment or `return`");
            }
            let name = self.declare()?;
            self.advance();
            assignments.push((name, self.expression()?));
            self.expect(';')?;
        }
        let result = self.expression()?;
        self.eat(';');
        self.end()?;
        Ok(Function { name, parameters, assignments, result })
    }

    pub fn end(&mut self) -> Checked<()> {
        if self.eat_word("end") { Ok(()) } else { self.expected("`end`") }
    }

    fn objective(&mut self) -> Checked<Item<'s>> {
        let mut player = None;
        if self.peek().text.eq_ignore_ascii_case("player") {
            self.advance();
            player = Some(self.postfix()?);
        }
        let Some(word) = SENSES.iter().find(|word| self.peek().text.eq_ignore_ascii_case(word)) else {
            return self.expected("`minimize` or `maximize`");
        };
        self.advance();
        let value = self.expression()?;
        if !self.eat(';') && !self.at_block() {
            return self.expected("`;`");
        }
        Ok(Item::Objective { player, maximize: word.starts_with("max"), value })
    }
}
