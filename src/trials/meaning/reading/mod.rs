//! A second reading of the language: docs/language.md, interpreted on the syntax tree in MPFR.
//!
//! It shares the parser with the solver, and nothing of lowering or of its arithmetic. It expects a model that
//! the solver accepts, and panics at what it does not know.

mod derivative;
mod elementary;
mod expression;
mod matrix;
mod number;
mod range;
mod scope;
mod statement;
#[cfg(test)]
mod tests;
mod truth;

use expression::Evaluator;
pub use expression::World;
use matrix::Matrix;
pub use number::Number;
use range::Names;
pub use range::Range;
use scope::{Meaning, Scope};
use statement::{Finding, Judge};
pub use truth::Truth;

use crate::model::parsed::{Declaration, Item};

/// Beside a coordinate of less than two to this power, the steps of `diff` shrink with it.
const TINY: f64 = -60.0;

/// A model, with a value chosen for each of its intervals.
pub struct Reading<'a> {
    items: &'a [Item<'a>],
    evaluator: Evaluator,
    scope: Scope<'a>,
    pub eq_tolerance: Option<f64>,
    pub domain: Vec<Range>,
}

/// What the model says of a point.
pub struct Assessment {
    /// The sides of each equation that is not within a compound constraint.
    pub equations: Vec<(Number, Number)>,
    /// Whether the domain and the other constraints hold, and the objectives are defined.
    pub rest: Truth,
    pub objectives: Vec<Number>,
}

impl Assessment {
    pub fn solves_equations(&self) -> Truth {
        self.equations.iter().map(|(left, right)| Truth::of(left, '=', right)).min().unwrap_or(Truth::True)
    }

    pub fn is_feasible(&self) -> Truth {
        self.solves_equations().min(self.rest)
    }
}

impl<'a> Reading<'a> {
    pub fn new(items: &'a [Item<'a>], world: World, eq_tolerance: Option<f64>) -> Self {
        let evaluator = Evaluator::new(world);
        let mut reading = Self { items, evaluator, scope: Scope::default(), eq_tolerance, domain: Vec::new() };
        for item in items {
            match item {
                Item::Constant(declaration) => reading.declare_constant(declaration),
                Item::Variable(declaration) => reading.declare_variable(declaration),
                Item::Function(function) => {
                    let meaning = Meaning::Function(function, reading.scope.clone());
                    reading.scope = reading.scope.with(function.name.text, meaning);
                }
                Item::Objective { .. } | Item::Output(..) | Item::Constraints(_) => {}
            }
        }
        reading
    }

    /// In the declared shape, from the number of each entry.
    fn filled<T: Clone>(&self, declaration: &'a Declaration<'a>, entry: impl Fn(usize) -> T) -> Matrix<T> {
        let size = |axis: usize| {
            declaration.dimensions.get(axis).map_or(1, |size| self.evaluator.integer(size, &self.scope) as usize)
        };
        let columns = size(1);
        Matrix::from_fn(size(0), columns, |i, j| entry(i * columns + j))
    }

    fn ranges(&self, declaration: &'a Declaration<'a>, names: Names) -> Matrix<Range> {
        let ranges = match &declaration.value {
            Some(expr) => self.evaluator.range(expr, &self.scope, names),
            None => Range::new(f64::NEG_INFINITY.into(), f64::INFINITY.into()).into(),
        };
        self.filled(declaration, |k| ranges.spread(k).clone())
    }

    fn declare_constant(&mut self, declaration: &'a Declaration<'a>) {
        let value = self.filled(declaration, |k| {
            self.evaluator.entry.set(k);
            self.evaluator.value(declaration.value.as_ref().unwrap(), &self.scope).spread(k).clone()
        });
        self.evaluator.entry.set(0);
        let declared = self.ranges(declaration, Names::Declared);
        let widest = self.ranges(declaration, Names::Widest);
        self.scope = self.scope.with(declaration.name.text, Meaning::Constant { value, declared, widest });
    }

    fn declare_variable(&mut self, declaration: &'a Declaration<'a>) {
        let ranges = self.ranges(declaration, Names::Declared);
        self.scope = self.scope.with_variable(declaration.name.text, ranges.map(|_| Number::unknown()));
        self.domain.extend(ranges.entries);
    }

    fn move_to(&self, point: &[Number]) {
        let mut coordinates = point.iter();
        for item in self.items {
            let Item::Variable(declaration) = item else { continue };
            for entry in &mut self.scope.variable(declaration.name.text).borrow_mut().entries {
                *entry = coordinates.next().unwrap().clone();
                entry.varies = true;
            }
        }
        let sizes = point.iter().map(Number::size).filter(|size| size.is_finite());
        let smallest = sizes.fold(TINY, f64::min).max(-1074.0);
        self.evaluator.scale.set((smallest - TINY).floor().exp2());
        self.evaluator.is_doubtful.set(false);
    }

    pub fn assess(&self, point: &[Number]) -> Assessment {
        self.move_to(point);
        let judge = Judge { evaluator: &self.evaluator, eq_tolerance: self.eq_tolerance };
        let mut truths: Vec<Truth> = self.domain.iter().zip(point).map(|(range, x)| range.contains(x)).collect();
        let mut equations = Vec::new();
        let mut objectives = Vec::new();
        for item in self.items {
            match item {
                Item::Objective { value, .. } => objectives.push(self.evaluator.scalar(value, &self.scope)),
                Item::Constraints(statements) => {
                    for finding in judge.block(statements, &self.scope).into_iter().flatten() {
                        match finding {
                            Finding::Equation(left, right) => equations.push((left, right)),
                            Finding::Other(truth) => truths.push(truth),
                        }
                    }
                }
                _ => {}
            }
        }
        if objectives.iter().any(Number::is_undefined) {
            truths.push(Truth::False);
        }
        if objectives.iter().any(Number::is_unknown) || self.evaluator.is_doubtful.get() {
            truths.push(Truth::Unknown);
        }
        Assessment { equations, rest: truths.into_iter().min().unwrap_or(Truth::True), objectives }
    }
}
