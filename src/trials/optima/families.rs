//! Random costs, in families that each have a structure which some bound looks for.

use super::expression::{Expression, constant, sum};
use crate::interval::oracle::Random;
use crate::trials::planted::OPERATIONS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Trees of every operation.
    Any,
    /// Sums of trees in one argument each.
    Curves,
    Quadratic,
    /// Sums of squares that have been multiplied out, some of them singular, and some not quite convex.
    Convex,
    Norms,
    /// Sums of products of powers, and of short sums.
    Monomials,
    /// `x ln x`, `x ln(x / y)`, `x^2 / y` and the like.
    Perspectives,
    Fit,
    /// Terms in one variable, or in a variable and an earlier one.
    Chain,
}

impl Family {
    pub const ALL: [Self; 9] = [
        Self::Any,
        Self::Curves,
        Self::Quadratic,
        Self::Convex,
        Self::Norms,
        Self::Monomials,
        Self::Perspectives,
        Self::Fit,
        Self::Chain,
    ];

    /// Whether its functions are mostly undefined where a variable is negative.
    pub fn wants_the_orthant(self) -> bool {
        matches!(self, Self::Monomials | Self::Perspectives)
    }

    /// In the first `n` variables.
    pub fn function(self, random: &mut Random, n: usize) -> Expression {
        let writer = &mut Writer { random, n };
        let terms = 1 + writer.random.below(3);
        match self {
            Self::Any => writer.several(terms, |writer| writer.tree(&writer.variables(), 2)) + writer.linear(),
            Self::Curves => writer.several(terms, Writer::curve) + writer.linear(),
            Self::Quadratic => {
                writer.several(2 * terms, |writer| writer.variable() * writer.variable()) + writer.linear()
            }
            Self::Convex => writer.multiplied_out() + writer.linear(),
            Self::Norms => writer.several(terms, Writer::norm) + writer.linear(),
            Self::Monomials => sum((0..=terms).map(|_| writer.monomial())),
            Self::Perspectives => writer.several(terms, Writer::perspective) + writer.linear(),
            Self::Fit => writer.fit(),
            Self::Chain => sum((0..n).map(|j| writer.link(j))),
        }
    }
}

struct Writer<'r> {
    random: &'r mut Random,
    n: usize,
}

impl Writer<'_> {
    fn weight(&mut self) -> Expression {
        constant(self.random.between(-2.0, 2.0))
    }

    fn variable(&mut self) -> Expression {
        Expression::Variable(self.random.below(self.n))
    }

    fn variables(&self) -> Vec<Expression> {
        (0..self.n).map(Expression::Variable).collect()
    }

    fn several(&mut self, count: usize, term: impl Fn(&mut Self) -> Expression) -> Expression {
        sum((0..count).map(|_| self.weight() * term(self)))
    }

    fn linear(&mut self) -> Expression {
        self.several(self.n, Self::variable) + self.weight()
    }

    fn tree(&mut self, leaves: &[Expression], depth: usize) -> Expression {
        if depth == 0 {
            return leaves[self.random.below(leaves.len())].clone();
        }
        let depths = [depth - 1, self.random.below(depth), 0];
        let [a, b, c] = depths.map(|depth| self.tree(leaves, depth));
        let (op, pattern) = OPERATIONS[self.random.below(OPERATIONS.len())];
        match self.random.below(8) {
            0 => a + self.weight() * b,
            1 => a * b,
            2 => a.power(self.random.between(-2.0, 3.0)),
            _ => {
                let shifted = if self.random.below(2) == 0 { a } else { a + self.weight() };
                Expression::Apply(op, pattern, [shifted, b, c][..op.arity()].to_vec())
            }
        }
    }

    fn curve(&mut self) -> Expression {
        let argument = [if self.random.below(3) == 0 { self.linear() } else { self.variable() }];
        self.several(2, |writer| writer.tree(&argument, 2))
    }

    fn multiplied_out(&mut self) -> Expression {
        let n = self.n;
        let rank = 1 + self.random.below(n + 1);
        let rows: Vec<Vec<f64>> =
            (0..rank).map(|_| (0..n).map(|_| (self.random.between(-8.0, 8.0)).round() / 4.0).collect()).collect();
        let dent = if self.random.below(4) == 0 { 1.0 / 64.0 } else { 0.0 };
        let sign = if self.random.below(5) == 0 { -1.0 } else { 1.0 };
        let entry = |j: usize, k: usize| {
            let product: f64 = rows.iter().map(|row| row[j] * row[k]).sum();
            constant(sign * if j == k { product - dent } else { 2.0 * product })
        };
        let pairs = (0..n).flat_map(|j| (0..=j).map(move |k| (j, k)));
        sum(pairs.map(|(j, k)| entry(j, k) * Expression::Variable(j) * Expression::Variable(k)))
    }

    fn norm(&mut self) -> Expression {
        match self.random.below(4) {
            0 => sum([self.linear().exp(), self.linear().exp()]).ln(),
            1 => (self.linear().sqr() + self.weight() * self.linear().sqr() + self.weight()).sqrt(),
            _ => sum([self.linear().sqr(), self.linear().sqr()]).sqrt(),
        }
    }

    fn monomial(&mut self) -> Expression {
        let weight = constant(self.random.between(-0.7, 2.0));
        (0..=self.random.below(3)).fold(weight, |product, _| match self.random.below(5) {
            0 => product * self.variable(),
            1 => product / self.variable(),
            2 => product * (self.variable() + self.weight() * self.variable()),
            _ => product * self.variable().power(self.random.between(-1.5, 1.5)),
        })
    }

    fn perspective(&mut self) -> Expression {
        let x = self.variable();
        let y = if self.random.below(2) == 0 { self.variable() } else { sum(self.variables()) };
        match self.random.below(6) {
            0 => x.clone() * x.ln(),
            1 => x.clone() * (x / y).ln(),
            2 => x.clone() * (y / x).ln(),
            3 => y.clone() * (x / y).exp(),
            4 => y.clone() * (x / y + constant(1.0)).sqrt(),
            _ => x.sqr() / y,
        }
    }

    fn fit(&mut self) -> Expression {
        let shape = self.random.below(3);
        let n = self.n;
        let x = |j: usize| Expression::Variable(j % n);
        let residual = |writer: &mut Self, t: Expression| {
            let model = match shape {
                0 => x(0) * (x(1) * t).exp() + x(2),
                1 => x(0) * t.clone() / (x(1).sqr() + t + constant(0.25)) + x(2) * x(3),
                _ => writer.tree(&writer.variables(), 1) + x(0) * t,
            };
            constant(writer.random.between(0.1, 2.0)) * (model - writer.weight()).sqr()
        };
        let squares = sum((0..n + 3).map(|i| residual(self, constant(0.25 * i as f64))));
        if self.random.below(3) == 0 { squares + self.linear() } else { squares }
    }

    fn link(&mut self, j: usize) -> Expression {
        let own = [Expression::Variable(j)];
        let single = self.weight() * self.tree(&own, 1) + self.weight() * own[0].clone().sqr();
        if j == 0 || self.random.below(4) == 0 {
            return single;
        }
        let pair = [Expression::Variable(j), Expression::Variable(self.random.below(j))];
        single + self.weight() * self.tree(&pair, 2) + self.weight() * pair[0].clone() * pair[1].clone()
    }
}
