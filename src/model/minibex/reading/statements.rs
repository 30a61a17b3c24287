//! The grammar of constraints.

use super::cursor::Cursor;
use super::lexer::Kind;
use super::syntax::Statement;
use crate::model::input::remark::{Checked, fault};

const RELATIONS: &str = "=<>≤≥";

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
            let closed = self.previous().text.eq_ignore_ascii_case("end") || self.at_word("end");
            if !closed && !self.eat(';') {
                return self.expected("`;`");
            }
        }
    }

    fn block(&mut self) -> Checked<Vec<Statement<'s>>> {
        let body = self.statements()?;
        self.end()?;
        Ok(body)
    }

    fn statement(&mut self) -> Checked<Statement<'s>> {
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
        let right = self.expression()?;
        if self.symbol_ahead(0, RELATIONS).is_some() {
            return fault(self.peek().at, "relations cannot be chained; write two constraints, or `x in [a, b]`");
        }
        if may_define {
            self.declared.insert(token.text);
        }
        Ok(Statement::Compare { left, relation, right, may_define })
    }
}
