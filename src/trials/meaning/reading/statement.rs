//! Whether constraints hold.

use super::expression::Evaluator;
use super::number::Number;
use super::range::Names;
use super::scope::{Meaning, Scope};
use super::truth::Truth;
use crate::model::parsed::{Declaration, Expr, Form, Statement};

/// Where in its range a quantified parameter is tried, if its ends do not decide.
const SHARES: [f64; 5] = [0.0, 1.0, 0.5, 0.25, 0.75];

/// A constraint at a point.
pub enum Finding {
    /// Two sides that are to be equal, which Newton's method can bring about.
    Equation(Number, Number),
    Other(Truth),
}

impl Finding {
    pub fn truth(&self) -> Truth {
        match self {
            Self::Equation(left, right) => Truth::of(left, '=', right),
            Self::Other(truth) => *truth,
        }
    }
}

fn all(findings: &[Finding]) -> Truth {
    findings.iter().map(Finding::truth).min().unwrap_or(Truth::True)
}

pub struct Judge<'e> {
    pub evaluator: &'e Evaluator,
    pub eq_tolerance: Option<f64>,
}

impl Judge<'_> {
    /// The findings of each statement, with loops written out.
    pub fn block<'a>(&self, statements: &'a [Statement<'a>], scope: &Scope<'a>) -> Vec<Vec<Finding>> {
        let mut scope = scope.clone();
        let mut groups = Vec::new();
        for statement in statements {
            match statement {
                Statement::Compare { left: Expr { form: Form::Name(name), .. }, right, may_define: true, .. }
                    if scope.find(name).is_none() =>
                {
                    scope = scope.with(name, Meaning::Temporary(right, scope.clone()));
                }
                Statement::Loop(counter, body) => {
                    for turn in self.evaluator.turns(counter, &scope) {
                        groups.extend(self.block(body, &turn));
                    }
                }
                _ => groups.push(self.findings(statement, &scope)),
            }
        }
        groups
    }

    fn findings<'a>(&self, statement: &'a Statement<'a>, scope: &Scope<'a>) -> Vec<Finding> {
        let value = |expr| self.evaluator.value(expr, scope);
        match statement {
            Statement::Compare { left, relation, right, .. } => {
                let (left, right) = (value(left), value(right));
                let count = left.entries.len().max(right.entries.len());
                (0..count).map(|k| self.compare(left.spread(k), *relation, right.spread(k))).collect()
            }
            Statement::Member(member, set) => {
                let ranges = self.evaluator.range(set, scope, Names::Declared);
                let finding = |(k, entry)| match ranges.spread(k) {
                    range if range.is_one_number => self.compare(entry, '=', &range.lo),
                    range => Finding::Other(range.contains(entry)),
                };
                value(member).entries.iter().enumerate().map(finding).collect()
            }
            Statement::Integer(expr) => {
                value(expr).map(|entry| Finding::Equation(entry.clone(), entry.nearest_integer())).entries
            }
            Statement::Loop(..) => self.block(std::slice::from_ref(statement), scope).into_iter().flatten().collect(),
            Statement::Quantified { universal, parameters, body } => {
                vec![Finding::Other(self.quantified(*universal, parameters, body, scope))]
            }
            Statement::Any(parts) => {
                vec![Finding::Other(parts.iter().map(|part| all(&self.findings(part, scope))).max().unwrap())]
            }
            Statement::All(parts) => parts.iter().flat_map(|part| self.findings(part, scope)).collect(),
            Statement::AtLeast(count, body) => {
                let mut truths: Vec<Truth> = self.block(body, scope).iter().map(|group| all(group)).collect();
                truths.push(Truth::True);
                truths.sort_by(|a, b| b.cmp(a));
                vec![Finding::Other(truths[self.evaluator.integer(count, scope) as usize])]
            }
        }
    }

    fn compare(&self, left: &Number, relation: char, right: &Number) -> Finding {
        match (relation, self.eq_tolerance) {
            ('=', None) => Finding::Equation(left.clone(), right.clone()),
            ('=', Some(tolerance)) => {
                Finding::Other(Truth::of(&(left - right).abs(), '≤', &Number::decimal(&tolerance.to_string())))
            }
            _ => Finding::Other(Truth::of(left, relation, right)),
        }
    }

    /// A scope for each way to put every parameter at one of the `shares` of its range.
    fn grid<'a>(&self, parameters: &'a [Declaration<'a>], shares: &[f64], scope: &Scope<'a>) -> Vec<Scope<'a>> {
        let Some((parameter, others)) = parameters.split_first() else { return vec![scope.clone()] };
        let range = self.evaluator.range(parameter.value.as_ref().unwrap(), scope, Names::Declared);
        let placed = |&share: &f64| {
            let mut value = range.scalar().at(share);
            value.varies = true;
            self.grid(others, shares, &scope.with_variable(parameter.name.text, value.into()))
        };
        shares.iter().flat_map(placed).collect()
    }

    /// Samples can refute `forall` and confirm `exists`. They do the converse only if the body compares
    /// sides that are monotone in each parameter, and so are extreme at the corners.
    fn quantified<'a>(
        &self,
        universal: bool,
        parameters: &'a [Declaration<'a>],
        body: &'a Statement<'a>,
        scope: &Scope<'a>,
    ) -> Truth {
        let corners_decide = parameters.iter().all(|parameter| match body {
            Statement::Compare { left, right, .. } => {
                is_monotone(left, parameter.name.text) && !mentions(right, parameter.name.text)
            }
            _ => false,
        });
        let grid = self.grid(parameters, if corners_decide { &SHARES[..2] } else { &SHARES }, scope);
        let truths = grid.iter().map(|scope| all(&self.findings(body, scope)));
        match body {
            _ if universal && corners_decide => truths.min().unwrap(),
            _ if universal => truths.min().unwrap().min(Truth::Unknown),
            Statement::Compare { left, relation: '=', right, .. } if corners_decide => {
                let excess = |scope| &self.evaluator.scalar(left, scope) - &self.evaluator.scalar(right, scope);
                let excesses: Vec<Number> = grid.iter().map(excess).collect();
                let least = excesses.iter().fold(excesses[0].clone(), |least, next| least.min(next));
                let most = excesses.iter().fold(excesses[0].clone(), |most, next| most.max(next));
                let nearest_to_zero = least.max(&most.min(&0.0.into()));
                self.compare(&nearest_to_zero, '=', &0.0.into()).truth()
            }
            _ if corners_decide => truths.max().unwrap(),
            _ => truths.max().unwrap().max(Truth::Unknown),
        }
    }
}

fn mentions(expr: &Expr<'_>, name: &str) -> bool {
    matches!(expr.form, Form::Name(own) if own == name) || expr.parts().iter().any(|part| mentions(part, name))
}

/// Whether the name occurs once at most, and only under operations that are continuous and monotone.
fn is_monotone(expr: &Expr<'_>, name: &str) -> bool {
    let parts: Vec<&Expr<'_>> = expr.parts().into_iter().filter(|part| mentions(part, name)).collect();
    let keeps_order = match &expr.form {
        Form::Chain(_, rest) => rest.iter().all(|(operator, ..)| "+-*".contains(*operator)),
        Form::Apply { target, .. } => matches!(target.form, Form::Name("exp" | "atan" | "tanh" | "sinh")),
        form => matches!(form, Form::Negate(_)),
    };
    match parts[..] {
        [] => true,
        [part] => keeps_order && is_monotone(part, name),
        _ => false,
    }
}
