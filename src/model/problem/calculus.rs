//! Symbolic derivatives.

use std::collections::BTreeMap;

use super::graph::{Graph, Id, Node};
use crate::interval::{Op, Special};

impl Graph {
    /// The derivative of `root` in each variable that it depends on, by the reverse chain rule.
    ///
    /// It is the true derivative wherever `root` is Lipschitz and the result is continuous. At a
    /// kink the result jumps, and its enclosure over a box around the kink holds every slope.
    pub fn gradient(&mut self, root: Id) -> BTreeMap<usize, Id> {
        let mut adjoints = BTreeMap::from([(root, Self::ONE)]);
        let mut gradient = BTreeMap::new();
        while let Some((id, adjoint)) = adjoints.pop_last() {
            let node = self.node(id);
            if let Node::Variable(index) = node {
                gradient.insert(index as usize, adjoint);
            }
            for (place, argument) in node.arguments().enumerate() {
                if self.value(argument).is_some() {
                    continue;
                }
                let slope = self.partial(id, place);
                if slope != Self::ZERO {
                    self.add_product(adjoints.entry(argument).or_insert(Self::ZERO), adjoint, slope);
                }
            }
        }
        gradient
    }

    /// The same by the forward chain rule, at a cost for each variable. Like terms in an argument are
    /// then added up before they are multiplied, so that the result's enclosures are narrower.
    pub fn forward_gradient(&mut self, root: Id) -> BTreeMap<usize, Id> {
        let mut gradients = BTreeMap::<Id, BTreeMap<usize, Id>>::new();
        for id in self.cone(&[root]) {
            let node = self.node(id);
            let mut gradient = BTreeMap::new();
            if let Node::Variable(index) = node {
                gradient.insert(index as usize, Self::ONE);
            }
            for (place, argument) in node.arguments().enumerate() {
                let Some(inner) = gradients.get(&argument).filter(|inner| !inner.is_empty()) else { continue };
                let slope = self.partial(id, place);
                if slope == Self::ZERO {
                    continue;
                }
                for (&variable, &tangent) in inner {
                    self.add_product(gradient.entry(variable).or_insert(Self::ZERO), slope, tangent);
                }
            }
            gradients.insert(id, gradient);
        }
        gradients.remove(&root).unwrap_or_default()
    }

    /// The derivative of a node in its argument number `place`.
    pub fn partial(&mut self, id: Id, place: usize) -> Id {
        let (op, [x, y, _]) = match self.node(id) {
            Node::Apply(op, arguments) => (op, arguments),
            Node::Neg(_) => return Self::MINUS_ONE,
            _ => return Self::ONE,
        };
        match (op, place) {
            (Op::Mul, 0) => y,
            (Op::Mul, _) => x,
            (Op::Div, 0) => self.div(Self::ONE, y),
            (Op::Div, _) => {
                let quotient = self.div(id, y);
                self.neg(quotient)
            }
            (Op::Sqr | Op::Powi(_), _) => {
                let n = if let Op::Powi(n) = op { n as i32 } else { 2 };
                let factor = self.double(f64::from(n));
                let power = self.powi(x, n - 1);
                self.mul(factor, power)
            }
            (Op::Cubic, 0) => {
                let three = self.double(3.0);
                self.quadratic(y, three, x)
            }
            (Op::Cubic, _) => x,
            (Op::Pow, 0) => {
                let less = self.sub(y, Self::ONE);
                let power = self.apply(Op::Pow, &[x, less]);
                self.mul(y, power)
            }
            (Op::Pow, _) => {
                let logarithm = self.apply(Op::Ln, &[x]);
                self.mul(id, logarithm)
            }
            (Op::Sqrt, _) => {
                let half = self.double(0.5);
                self.div(half, id)
            }
            (Op::Cbrt, _) => {
                let three = self.double(3.0);
                let bottom = self.quadratic(Self::ZERO, three, id);
                self.div(Self::ONE, bottom)
            }
            (Op::Exp, _) => id,
            (Op::Ln, _) => self.div(Self::ONE, x),
            (Op::XLnX | Op::XLnXOrZero, _) => {
                let logarithm = self.apply(Op::Ln, &[x]);
                self.add(Self::ONE, logarithm)
            }
            (Op::Sin, _) => self.apply(Op::Cos, &[x]),
            (Op::Cos, _) => {
                let sine = self.apply(Op::Sin, &[x]);
                self.neg(sine)
            }
            (Op::Sinh, _) => self.apply(Op::Cosh, &[x]),
            (Op::Cosh, _) => self.apply(Op::Sinh, &[x]),
            (Op::Tan, _) => self.quadratic(Self::ONE, Self::ONE, id),
            (Op::Tanh, _) => self.quadratic(Self::ONE, Self::MINUS_ONE, id),
            (Op::Atan | Op::Atanh, _) => {
                let sum = self.quadratic(Self::ONE, if op == Op::Atan { Self::ONE } else { Self::MINUS_ONE }, x);
                self.div(Self::ONE, sum)
            }
            (Op::Asin, _) => self.over_root(Self::ONE, Self::ONE, Self::MINUS_ONE, x),
            (Op::Acos, _) => self.over_root(Self::MINUS_ONE, Self::ONE, Self::MINUS_ONE, x),
            (Op::Asinh, _) => self.over_root(Self::ONE, Self::ONE, Self::ONE, x),
            (Op::Acosh, _) => self.over_root(Self::ONE, Self::MINUS_ONE, Self::ONE, x),
            (Op::Atan2, _) => {
                let square = self.powi(y, 2);
                let top = if place == 0 { y } else { self.neg(x) };
                let bottom = self.quadratic(square, Self::ONE, x);
                self.div(top, bottom)
            }
            (Op::Abs, _) => self.apply(Op::Sign, &[x]),
            (Op::Max | Op::Min, _) => {
                let lead = if (op == Op::Max) == (place == 0) { self.sub(x, y) } else { self.sub(y, x) };
                let sign = self.apply(Op::Sign, &[lead]);
                let half = self.double(0.5);
                let twice = self.add(Self::ONE, sign);
                self.mul(half, twice)
            }
            (Op::Chi, 1) => self.apply(Op::Chi, &[x, Self::ONE, Self::ZERO]),
            (Op::Chi, 2) => self.apply(Op::Chi, &[x, Self::ZERO, Self::ONE]),
            (Op::Saw, _) => Self::ONE,
            (Op::Chi | Op::Sign | Op::Slope | Op::Floor | Op::Defined, _) => Self::ZERO,
            (Op::Special(function), _) => self.special_slope(function, id, x),
        }
    }

    /// `value` is the function at `x`.
    fn special_slope(&mut self, function: Special, value: Id, x: Id) -> Id {
        match function {
            Special::Erf | Special::Erfc => {
                let two = self.double(if function == Special::Erf { 2.0 } else { -2.0 });
                let factor = self.over_root(two, Self::ZERO, Self::PI, Self::ONE);
                let exponent = self.quadratic(Self::ZERO, Self::MINUS_ONE, x);
                let bell = self.apply(Op::Exp, &[exponent]);
                self.mul(factor, bell)
            }
            Special::Gamma => {
                let digamma = self.apply(Op::Special(Special::Polygamma(0)), &[x]);
                self.mul(value, digamma)
            }
            _ => {
                let mut sum = Self::ZERO;
                for (weight, term) in function.derivative_as_sum() {
                    let weight = self.double(weight);
                    let term = self.apply(Op::Special(term), &[x]);
                    self.add_product(&mut sum, weight, term);
                }
                sum
            }
        }
    }

    /// `a + b x^2`.
    fn quadratic(&mut self, a: Id, b: Id, x: Id) -> Id {
        let square = self.powi(x, 2);
        let term = self.mul(b, square);
        self.add(a, term)
    }

    /// `top / sqrt(a + b x^2)`.
    fn over_root(&mut self, top: Id, a: Id, b: Id, x: Id) -> Id {
        let sum = self.quadratic(a, b, x);
        let root = self.apply(Op::Sqrt, &[sum]);
        self.div(top, root)
    }
}
