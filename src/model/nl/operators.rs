//! The operators of expressions, by their codes.

use super::conditions::Condition;
use super::powers::power;
use crate::interval::Op;
use crate::model::problem::{Graph, Id};

#[derive(Clone, Copy)]
pub enum Value {
    Number(Id),
    Truth(Condition),
}

impl Value {
    pub fn number(self, graph: &mut Graph) -> Id {
        match self {
            Self::Number(id) => id,
            Self::Truth(condition) => condition.indicator(graph),
        }
    }

    fn truth(self, graph: &mut Graph) -> Condition {
        match self {
            Self::Number(id) => Condition::nonzero(graph, id),
            Self::Truth(condition) => condition,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Operator {
    Plain(Op),
    Add,
    Subtract,
    Negate,
    Power,
    /// The excess of the first operand over the second, or zero.
    Less,
    /// The quotient rounded towards zero, and what that leaves.
    Quotient,
    Remainder,
    Ceil,
    Log10,
    Sum,
    /// `Min` or `Max`, of a list.
    Extreme(Op),
    /// Slopes and breakpoints in turn, a last slope, and then the argument. It is zero at zero.
    Piecewise,
    If,
    Below {
        is_strict: bool,
    },
    Above {
        is_strict: bool,
    },
    Equal,
    Unequal,
    Not,
    And,
    Or,
}

/// How many operands follow an operator.
pub enum Arity {
    Fixed(usize),
    /// The file gives their number.
    Listed,
    /// The file gives the number of slopes.
    Slopes,
}

impl Operator {
    /// An error names what it is.
    pub fn of(code: i32) -> Result<Self, String> {
        use Operator::*;
        let refused = |name: &str| Err(format!("AMPL's `{name}` is not supported"));
        Ok(match code {
            0 => Add,
            1 => Subtract,
            2 => Plain(Op::Mul),
            3 => Plain(Op::Div),
            4 => Remainder,
            5 | 76 | 78 => Power,
            6 => Less,
            11 => Extreme(Op::Min),
            12 => Extreme(Op::Max),
            13 => Plain(Op::Floor),
            14 => Ceil,
            15 => Plain(Op::Abs),
            16 => Negate,
            20 => Or,
            21 => And,
            22 | 23 => Below { is_strict: code == 22 },
            24 => Equal,
            28 | 29 => Above { is_strict: code == 29 },
            30 => Unequal,
            34 => Not,
            35 => If,
            37 => Plain(Op::Tanh),
            38 => Plain(Op::Tan),
            39 => Plain(Op::Sqrt),
            40 => Plain(Op::Sinh),
            41 => Plain(Op::Sin),
            42 => Log10,
            43 => Plain(Op::Ln),
            44 => Plain(Op::Exp),
            45 => Plain(Op::Cosh),
            46 => Plain(Op::Cos),
            47 => Plain(Op::Atanh),
            48 => Plain(Op::Atan2),
            49 => Plain(Op::Atan),
            50 => Plain(Op::Asinh),
            51 => Plain(Op::Asin),
            52 => Plain(Op::Acosh),
            53 => Plain(Op::Acos),
            54 | 59 => Sum,
            55 => Quotient,
            56 => return refused("precision"),
            57 => return refused("round"),
            58 => return refused("trunc"),
            60 | 61 => return refused("numberof"),
            62 | 67 => return refused("atleast"),
            63 | 68 => return refused("atmost"),
            66 | 69 => return refused("exactly"),
            64 => Piecewise,
            65 => return Err("strings are not supported".to_owned()),
            70 => return refused("forall"),
            71 => return refused("exists"),
            72 => return refused("==>"),
            73 => return refused("<==>"),
            74 | 75 => return refused("alldiff"),
            77 => Plain(Op::Sqr),
            _ => return Err(format!("there is no operator with the code {code}")),
        })
    }

    pub fn arity(self) -> Arity {
        match self {
            Self::Plain(op) => Arity::Fixed(op.arity()),
            Self::Negate | Self::Ceil | Self::Log10 | Self::Not => Arity::Fixed(1),
            Self::If => Arity::Fixed(3),
            Self::Sum | Self::Extreme(_) => Arity::Listed,
            Self::Piecewise => Arity::Slopes,
            _ => Arity::Fixed(2),
        }
    }

    /// To as many operands as it takes, and at least one. `is_whole` is by variable.
    pub fn apply(self, graph: &mut Graph, operands: &[Value], is_whole: &[bool]) -> Result<Value, String> {
        if matches!(self, Self::If | Self::Not | Self::And | Self::Or) {
            return Ok(self.on_condition(graph, operands));
        }
        let numbers: Vec<Id> = operands.iter().map(|operand| operand.number(graph)).collect();
        let (a, b) = (numbers[0], numbers[numbers.len() - 1]);
        let exceeds = |graph: &mut Graph, a, b| Condition::positive(graph.sub(a, b));
        Ok(Value::Number(match self {
            Self::Below { is_strict: true } => return Ok(Value::Truth(exceeds(graph, b, a))),
            Self::Below { is_strict: false } => return Ok(Value::Truth(exceeds(graph, a, b).negated())),
            Self::Above { is_strict: true } => return Ok(Value::Truth(exceeds(graph, a, b))),
            Self::Above { is_strict: false } => return Ok(Value::Truth(exceeds(graph, b, a).negated())),
            Self::Equal | Self::Unequal => {
                let difference = graph.sub(a, b);
                let differ = Condition::nonzero(graph, difference);
                return Ok(Value::Truth(if matches!(self, Self::Equal) { differ.negated() } else { differ }));
            }
            Self::Plain(Op::Mul) => graph.mul(a, b),
            Self::Plain(Op::Div) => graph.div(a, b),
            Self::Plain(op) => graph.apply(op, &numbers),
            Self::Subtract => graph.sub(a, b),
            Self::Negate => graph.neg(a),
            Self::Power => power(graph, a, b, is_whole)?,
            Self::Less => excess(graph, a, b),
            Self::Quotient => quotient(graph, a, b),
            Self::Remainder => {
                let quotient = quotient(graph, a, b);
                let multiple = graph.mul(quotient, b);
                graph.sub(a, multiple)
            }
            Self::Ceil => graph.ceil(a),
            Self::Log10 => graph.logarithm(10, a),
            Self::Extreme(op) => numbers[1..].iter().fold(a, |extreme, &next| graph.apply(op, &[extreme, next])),
            Self::Piecewise => piecewise(graph, &numbers[..numbers.len() - 1], b),
            Self::Add | Self::Sum => numbers.iter().fold(Graph::ZERO, |sum, &term| graph.add(sum, term)),
            Self::If | Self::Not | Self::And | Self::Or => unreachable!("these take a condition"),
        }))
    }

    /// `and` and `or` look at their second operand only where the first does not decide.
    fn on_condition(self, graph: &mut Graph, operands: &[Value]) -> Value {
        let condition = operands[0].truth(graph);
        if let [_, then, otherwise] = operands {
            let [then, otherwise] = [then, otherwise].map(|branch| branch.number(graph));
            return Value::Number(condition.choose(graph, then, otherwise));
        }
        let Some(second) = operands.get(1) else { return Value::Truth(condition.negated()) };
        let second = second.truth(graph).indicator(graph);
        let [then, otherwise] = if matches!(self, Self::And) { [second, Graph::ZERO] } else { [Graph::ONE, second] };
        Value::Truth(Condition::positive(condition.choose(graph, then, otherwise)))
    }
}

fn excess(graph: &mut Graph, a: Id, b: Id) -> Id {
    let difference = graph.sub(a, b);
    graph.apply(Op::Max, &[difference, Graph::ZERO])
}

fn quotient(graph: &mut Graph, a: Id, b: Id) -> Id {
    let ratio = graph.div(a, b);
    let upward = graph.ceil(ratio);
    let downward = graph.apply(Op::Floor, &[ratio]);
    graph.apply(Op::Chi, &[ratio, upward, downward])
}

/// The first slope's line, with a hinge at each breakpoint.
fn piecewise(graph: &mut Graph, pieces: &[Id], x: Id) -> Id {
    let mut sum = graph.mul(pieces[0], x);
    for around in pieces.windows(3).step_by(2) {
        let &[before, breakpoint, after] = around else { continue };
        let [at_x, at_zero] = [x, Graph::ZERO].map(|point| excess(graph, point, breakpoint));
        let hinge = graph.sub(at_x, at_zero);
        let bend = graph.sub(after, before);
        graph.add_product(&mut sum, bend, hinge);
    }
    sum
}
