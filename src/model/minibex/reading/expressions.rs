//! The grammar of expressions.

use super::cursor::{Cursor, is_reserved};
use super::lexer::{Kind, Token};
use super::syntax::{Argument, Counter, Expr, Form};
use crate::interval::decimal::Decimal;
use crate::model::input::remark::{Checked, fault};

const NO_LIST: &str = "square brackets hold the two bounds of an interval. A list is written `(1; 2; 3)`";

impl<'s> Cursor<'s> {
    pub fn expression(&mut self) -> Checked<Expr<'s>> {
        self.nested(|cursor| cursor.chain("+-", Self::product))
    }

    fn chain(&mut self, operators: &str, operand: fn(&mut Self) -> Checked<Expr<'s>>) -> Checked<Expr<'s>> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.symbol_ahead(0, operators) {
            rest.push((operator, self.advance().at, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expr { at: first.at, form: Form::Chain(Box::new(first), rest) } })
    }

    fn product(&mut self) -> Checked<Expr<'s>> {
        self.chain("*/", |cursor| cursor.signed(Self::power))
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Checked<Expr<'s>>) -> Checked<Expr<'s>> {
        let Some(sign) = self.symbol_ahead(0, "+-") else { return operand(self) };
        let before = self.previous().kind;
        let at = self.advance().at;
        let value = self.nested(|cursor| cursor.signed(operand))?;
        if let (Kind::Symbol(operator @ ('/' | '^')), Some(next)) = (before, self.symbol_ahead(0, "*/")) {
            let ours = format!("(a{operator}{sign}b){next}c");
            let theirs = format!("a{operator}({sign}(b{next}c))");
            self.warn(at, format!("this is read as `{ours}`, but IBEX reads `{theirs}`; add parentheses"));
        }
        Ok(if sign == '-' { Expr { at, form: Form::Negate(Box::new(value)) } } else { value })
    }

    fn power(&mut self) -> Checked<Expr<'s>> {
        let base = self.postfix()?;
        let at = self.peek().at;
        if !self.eat('^') {
            return Ok(base);
        }
        let exponent = self.signed(Self::postfix)?;
        if self.symbol_ahead(0, "^").is_some() {
            return fault(self.peek().at, "tools disagree on `a^b^c`; add parentheses: `(a^b)^c` or `a^(b^c)`");
        }
        Ok(Expr { at: base.at, form: Form::Chain(Box::new(base), vec![('^', at, exponent)]) })
    }

    pub fn postfix(&mut self) -> Checked<Expr<'s>> {
        let value = self.primary()?;
        let Some(symbol) = self.symbol_ahead(0, "'([") else { return Ok(value) };
        self.suffixes(value, symbol)
    }

    fn suffixes(&mut self, value: Expr<'s>, symbol: char) -> Checked<Expr<'s>> {
        self.advance();
        let at = value.at;
        let target = Box::new(value);
        let form = if symbol == '\'' {
            Form::Transpose(target)
        } else {
            let arguments = self.list(',', Self::argument)?;
            self.expect(if symbol == '(' { ')' } else { ']' })?;
            Form::Apply { target, arguments, first: i64::from(symbol == '(') }
        };
        match self.symbol_ahead(0, "'([") {
            Some(symbol) => self.nested(|cursor| cursor.suffixes(Expr { at, form }, symbol)),
            None => Ok(Expr { at, form }),
        }
    }

    pub fn list<T>(&mut self, separator: char, element: fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(separator) {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn argument(&mut self) -> Checked<Argument<'s>> {
        if self.eat(':') {
            return Ok(Argument::All);
        }
        let value = self.expression()?;
        Ok(if self.eat(':') { Argument::Range(Box::new([value, self.expression()?])) } else { Argument::Value(value) })
    }

    pub fn counter(&mut self) -> Checked<Counter<'s>> {
        let name = self.declare()?;
        self.expect('=')?;
        let from = self.expression()?;
        self.expect(':')?;
        Ok(Counter { name, from, to: self.expression()? })
    }

    fn pair(&mut self, close: char) -> Checked<Box<[Expr<'s>; 2]>> {
        let first = self.expression()?;
        if close == ']' && (self.symbol_ahead(0, ";]").is_some() || self.peek().kind == Kind::Number) {
            return fault(self.peek().at, format!("{NO_LIST}, and an interval `[a, b]`"));
        }
        self.expect(',')?;
        let second = self.expression()?;
        if self.symbol_ahead(0, ",").is_some() {
            return fault(self.peek().at, format!("{NO_LIST}; and a number has a decimal point, not a decimal comma"));
        }
        self.expect(close)?;
        Ok(Box::new([first, second]))
    }

    fn primary(&mut self) -> Checked<Expr<'s>> {
        let token = self.peek();
        let starts = matches!(token.kind, Kind::Number | Kind::Bits | Kind::Symbol('(' | '[' | '<'));
        if !starts && (token.kind != Kind::Name || is_reserved(token.text)) {
            return self.expected("an expression");
        }
        let is_sum =
            self.word_ahead(0, "sum") && self.symbol_ahead(1, "(").is_some() && self.symbol_ahead(3, "=").is_some();
        self.advance();
        let form = match token.kind {
            Kind::Number => Form::Decimal(decimal(token)?),
            Kind::Bits => Form::Double(u64::from_str_radix(&token.text[1..], 16).map_or(f64::NAN, f64::from_bits)),
            Kind::Symbol('[') => Form::Interval(self.pair(']')?),
            Kind::Symbol('<') => Form::Ball(self.pair('>')?),
            Kind::Symbol(_) => return self.parenthesised(token.at),
            Kind::Name if is_sum => self.sum()?,
            _ => Form::Name(token.text),
        };
        Ok(Expr { at: token.at, form })
    }

    /// `(i = from:to, term)`.
    fn sum(&mut self) -> Checked<Form<'s>> {
        self.advance();
        let counter = self.counter()?;
        self.expect(',')?;
        let term = self.expression()?;
        self.expect(')')?;
        Ok(Form::Sum(Box::new(counter), Box::new(term)))
    }

    fn parenthesised(&mut self, at: u32) -> Checked<Expr<'s>> {
        let mut value = self.expression()?;
        if let Some(separator) = self.symbol_ahead(0, ",;") {
            self.advance();
            let mut elements = self.list(separator, Self::expression)?;
            elements.insert(0, value);
            value = Expr { at, form: if separator == ',' { Form::Row(elements) } else { Form::Column(elements) } };
        }
        self.expect(')')?;
        Ok(value)
    }
}

fn decimal(token: Token<'_>) -> Checked<Decimal> {
    // Only the exponent's sign can be outside ASCII.
    let sign = if token.text.contains('＋') { "+" } else { "-" };
    match Decimal::parse(&token.text.replace(|c: char| !c.is_ascii(), sign)) {
        Some(decimal) => Ok(decimal),
        None => fault(token.at, "this number's exponent is too large"),
    }
}
