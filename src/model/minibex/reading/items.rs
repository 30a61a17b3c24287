//! The grammar of a file: declarations, functions and objectives.

use super::cures::SENSES;
use super::cursor::{Block, Cursor, is_reserved};
use super::lexer::Kind;
use super::syntax::{Declaration, Function, Item, Numbers};
use crate::model::input::remark::{Checked, fault};

impl<'s> Cursor<'s> {
    pub fn file(&mut self) -> Checked<Vec<Item<'s>>> {
        let mut items = Vec::new();
        while self.peek().kind != Kind::End {
            self.block = Block::Other;
            self.item(&mut items).map_err(|error| self.cured(error))?;
        }
        Ok(items)
    }

    /// A block, a function or an objective.
    fn item(&mut self, items: &mut Vec<Item<'s>>) -> Checked<()> {
        let at = self.peek().at;
        if self.eat_word("constants") {
            self.constants(items)?;
        } else if self.eat_word("variables") {
            self.block = Block::Variables;
            self.variables(items)?;
        } else if self.eat_word("function") {
            items.push(Item::Function(self.function()?));
        } else if self.at_outputs() {
            self.advance();
            self.outputs(items)?;
        } else if self.at_objective() {
            items.push(self.objective()?);
        } else if self.eat_word("constraints") {
            self.block = Block::Constraints;
            items.push(Item::Constraints(self.statements()?));
            if !self.eat_word("end") {
                self.warn(at, "this block has no `end`; check that the file is not cut short");
            }
        } else if !self.eat(';') {
            // Files without constraints often close with an `end` all the same.
            if items.is_empty() || self.ahead(1).kind != Kind::End || !self.eat_word("end") {
                return self.expected("`constants`, `variables`, `function`, `minimize`, `constraints` or `outputs`");
            }
        }
        Ok(())
    }

    /// A name that is being declared is never followed by another, so a model may use this word as one too.
    fn at_outputs(&self) -> bool {
        let is_assignment = self.ahead(1).kind == Kind::Name && self.symbol_ahead(2, "=").is_some();
        is_assignment && self.peek().text.eq_ignore_ascii_case("outputs")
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
        self.peek().kind == Kind::End || self.at_objective() || self.at_outputs() || (word && !declaring)
    }

    /// With no `integer` or `binary`.
    pub fn declaration(&mut self) -> Checked<Declaration<'s>> {
        let mut declaration = self.name_with_dimensions()?;
        self.domain(&mut declaration)?;
        Ok(declaration)
    }

    fn name_with_dimensions(&mut self) -> Checked<Declaration<'s>> {
        let name = self.declare()?;
        let mut dimensions = Vec::new();
        let mut open_dimensions = 0;
        while self.eat('[') {
            if self.eat(']') {
                open_dimensions += 1;
            } else {
                dimensions.push(self.expression()?);
                self.expect(']')?;
            }
        }
        if open_dimensions > 2 || (open_dimensions > 0 && !dimensions.is_empty()) {
            return fault(name.at, "give every size, or none: `v[]` and `M[][]` take theirs from a list");
        }
        Ok(Declaration { name, dimensions, open_dimensions, value: None, is_equated: false, numbers: Numbers::Real })
    }

    fn domain(&mut self, declaration: &mut Declaration<'s>) -> Checked<()> {
        if self.eat_word("in") {
            declaration.value = Some(self.expression()?);
        }
        Ok(())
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
            declaration.is_equated = true;
            // Without a value, it waits for one from `--set`.
            if self.symbol_ahead(0, ";").is_none() {
                self.expect('=')?;
                declaration.value = Some(self.expression()?);
            }
        }
        Ok(declaration)
    }

    fn variables(&mut self, items: &mut Vec<Item<'s>>) -> Checked<()> {
        while !self.at_block() {
            let is_prefixed = self.ahead(1).kind == Kind::Name && !self.word_ahead(1, "in");
            let common = if is_prefixed { self.numbers() } else { None };
            let mut group = self.list(',', Self::variable)?;
            if let Some(common) = common {
                apply_to_all(common, &mut group)?;
            }
            refuse_domains_of_binaries(&group)?;
            self.warn_if_meant_for_all(&group);
            items.extend(group.into_iter().map(Item::Variable));
            self.expect(';')?;
        }
        Ok(())
    }

    /// What follows the last of several names belongs to that alone.
    fn warn_if_meant_for_all(&mut self, group: &[Declaration<'s>]) {
        let is_free = |own: &Declaration<'_>| own.value.is_none() && own.numbers != Numbers::Binary;
        for pair in group.windows(2).filter(|pair| is_free(&pair[0])) {
            let [free, next] = [pair[0].name.text, pair[1].name.text];
            let message = if pair[1].value.is_some() {
                format!("`{free}` is unbounded: the domain belongs to `{next}` alone; give each variable its own")
            } else if pair[0].numbers == Numbers::Real && pair[1].numbers != Numbers::Real {
                format!("`{free}` is real: the word belongs to `{next}` alone; put it first, as in `integer a, b;`")
            } else {
                continue;
            };
            return self.warn(pair[0].name.at, message);
        }
    }

    /// `integer` or `binary` may stand before or after its domain. No name can stand there.
    fn variable(&mut self) -> Checked<Declaration<'s>> {
        let mut declaration = self.name_with_dimensions()?;
        let before = self.numbers_on_this_line();
        self.domain(&mut declaration)?;
        declaration.numbers = before.or_else(|| self.numbers_on_this_line()).unwrap_or(Numbers::Real);
        Ok(declaration)
    }

    /// On a new line the word more likely opens the next declaration, after a `;` that is missing.
    fn numbers_on_this_line(&mut self) -> Option<Numbers> {
        if self.line_break_within(&[self.previous(), self.peek()]).is_some() { None } else { self.numbers() }
    }

    fn numbers(&mut self) -> Option<Numbers> {
        let words = [("integer", Numbers::Integer), ("binary", Numbers::Binary)];
        let (_, numbers) = words.into_iter().find(|(word, _)| self.peek().text.eq_ignore_ascii_case(word))?;
        self.advance();
        Some(numbers)
    }

    fn outputs(&mut self, items: &mut Vec<Item<'s>>) -> Checked<()> {
        while !self.at_block() {
            let name = self.declare()?;
            self.expect('=')?;
            items.push(Item::Output(name, self.expression()?));
            self.expect(';')?;
        }
        self.eat_word("end");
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
        if !self.at_block() {
            self.expect(';')?;
        }
        Ok(Item::Objective { player, maximize: word.starts_with("max"), value })
    }
}

/// For a word before a list. A binary variable is an integer too, so it stays binary.
fn apply_to_all(numbers: Numbers, group: &mut [Declaration<'_>]) -> Checked<()> {
    for declaration in group {
        match (numbers, declaration.numbers) {
            (Numbers::Binary, Numbers::Integer) => {
                return fault(
                    declaration.name.at,
                    "`binary` holds for this whole list; declare this variable after a `;`",
                );
            }
            (_, Numbers::Binary) => {}
            _ => declaration.numbers = numbers,
        }
    }
    Ok(())
}

fn refuse_domains_of_binaries(group: &[Declaration<'_>]) -> Checked<()> {
    match group.iter().filter(|own| own.numbers == Numbers::Binary).find_map(|own| own.value.as_ref()) {
        Some(domain) => fault(domain.at, "a binary variable is 0 or 1, and takes no domain"),
        None => Ok(()),
    }
}
