//! The grammar of constraints.

use super::cures::RELATIONS;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::syntax::Statement;
use crate::model::input::remark::{Checked, fault};

impl<'s> Cursor<'s> {
    /// Up to an `end` or the end of the file.
    pub fn statements(&mut self) -> Checked<Vec<Statement<'s>>> {
        let mut statements = Vec::new();
        loop {
            while self.eat(';') {}
            if self.at_word("end") || self.peek().kind == Kind::End {
                return Ok(statements);
            }
            statements.push(self.nested(Self::statement)?);
            if !self.is_after_end() && !self.at_word("end") {
                self.expect(';')?;
            }
        }
    }

    /// There a statement may begin without a `;` before it.
    fn is_after_end(&self) -> bool {
        self.previous().text.eq_ignore_ascii_case("end")
    }

    fn block(&mut self) -> Checked<Vec<Statement<'s>>> {
        let body = self.statements()?;
        self.end()?;
        Ok(body)
    }

    /// `and` binds more tightly than `or`.
    fn statement(&mut self) -> Checked<Statement<'s>> {
        self.joined("or", Statement::Any, |cursor| cursor.joined("and", Statement::All, Self::single_statement))
    }

    /// No name can stand where the `word` is looked for, so a model may use it as one too.
    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Statement<'s>>) -> Statement<'s>,
        part: fn(&mut Self) -> Checked<Statement<'s>>,
    ) -> Checked<Statement<'s>> {
        let mut parts = vec![part(self)?];
        while !self.is_after_end() && self.peek().text.eq_ignore_ascii_case(word) {
            self.advance();
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn single_statement(&mut self) -> Checked<Statement<'s>> {
        let token = self.peek();
        let binds = self.ahead(1).kind == Kind::Name && !self.word_ahead(1, "in");
        if self.eat_word("for") {
            let counter = self.counter()?;
            self.expect(';')?;
            return Ok(Statement::Loop(counter, self.block()?));
        }
        if binds && ["forall", "exists"].iter().any(|word| token.text.eq_ignore_ascii_case(word)) {
            let universal = self.advance().text.eq_ignore_ascii_case("forall");
            let parameters = self.list(',', Self::declaration)?;
            self.expect(':')?;
            return Ok(Statement::Quantified { universal, parameters, body: Box::new(self.nested(Self::statement)?) });
        }
        if self.eat_word("atleast") {
            let count = self.expression()?;
            self.expect(':')?;
            return Ok(Statement::AtLeast(count, self.block()?));
        }
        if self.symbol_ahead(1, "(").is_some() && self.eat_word("integer") {
            return Ok(Statement::Integer(self.postfix()?));
        }
        if self.encloses_relation() {
            self.advance();
            let inner = self.nested(Self::statement)?;
            self.expect(')')?;
            return Ok(inner);
        }
        self.relation()
    }

    /// A comparison, or a membership with `in`.
    fn relation(&mut self) -> Checked<Statement<'s>> {
        let token = self.peek();
        // Minibex reserves `pi`, so `pi = x` is an equation; `Pi = x` may define a temporary.
        let may_define = token.kind == Kind::Name && self.ahead(1).text == "=" && !["pi", "oo"].contains(&token.text);
        let left = self.expression()?;
        if self.eat_word("in") {
            return Ok(Statement::Member(left, self.expression()?));
        }
        let Some(relation) = self.symbol_ahead(0, RELATIONS) else {
            return self.expected("`=`, `<=`, `>=`, `<`, `>` or `in`");
        };
        self.advance();
        let start_of_right = self.position();
        let right = self.expression()?;
        if self.symbol_ahead(0, RELATIONS).is_some() {
            if let Some(at) = self.line_break_within(&self.tokens[start_of_right..self.position()]) {
                return fault(at, "expected `;` at the end of this line");
            }
            return fault(self.peek().at, "relations cannot be chained; write two constraints, or `x in [a, b]`");
        }
        if may_define {
            self.declared.insert(token.text);
        }
        Ok(Statement::Compare { left, relation, right, may_define })
    }
}
