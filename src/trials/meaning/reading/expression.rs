//! The value of an expression.

use std::cell::Cell;

use super::elementary;
use super::matrix::{Matrix, total};
use super::number::Number;
use super::range::Names;
use super::scope::{Meaning, Scope};
use crate::interval::oracle::Random;
use crate::model::parsed::{Argument, Counter, Expr, Form, Function};

/// A choice of the value that each interval stands for.
#[derive(Clone, Copy, Debug)]
pub enum World {
    /// Each lies this share of the way from its lower end to its upper.
    Uniform(f64),
    /// Each has a share of its own, drawn from this seed.
    Mixed(u64),
}

#[derive(Clone)]
pub struct Evaluator {
    world: World,
    /// Tells apart the entries of a constant that one interval serves for.
    pub entry: Cell<usize>,
    /// How many `diff`s are being evaluated, one within another.
    pub depth: Cell<u32>,
    /// Shortens the steps of `diff` where a coordinate is tiny, since a kink at zero is then very near.
    pub scale: Cell<f64>,
    /// Set where `diff` meets a kink or an edge, at which a true derivative may count as undefined.
    pub is_doubtful: Cell<bool>,
}

pub fn operand<'a>(argument: &'a Argument<'a>) -> &'a Expr<'a> {
    let Argument::Value(expr) = argument else { panic!("a range of indices is no argument") };
    expr
}

/// The name that is called, unless `target` is indexed.
pub fn callee<'a>(target: &Expr<'a>, scope: &Scope<'a>) -> Option<&'a str> {
    let Form::Name(name) = target.form else { return None };
    matches!(scope.find(name), None | Some(Meaning::Function(..))).then_some(name)
}

impl Evaluator {
    pub fn new(world: World) -> Self {
        Self { world, entry: Cell::new(0), depth: Cell::new(0), scale: Cell::new(1.0), is_doubtful: Cell::new(false) }
    }

    /// The value of the interval that is written at that place.
    fn member(&self, at: u32, from: &Number, to: &Number) -> Number {
        let share = match self.world {
            World::Uniform(share) => share,
            World::Mixed(seed) => {
                let mut random = Random::new(seed ^ u64::from(at) << 32 ^ (self.entry.get() as u64) << 56);
                [0.0, 1.0, 0.5, random.between(0.0, 1.0)][random.below(4)]
            }
        };
        &(from * &(1.0 - share).into()) + &(to * &share.into())
    }

    pub fn scalar<'a>(&self, expr: &'a Expr<'a>, scope: &Scope<'a>) -> Number {
        self.value(expr, scope).scalar().clone()
    }

    pub fn integer<'a>(&self, expr: &'a Expr<'a>, scope: &Scope<'a>) -> i64 {
        self.scalar(expr, scope).to_f64() as i64
    }

    /// A scope for each value of the counter.
    pub fn turns<'a>(&self, counter: &'a Counter<'a>, scope: &Scope<'a>) -> Vec<Scope<'a>> {
        let turn = |i: i64| scope.with_variable(counter.name.text, Number::from(i as f64).into());
        (self.integer(&counter.from, scope)..=self.integer(&counter.to, scope)).map(turn).collect()
    }

    /// The indices, counted from zero.
    pub fn indices<'a>(
        &self,
        arguments: &'a [Argument<'a>],
        first: i64,
        scope: &Scope<'a>,
    ) -> Vec<Option<std::ops::Range<usize>>> {
        let index = |expr| (self.integer(expr, scope) - first) as usize;
        let span = |argument: &'a Argument<'a>| match argument {
            Argument::Value(only) => Some(index(only)..index(only) + 1),
            Argument::Range(ends) => Some(index(&ends[0])..index(&ends[1]) + 1),
            Argument::All => None,
        };
        arguments.iter().map(span).collect()
    }

    pub fn value<'a>(&self, expr: &'a Expr<'a>, scope: &Scope<'a>) -> Matrix<Number> {
        let value = |part| self.value(part, scope);
        match &expr.form {
            Form::Decimal(decimal) => Number::decimal(&decimal.text()).into(),
            Form::Double(double) => Number::from(*double).into(),
            Form::Name(name) => self.named(name, scope),
            Form::Chain(first, rest) => {
                rest.iter().fold(value(first), |left, (operator, _, right)| binary(*operator, &left, &value(right)))
            }
            Form::Negate(inner) => value(inner).map(|entry| -entry),
            Form::Transpose(inner) => value(inner).transposed(),
            Form::Apply { target, arguments, first } => match callee(target, scope) {
                Some(name) => self.call(name, arguments, scope),
                None => value(target).select(&self.indices(arguments, *first, scope)),
            },
            Form::Sum(counter, term) => {
                let add = |sum, turn| binary('+', &sum, &self.value(term, turn));
                self.turns(counter, scope).iter().fold(Number::from(0.0).into(), add)
            }
            Form::Row(elements) => Matrix::row(elements.iter().map(value)),
            Form::Column(elements) => Matrix::column(elements.iter().map(value)),
            Form::Interval(ends) => {
                self.member(expr.at, &self.scalar(&ends[0], scope), &self.scalar(&ends[1], scope)).into()
            }
            Form::Ball(parts) => {
                let radius = self.scalar(&parts[1], scope);
                value(&parts[0]).map(|centre| self.member(expr.at, &(centre - &radius), &(centre + &radius)))
            }
        }
    }

    fn named<'a>(&self, name: &str, scope: &Scope<'a>) -> Matrix<Number> {
        match (scope.find(name), name) {
            (Some(Meaning::Constant { value, .. }), _) => value.clone(),
            (Some(Meaning::Variable(value)), _) => value.borrow().clone(),
            (Some(Meaning::Temporary(expr, scope)), _) => self.value(expr, scope),
            (None, "pi") => Number::pi().into(),
            (None, "oo") => Number::from(f64::INFINITY).into(),
            _ => panic!("`{name}` has no value"),
        }
    }

    fn call<'a>(&self, name: &str, arguments: &'a [Argument<'a>], scope: &Scope<'a>) -> Matrix<Number> {
        let values = || arguments.iter().map(|argument| self.value(operand(argument), scope)).collect::<Vec<_>>();
        let widest = || self.range(operand(&arguments[0]), scope, Names::Widest).scalar().clone();
        match (scope.find(name), name) {
            (Some(Meaning::Function(function, globals)), _) => self.body(function, globals, values()),
            (_, "diff") => self.derivative(operand(&arguments[0]), &arguments[1..], scope),
            (_, "inf") => widest().lo.into(),
            (_, "sup") => widest().hi.into(),
            (_, "mid") => widest().at(0.5).into(),
            _ => self.built_in(name, &values()),
        }
    }

    fn body<'a>(&self, function: &'a Function<'a>, globals: &Scope<'a>, values: Vec<Matrix<Number>>) -> Matrix<Number> {
        let mut scope = globals.clone();
        for (parameter, value) in function.parameters.iter().zip(values) {
            scope = scope.with_variable(parameter.name.text, value);
        }
        for (name, expr) in &function.assignments {
            scope = scope.with(name.text, Meaning::Temporary(expr, scope.clone()));
        }
        self.value(&function.result, &scope)
    }

    fn built_in(&self, name: &str, values: &[Matrix<Number>]) -> Matrix<Number> {
        let apply = |arguments: &[&Number]| {
            if self.depth.get() > 0 && elementary::is_kink(name, arguments) {
                self.is_doubtful.set(true);
            }
            elementary::apply(name, arguments)
        };
        let apply_to_all =
            |name, vector: &Matrix<Number>| elementary::apply(name, &vector.entries.iter().collect::<Vec<_>>());
        match (name, values) {
            ("trace", [matrix]) => total((0..matrix.rows).map(|i| matrix.at(i, i).clone())).into(),
            ("sum", [vector]) => total(vector.entries.iter().cloned()).into(),
            ("norm", [vector]) => apply_to_all("hypot", vector).into(),
            ("length", [vector]) => Number::from(vector.entries.len() as f64).into(),
            ("cross", [a, b]) => a.cross(b),
            (_, [only]) => only.map(|entry| apply(&[entry])),
            _ => apply(&values.iter().map(Matrix::scalar).collect::<Vec<_>>()).into(),
        }
    }
}

fn binary(operator: char, left: &Matrix<Number>, right: &Matrix<Number>) -> Matrix<Number> {
    match operator {
        '+' => left.zip(right, |a, b| a + b),
        '-' => left.zip(right, |a, b| a - b),
        '*' => left.times(right),
        '/' => left.zip(right, |a, b| a / b),
        _ => left.zip(right, elementary::power),
    }
}
