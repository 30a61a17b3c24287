//! Constraints to formulas.
//!
//! Throughout, `ranges` is `Problem::ranges`, to which each quantifier adds the domains of its parameters.

use super::scope::{Meaning, Scope};
use crate::budget;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Declaration, Expr, Form, Name, Statement};
use crate::model::problem::{Atom, Formula, Id, Range};

impl<'a> Scope<'a> {
    /// Statements that share their temporaries. Each adds one group of formulas to `groups`.
    fn groups(
        &mut self,
        at: u32,
        statements: &'a [Statement<'a>],
        ranges: &mut Vec<Range>,
        groups: &mut Vec<Vec<Formula>>,
    ) -> Checked<()> {
        self.nested(at, |scope| {
            let mut temporaries = Vec::new();
            for statement in statements {
                match statement {
                    Statement::Compare {
                        left: Expr { at, form: Form::Name(text) }, right, may_define: true, ..
                    } if scope.look_up(text).is_none() => {
                        let name = Name { text, at: *at };
                        let value = scope.expand_with_range(right)?;
                        scope.bindings.bind(name, Meaning::Local(value));
                        temporaries.push(name);
                    }
                    Statement::Loop(counter, body) => {
                        scope.repeat(counter, |scope| scope.groups(counter.name.at, body, ranges, groups))?
                    }
                    _ => groups.push(scope.formulas(statement, ranges)?),
                }
            }
            for name in temporaries {
                scope.warn_if_unused(name);
            }
            Ok(())
        })
    }

    /// Adds the formulas of all the statements to `out`.
    pub fn block(
        &mut self,
        at: u32,
        statements: &'a [Statement<'a>],
        ranges: &mut Vec<Range>,
        out: &mut Vec<Formula>,
    ) -> Checked<()> {
        let mut groups = Vec::new();
        self.groups(at, statements, ranges, &mut groups)?;
        let count = groups.iter().map(Vec::len).sum();
        budget::reserve::<Formula>(count);
        out.reserve(count);
        out.extend(groups.into_iter().flatten());
        Ok(())
    }

    fn formulas(&mut self, statement: &'a Statement<'a>, ranges: &mut Vec<Range>) -> Checked<Vec<Formula>> {
        match statement {
            Statement::Compare { left, relation, right, .. } => self.comparison(left, *relation, right),
            Statement::Member(value, set) => self.membership(value, set),
            Statement::Integer(value) => self.integrality(value),
            Statement::Quantified { universal, parameters, body } => {
                let at = parameters[0].name.at;
                self.nested(at, |scope| {
                    let parameters = scope.declare_parameters(parameters, ranges)?;
                    let mut inner = Vec::new();
                    scope.block(at, std::slice::from_ref(body), ranges, &mut inner)?;
                    Ok(vec![Formula::Quantified { universal: *universal, parameters, body: inner }])
                })
            }
            Statement::AtLeast(count, body) => Ok(vec![self.at_least(count, body, ranges)?]),
            Statement::Any(parts) => Ok(vec![Formula::AtLeast { count: 1, groups: self.parts(parts, ranges)? }]),
            Statement::All(parts) => Ok(self.parts(parts, ranges)?.into_iter().flatten().collect()),
            Statement::Loop(counter, _) => {
                let mut all = Vec::new();
                self.block(counter.name.at, std::slice::from_ref(statement), ranges, &mut all)?;
                Ok(all)
            }
        }
    }

    /// Of `or` or `and`. None of them defines a temporary.
    fn parts(&mut self, parts: &'a [Statement<'a>], ranges: &mut Vec<Range>) -> Checked<Vec<Vec<Formula>>> {
        parts.iter().map(|part| self.formulas(part, ranges)).collect()
    }

    fn comparison(&mut self, left: &'a Expr<'a>, relation: char, right: &'a Expr<'a>) -> Checked<Vec<Formula>> {
        let a = self.expand(left)?;
        let b = self.expand(right)?;
        self.warn_if_meant_as_list(left, b.shape);
        self.warn_if_meant_as_list(right, a.shape);
        let b = if b.scalar().is_some() { b.fitted(a.shape).unwrap_or(b) } else { b };
        let a = if a.scalar().is_some() { a.fitted(b.shape).unwrap_or(a) } else { a };
        if a.shape != b.shape {
            return fault(left.at, format!("{} cannot be compared with {}", a.shape, b.shape));
        }
        let (lesser, greater) = if matches!(relation, '>' | '≥') { (b, a) } else { (a, b) };
        let range = match relation {
            '=' => Range::ZERO,
            '≤' | '≥' => Range::NONPOSITIVE,
            _ => Range::NEGATIVE,
        };
        let difference = self.binary(left.at, '-', &lesser, &greater)?;
        budget::reserve::<Formula>(difference.entries.len());
        Ok(difference.entries.iter().map(|&node| Formula::Atom(Atom { node, range })).collect())
    }

    fn membership(&mut self, value: &'a Expr<'a>, set: &'a Expr<'a>) -> Checked<Vec<Formula>> {
        let value = self.expand(value)?;
        let keys = self.constants(set, value.shape)?.range;
        let atom = |(&node, &key): (&Id, &Id)| match self.proper_range(set.at, key) {
            Some(range) => Formula::Atom(Atom { node, range }),
            None => Formula::Atom(Atom { node: self.graph.sub(node, key), range: Range::ZERO }),
        };
        Ok(value.entries.iter().zip(keys.entries.iter()).map(atom).collect())
    }

    fn integrality(&mut self, expr: &'a Expr<'a>) -> Checked<Vec<Formula>> {
        let values = self.expand(expr)?;
        self.spend(expr.at, values.entries.len())?;
        Ok(values.entries.iter().map(|&value| Formula::whole(&mut self.graph, value)).collect())
    }

    /// Those of a quantifier. Returns their places in `ranges`.
    fn declare_parameters(
        &mut self,
        parameters: &'a [Declaration<'a>],
        ranges: &mut Vec<Range>,
    ) -> Checked<std::ops::Range<usize>> {
        let first = ranges.len();
        for parameter in parameters {
            self.declare_variable(parameter, ranges)?;
            if !ranges[first..].iter().all(|range| range.outer.is_bounded() && !range.may_be_empty) {
                return fault(
                    parameter.name.at,
                    "a quantified name needs a bounded interval that is certainly not empty, as in `t in [0, 1]`",
                );
            }
        }
        Ok(first..ranges.len())
    }

    fn at_least(
        &mut self,
        count: &'a Expr<'a>,
        body: &'a [Statement<'a>],
        ranges: &mut Vec<Range>,
    ) -> Checked<Formula> {
        let wanted = self.integer(count, "the count")?;
        let mut groups = Vec::new();
        self.groups(count.at, body, ranges, &mut groups)?;
        if !(0..=groups.len() as i64).contains(&wanted) {
            return fault(
                count.at,
                format!("the count must be from 0 to {}, the number of constraints listed", groups.len()),
            );
        }
        Ok(Formula::AtLeast { count: wanted as usize, groups })
    }
}
