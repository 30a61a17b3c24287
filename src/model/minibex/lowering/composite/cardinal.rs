//! `sinc`, `atanhc` and `atanhccc`: quotients that are continued through a hole at zero.

use crate::interval::Op;
use crate::model::problem::{Graph, Id};

/// Near zero a derivative's quotient cancels, so a Taylor polynomial of this degree bounds it too.
const TAYLOR_DEGREE: u32 = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quotient {
    /// `sin(x) / x`.
    Sinc,
    /// `atanh(x) / x`.
    Atanhc,
    /// `(atanh(x) - x) / x^3`.
    Atanhccc,
}

/// The derivative of that order, at `argument`.
#[derive(Clone, Copy)]
pub struct Cardinal {
    pub quotient: Quotient,
    pub order: u32,
    pub argument: Id,
}

impl Quotient {
    /// With `x` above the line, and `nonzero` below it.
    fn closed_form(self, graph: &mut Graph, x: Id, nonzero: Id) -> Id {
        let function = graph.apply(if self == Self::Sinc { Op::Sin } else { Op::Atanh }, &[x]);
        if self != Self::Atanhccc {
            return graph.div(function, nonzero);
        }
        let top = graph.sub(function, x);
        let cube = graph.powi(nonzero, 3);
        graph.div(top, cube)
    }

    /// The derivative of that order at zero, from the series of `sin` and `atanh`.
    fn at_zero(self, graph: &mut Graph, order: u32) -> Id {
        if order % 2 == 1 {
            return Graph::ZERO;
        }
        let (top, bottom) = match self {
            Self::Sinc if order.is_multiple_of(4) => (Graph::ONE, order + 1),
            Self::Sinc => (Graph::MINUS_ONE, order + 1),
            Self::Atanhc => (factorial(graph, order), order + 1),
            Self::Atanhccc => (factorial(graph, order), order + 3),
        };
        let bottom = graph.double(f64::from(bottom));
        graph.div(top, bottom)
    }

    /// Bounds the size of the derivative of that order between `-size` and `size`. `sinc x` is the
    /// mean of `cos(t x)` over `t` in `[0, 1]`, and the others' series lie under that of `1 / (1 - x)`.
    fn bound(self, graph: &mut Graph, order: u32, size: Id) -> Id {
        if self == Self::Sinc {
            return Graph::ONE;
        }
        let distance = graph.sub(Graph::ONE, size);
        let power = graph.powi(distance, order as i32 + 1);
        let top = factorial(graph, order);
        graph.div(top, power)
    }
}

fn factorial(graph: &mut Graph, n: u32) -> Id {
    let mut product = Graph::ONE;
    for factor in 2..=n {
        let factor = graph.double(f64::from(factor));
        product = graph.mul(product, factor);
    }
    product
}

/// `coefficient * x^degree / degree!`.
fn taylor_term(graph: &mut Graph, coefficient: Id, x: Id, degree: u32) -> Id {
    let bottom = factorial(graph, degree);
    let weight = graph.div(coefficient, bottom);
    let power = graph.powi(x, degree as i32);
    graph.mul(weight, power)
}

fn clamped(graph: &mut Graph, value: Id, least: Id, most: Id) -> Id {
    let raised = graph.apply(Op::Max, &[value, least]);
    graph.apply(Op::Min, &[raised, most])
}

impl Cardinal {
    /// `spare` is a variable that the argument does not depend on.
    pub fn build(self, graph: &mut Graph, spare: usize) -> Id {
        if self.order == 0 { self.function(graph) } else { self.derivative(graph, spare) }
    }

    fn function(self, graph: &mut Graph) -> Id {
        let x = self.argument;
        let size = graph.apply(Op::Abs, &[x]);
        let nonzero = graph.apply(Op::Chi, &[size, Graph::ONE, x]);
        let quotient = self.quotient.closed_form(graph, x, nonzero);
        let limit = self.quotient.at_zero(graph, 0);
        let value = graph.apply(Op::Chi, &[size, limit, quotient]);
        // Near zero the quotient is nearly 0/0, and parabolas bound it better. Each names `x` once.
        let square = graph.powi(x, 2);
        let parabola = |graph: &mut Graph, square: Id, divisor: f64| {
            let divisor = graph.double(divisor);
            let term = graph.div(square, divisor);
            graph.add(limit, term)
        };
        let least = match self.quotient {
            Quotient::Sinc => parabola(graph, square, -6.0),
            Quotient::Atanhc => parabola(graph, square, 3.0),
            Quotient::Atanhccc => parabola(graph, square, 5.0),
        };
        if self.quotient != Quotient::Sinc {
            return graph.apply(Op::Max, &[value, least]);
        }
        // Up to one, sinc x <= 1 - x^2/6 + x^4/120 <= 1 - x^2/7; and beyond, it is below sin(1) < 6/7.
        let capped = graph.apply(Op::Min, &[square, Graph::ONE]);
        let most = parabola(graph, capped, -7.0);
        clamped(graph, value, least, most)
    }

    fn derivative(self, graph: &mut Graph, spare: usize) -> Id {
        let Self { quotient, order, argument: x } = self;
        let variable = graph.variable(spare);
        let mut formula = quotient.closed_form(graph, variable, variable);
        for _ in 0..order {
            formula = graph.gradient(formula)[&spare];
        }
        let size = graph.apply(Op::Abs, &[x]);
        let half = graph.double(0.5);
        let nonzero = graph.apply(Op::Chi, &[size, half, x]);
        let away = graph.rebuild(&[formula], |_, old, new| if old == variable { nonzero } else { new })[0];
        let limit = quotient.at_zero(graph, order);
        let value = graph.apply(Op::Chi, &[size, limit, away]);
        self.within_taylor_bounds(graph, value, limit, size)
    }

    /// Clamps `value`, which is `limit` at zero. `size` is that of the argument.
    fn within_taylor_bounds(self, graph: &mut Graph, value: Id, limit: Id, size: Id) -> Id {
        let Self { quotient, order, argument: x } = self;
        let mut polynomial = limit;
        for degree in 1..=TAYLOR_DEGREE {
            let coefficient = quotient.at_zero(graph, order + degree);
            let term = taylor_term(graph, coefficient, x, degree);
            polynomial = graph.add(polynomial, term);
        }
        let bound = quotient.bound(graph, order + TAYLOR_DEGREE + 1, size);
        let remainder = taylor_term(graph, bound, size, TAYLOR_DEGREE + 1);
        let least = graph.sub(polynomial, remainder);
        let most = graph.add(polynomial, remainder);
        clamped(graph, value, least, most)
    }
}
